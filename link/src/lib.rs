//! A receiver, channels and planners for lutwave's waveforms.

pub mod channel;
pub mod coding;
mod decibels;
pub mod doppler;
mod format;
pub mod guards;
pub mod receiver;
pub mod simulation;
pub mod superframe;
pub mod theory;
mod transform;

pub use format::{Format, FormatError, FormatOptions};
