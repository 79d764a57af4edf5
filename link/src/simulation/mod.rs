//! Error rates of the bit-exact transmitter and the receiver, through a channel.

mod burst;
mod channel_keys;
mod doppler;
mod doppler_loop;
mod experiment;
mod faults;
mod keys;
mod kind;
mod link;
mod link_keys;
mod measure;
mod plans;
mod report;
mod scenario;
mod source;
mod superframe;
#[cfg(test)]
mod tests;

pub use measure::{Point, Stop, Tally, Unit, measure};
pub use plans::SpecLoader;
pub use report::{Curve, Report};
pub use scenario::Scenario;
