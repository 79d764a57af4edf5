//! How many LUTs a design takes, from a synthesis in miniature.
//!
//! `flatten` lists the design's nets and leaves, and `drivers` finds the code behind each net.
//! `lower` turns them into a `netlist` of single bits, with the arithmetic of `words`, and `cover`
//! fits that into LUTs of four inputs. Nothing here knows a particular block, so a new one is
//! counted as it stands.

mod cover;
mod drivers;
mod flatten;
mod lower;
mod netlist;
mod words;

use rust_hdl_core::prelude::Block;

use self::cover::Census;
use crate::plan::Family;

/// The logic of a design, counted once for all families.
pub(crate) struct Area(Census);

impl Area {
    pub fn of(design: &impl Block) -> Self {
        let (netlist, outputs) = lower::lower(&flatten::flatten(design));
        Self(cover::count(&netlist, &outputs))
    }

    /// The `TRELLIS_COMB` cells of an ECP5, or the logic cells of an iCE40.
    pub fn luts(&self, family: Family) -> usize {
        let census = &self.0;
        let terms = match family {
            // Its mapper spends LUTs on speed, and a carry chain needs cells to enter and leave.
            Family::Ecp5 => [(census.luts, 1.3), (census.chains, 2.0)],
            // A cell has one LUT and one flip-flop, and its carry chain cannot invert an operand.
            Family::Ice40 => [
                (census.luts + census.inverted_operands, 1.0),
                (census.lone_flip_flops, 1.0),
            ],
        };
        let logic: f64 = terms
            .iter()
            .map(|&(count, cells)| count as f64 * cells)
            .sum();
        let memories = census.memories.iter().map(|memory| memory.luts(family));
        logic as usize + census.carries + memories.sum::<usize>()
    }
}
