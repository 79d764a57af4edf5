//! The widest allocation under an emission mask (ES2749425).
//!
//! The FFT size and the sample rate stay as designed. Only the guard bands change, and the two
//! need not be equal. A [`SplitPlan`] also has guards inside the band, around other transmitters.

mod allocation;
mod error;
mod fit;
mod mask;
mod plan;
mod pulses;
mod runs;
mod search;
mod spectrum;
mod split;
mod survey;
#[cfg(test)]
mod tests;
mod trimmed;

pub use allocation::{Allocation, AllocationError};
pub(crate) use allocation::{counts_within, offset, span};
pub use error::GuardError;
pub use mask::{Mask, MaskError, MaskRow};
pub use plan::{GuardPlan, pick_design};
pub use split::SplitPlan;
pub use survey::{Survey, SurveyError};
