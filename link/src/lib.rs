//! A receiver, channels and planners for lutwave's waveforms.

mod decibels;
pub mod doppler;
pub mod guards;
pub mod channel;
pub mod coding;
mod format;
pub mod receiver;
mod transform;

pub use format::{Format, FormatError, FormatOptions};
