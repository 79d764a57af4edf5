//! The output side: from an engine's sums to `m_axis`.

mod overlap;
mod quantiser;
mod saturator;
mod stage;
mod words;

pub use stage::OutputStage;
pub use words::{OutputWord, SampleFlags};
#[cfg(test)]
pub use {overlap::Overlap, saturator::Saturator};
