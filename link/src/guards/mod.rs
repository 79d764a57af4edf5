//! The widest allocation under an emission mask (ES2749425).
//!
//! The FFT size and the sample rate stay as designed. Only the guard bands change, and the two
//! need not be equal.

mod allocation;
mod error;
mod fit;
mod mask;
mod plan;
mod pulses;
mod spectrum;
#[cfg(test)]
mod tests;

pub(crate) use allocation::sendable_counts;
pub use allocation::{Allocation, AllocationError};
pub use error::GuardError;
pub use mask::{Mask, MaskError, MaskRow};
pub use plan::{GuardPlan, pick_design};
