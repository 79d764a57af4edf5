//! Subcarriers and power for users that move at different speeds (ES2361615).
//!
//! Motion leaks each subcarrier into its neighbours. A fast user whose neighbouring bins are its
//! own gains nothing from more power; one that is interlaced with slow users does.

mod bins;
mod cell;
mod coding;
mod error;
mod fading;
mod leakage;
mod meter;
mod multiplex;
mod plan;
mod power;
mod slot;
mod strategy;
#[cfg(test)]
mod tests;
mod timetable;
mod transmitter;
mod user;
mod users_file;

pub use cell::Cell;
pub use coding::Coding;
pub use error::DopplerError;
pub use fading::Doubt;
pub(crate) use fading::Fading;
pub(crate) use meter::FEWEST_PILOTS;
pub use meter::{DopplerMeter, MeterError, Motion};
pub use multiplex::{Multiplex, PayloadError};
pub use plan::{Assignment, DopplerPlan};
pub use strategy::Strategy;
pub use timetable::Timetable;
pub use transmitter::Transmitter;
pub use user::User;
pub(crate) use user::{find_user, read_doppler};
pub use users_file::{PilotRecording, UsersFile};
