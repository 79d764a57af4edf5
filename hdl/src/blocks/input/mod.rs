//! The input side: from `s_axis` to whole, checked symbols, a beat a clock.

mod beat;
mod framer;
mod position_decoder;
mod stage;

pub use beat::{Beat, Payload};
pub use stage::InputStage;
