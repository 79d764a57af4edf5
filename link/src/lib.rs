//! A receiver, channels and planners for lutwave's waveforms.

mod bins;
pub mod burst;
pub mod channel;
pub mod coding;
mod decibels;
pub mod doppler;
pub mod framing;
pub mod guards;
mod mapping;
pub mod receiver;
mod released;
pub mod simulation;
pub mod superframe;
pub mod sync;
pub mod theory;
mod transform;

pub use mapping::{Mapping, MappingError, MappingOptions};
#[doc(hidden)]
pub use released::{Format, FormatError, FormatOptions};
