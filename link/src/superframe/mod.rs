//! Superframes whose format and guard bands a receiver learns from a preamble in a fixed band (ES2749425).
//!
//! ```text
//! │ pilot pilot header… │ pilot control… data… │ pilot control… data… │ …
//! └────── preamble ─────┴──────── frame ───────┴──────── frame ───────┘
//! ```
//!
//! The header gives the frames' format, the guards of their pilot, control and data symbols, and
//! the hops that move them. A frame's control symbols say where in the payload its data belongs.

mod decoder;
mod drift;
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
mod reading;
mod search;
mod sender;
mod slicer;
#[cfg(test)]
mod tests;

pub(crate) use error::MOST_HOPS;
pub use error::{HeaderError, SuperframeError};
pub use heard::{Event, Heard, Place};
pub use layout::{Header, Layout};
pub use preamble::Preamble;
pub use reader::Reader;
pub use search::Search;
pub use sender::Sender;
