//! What enters the output side, and what leaves it.

use lutwave_spec::port;

use crate::kit::*;

/// What goes with an engine's sum. `head` and `last` count only with `valid`.
#[derive(Clone, LogicInterface)]
pub struct SampleFlags {
    /// The sum is a sample to send.
    pub valid: Flag,
    /// The previous symbol's tail is added to it.
    pub head: Flag,
    /// It is the symbol's last.
    pub last: Flag,
    /// The engine's `tail` is a sample to keep for the next symbol.
    pub keep: Flag,
}

impl SampleFlags {
    pub fn new(direction: Direction) -> Self {
        let flag = || Flag::new(direction, BIT);
        Self {
            valid: flag(),
            head: flag(),
            last: flag(),
            keep: flag(),
        }
    }
}

bit_fields! {
    /// One sample with all that `m_axis` says of it.
    pub struct OutputWord() {
        codes: port::Q.end() as u32,
        saturated: 1,
        last: 1,
    }
}
