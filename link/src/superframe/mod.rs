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
mod error;
mod field;
mod frame;
mod header;
mod heard;
mod layout;
mod layout_keys;
mod preamble;
mod reader;
mod sender;
#[cfg(test)]
mod tests;

pub use error::SuperframeError;
pub use heard::{Heard, Place};
pub use layout::Layout;
pub use preamble::Preamble;
pub use reader::Reader;
pub use sender::Sender;
