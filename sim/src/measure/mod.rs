//! Measurements that take a signal piece by piece, in memory that does not grow with its length.

mod accuracy;
mod occupancy;
mod peaks;
mod spectrum;

pub use accuracy::{Accuracy, Stretch};
pub use occupancy::{Band, Occupancy};
pub use peaks::Peaks;
pub use spectrum::{Leakage, Spectrum, SpectrumAnalyser};

/// A power ratio in decibels. Nothing at all reads as a finite floor, which JSON can hold.
fn decibels(ratio: f64) -> f64 {
    10.0 * ratio.max(1e-30).log10()
}
