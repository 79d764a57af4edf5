//! The golden model: a spec's waveform in floating point, which every core is measured against.

mod filter;
mod modulator;
mod released;
mod shaper;
mod spreading;

pub use modulator::Modulator;
#[doc(hidden)]
pub use released::*;
pub use spreading::walsh_butterflies;
