//! What travels through the FFT ahead of the data.

use crate::kit::*;

/// Steps by which a position leads its value: what it takes to look a twiddle factor up.
pub const LEAD: usize = 7;

/// The place of a value in its pass. A pass is N valid steps in a row.
#[derive(Clone, LogicInterface)]
pub struct Position {
    pub valid: Flag,
    pub count: Wire,
}

impl Position {
    pub fn new(bits: u32, direction: Direction) -> Self {
        Self {
            valid: Flag::new(direction, BIT),
            count: Wire::new(direction, unsigned(bits)),
        }
    }
}

/// What stays the same through a pass.
#[derive(Clone, LogicInterface)]
pub struct Pass {
    pub number: Wire,
    pub first: Flag,
    pub last: Flag,
}

impl Pass {
    pub fn new(passes: usize, direction: Direction) -> Self {
        Self {
            number: Wire::new(direction, unsigned(crate::bits::index_bits(passes))),
            first: Flag::new(direction, BIT),
            last: Flag::new(direction, BIT),
        }
    }
}
