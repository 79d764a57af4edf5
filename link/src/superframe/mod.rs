//! Superframes whose guard bands a receiver learns from a preamble in a fixed band (ES2749425).
//!
//! ```text
//! │ pilot pilot header… │ pilot control… data… │ pilot control… data… │ …
//! └────── preamble ─────┴──────── frame ───────┴──────── frame ───────┘
//! ```
//!
//! The header gives the guards of the frames' pilot, control and data symbols. A frame's control
//! symbols say where in the payload its data belongs.

mod equaliser;
mod field;
mod frame;
mod header;
mod layout;
mod preamble;
mod reader;
mod sender;
#[cfg(test)]
mod tests;

pub use frame::Place;
pub use layout::Layout;
pub use preamble::Preamble;
pub use reader::{Heard, Reader};
pub use sender::Sender;

use crate::guards::AllocationError;
use preamble::FEWEST_SUBCARRIERS;

/// Why a superframe cannot be sent with a spec.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum SuperframeError {
    #[error(transparent)]
    Allocation(#[from] AllocationError),
    #[error("a preamble needs {FEWEST_SUBCARRIERS} subcarriers or more, not {0}")]
    NarrowPreamble(usize),
    #[error(
        "a frame's {bits} bits of data leave no room beside its CRC; raise `data_symbols`, or narrow \
         the data's guards"
    )]
    ShortFrame { bits: usize },
}
