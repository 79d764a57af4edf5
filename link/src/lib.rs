//! A receiver, channels and planners for lutwave's waveforms.

mod decibels;
pub mod doppler;
pub mod guards;
