//! The input side: from `s_axis` to whole, checked symbols, a beat a clock.

mod beat;
mod framer;
mod position_decoder;
mod stage;
mod subcarrier_counter;
mod tag_decoder;

pub use beat::{Beat, Payload, format_number};
pub use stage::InputStage;
