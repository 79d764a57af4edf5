//! Subcarriers and power for users that move at different speeds (ES2361615).
//!
//! Motion leaks each subcarrier into its neighbours. A fast user whose neighbouring bins are its
//! own gains nothing from more power; one that is interlaced with slow users does.

mod bins;
mod cell;
mod crossings;
mod error;
mod leakage;
mod meter;
mod plan;
mod power;
mod slot;
mod strategy;
#[cfg(test)]
mod tests;
mod transmitter;
mod user;

pub use cell::Cell;
pub use error::DopplerError;
pub use meter::{DopplerMeter, MeterError, Motion};
pub use plan::{Assignment, DopplerPlan};
pub use strategy::Strategy;
pub use transmitter::Transmitter;
pub use user::User;
