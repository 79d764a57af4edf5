//! Finds a known signal in a capture, and undoes what the capture did to its time and frequency.
//!
//! ```text
//! capture ► Resampler ► History ► Finder ► Hit ► refine ► Arrival ► Follower ► aligned samples
//!           └─────────────────── Scanner ───────────────────────┘
//! ```
//!
//! Bursts and superframes are both acquired in this way. A *speed* is a frequency in radians a
//! sample, and a *delay* is in samples.

mod arrival;
mod band;
mod clock;
mod correlation;
mod finder;
mod follower;
mod history;
mod interpolator;
mod pattern;
mod products;
mod reference;
mod resampler;
mod scanner;

pub(crate) use arrival::Arrival;
pub(crate) use band::Band;
pub(crate) use follower::Follower;
pub(crate) use history::History;
pub(crate) use interpolator::Interpolator;
pub(crate) use pattern::{Pattern, modulated};
pub(crate) use reference::Reference;
pub use resampler::{RateError, Resampler};
pub(crate) use scanner::Scanner;

/// The largest carrier offset that is searched, in subcarrier spacings.
pub const MOST_CARRIER_OFFSET: f64 = 8.0;
/// The largest error of the sample clock that is expected, in parts per million.
pub const MOST_CLOCK_PPM: f64 = 100.0;
