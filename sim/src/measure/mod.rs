//! Measurements that take a signal piece by piece, in memory that does not grow with its length.

mod accuracy;
mod decibels;
mod occupancy;
mod peaks;
mod signal;
mod spectrum;

pub use accuracy::{Accuracy, Stretch};
pub use occupancy::{Band, Occupancy};
pub use peaks::Peaks;
pub use signal::Signal;
pub(crate) use signal::SignalMeter;
pub use spectrum::{Leakage, Spectrum, SpectrumAnalyser};
