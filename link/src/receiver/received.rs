//! What the receiver makes of each sub-band.

use lutwave_spec::{Gain, Point};
use num_complex::Complex64;

/// One subcarrier of one symbol.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReceivedPoint {
    /// The point after equalising and despreading. A pilot's is as it was sent.
    pub value: Complex64,
    /// As corrected by the code, if there is one.
    pub label: u32,
    /// The point that `label` stands for.
    pub ideal: Complex64,
    /// The LLR of each of the label's bits before any decoding, and then zeros.
    pub llrs: [f32; 8],
    /// What was sent, if this is a pilot.
    pub pilot: Option<Point>,
}

/// One sub-band of one symbol.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReceivedSubband {
    pub symbol: u64,
    pub position: i32,
    /// The gain that it is taken to have been sent with.
    pub gain: Gain,
    /// The phase that the pilots gave it, in the spec's `phase_steps`.
    pub phase: u16,
    /// Whether it is a pilot that skipped the spreading.
    pub bypass: bool,
    pub points: Vec<ReceivedPoint>,
}
