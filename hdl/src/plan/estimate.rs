//! What a whole core is expected to take of a chip.

use super::resources::Family;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// An ECP5's LUTs with its carry chains, or an iCE40's logic cells.
    pub luts: usize,
    pub block_rams: usize,
    pub dsps: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Estimates {
    pub ecp5: Estimate,
    pub ice40: Estimate,
}

impl Estimates {
    pub fn on(&self, family: Family) -> Estimate {
        match family {
            Family::Ecp5 => self.ecp5,
            Family::Ice40 => self.ice40,
        }
    }
}
