//! What a core takes on a chip, predicted from its memories and multipliers as Yosys maps them.

use crate::bits::deserves_block;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// 18 kbit block RAMs and 18 × 18 multipliers.
    Ecp5,
    /// 4 kbit block RAMs and 16 × 16 multipliers.
    Ice40,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Resources {
    pub block_rams: usize,
    pub dsps: usize,
}

/// The memories and the multipliers of a design.
#[derive(Default)]
pub(crate) struct Parts {
    pub memories: Vec<Memory>,
    pub multipliers: Vec<Multiplier>,
}

impl Parts {
    pub fn and(mut self, other: Self) -> Self {
        self.memories.extend(other.memories);
        self.multipliers.extend(other.multipliers);
        self
    }

    pub fn resources(&self, family: Family) -> Resources {
        let block_rams = |memory: &Memory| memory.copies * memory.block_rams(family);
        let dsps = |multiplier: &Multiplier| multiplier.copies * multiplier.dsps(family);
        Resources {
            block_rams: self.memories.iter().map(block_rams).sum(),
            dsps: self.multipliers.iter().map(dsps).sum(),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Memory {
    depth: usize,
    bits: u32,
    writable: bool,
    in_block: bool,
    copies: usize,
}

pub(crate) struct Multiplier {
    pub bits: (u32, u32),
    pub copies: usize,
}

impl Memory {
    pub fn rom(depth: usize, bits: u32, copies: usize) -> Self {
        Self {
            depth,
            bits,
            writable: false,
            in_block: false,
            copies,
        }
    }

    pub fn ram(depth: usize, bits: u32, copies: usize) -> Self {
        Self {
            writable: true,
            ..Self::rom(depth, bits, copies)
        }
    }

    /// A RAM of whole symbols, which asks for a block unless it is tiny.
    pub fn frame_ram(depth: usize, bits: u32, copies: usize) -> Self {
        Self {
            in_block: deserves_block(depth),
            ..Self::ram(depth, bits, copies)
        }
    }

    fn block_rams(&self, family: Family) -> usize {
        self.in_blocks(family).map_or(0, |(blocks, _)| blocks)
    }

    /// The logic of one copy: all of it in the fabric, or the choice among its blocks.
    pub fn luts(&self, family: Family) -> usize {
        let (bits, slices) = (self.bits as usize, self.depth.div_ceil(16));
        let choice = |ways: usize| bits * (2 * (ways - 1)).div_ceil(3);
        match (self.in_blocks(family), self.writable, family) {
            (Some((_, slices)), ..) => choice(slices),
            (None, false, _) => bits * slices + choice(slices) / 2,
            (None, true, Family::Ecp5) => 6 * slices * bits.div_ceil(4) + choice(slices),
            (None, true, Family::Ice40) => self.depth * (bits + 1) + choice(self.depth),
        }
    }

    /// The block RAMs, and the slices that they cut the depth into. There are none where logic or
    /// distributed RAM is cheaper, by the costs in Yosys's memory library.
    fn in_blocks(&self, family: Family) -> Option<(usize, usize)> {
        let (shapes, block_cost): (&[(usize, usize)], _) = match family {
            Family::Ecp5 => (
                &[
                    (512, 36),
                    (1024, 18),
                    (2048, 9),
                    (4096, 4),
                    (8192, 2),
                    (16384, 1),
                ],
                128.0,
            ),
            Family::Ice40 => (&[(256, 16), (512, 8), (1024, 4), (2048, 2)], 64.0),
        };
        let bits = self.bits as usize;
        let cost_in = |(depth, width): (usize, usize), cell_cost: f64| {
            let slices = self.depth.div_ceil(depth);
            // A ROM's slices may share a block; a RAM's are written apart.
            let cells = if self.writable {
                slices * bits.div_ceil(width)
            } else {
                (slices * bits).div_ceil(width)
            };
            (
                (cells, slices),
                cells as f64 * cell_cost + 0.5 * ((slices - 1) * bits) as f64,
            )
        };
        let in_blocks = shapes.iter().map(|&shape| cost_in(shape, block_cost));
        let (blocks, cost) = in_blocks
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or_default();
        let in_fabric = match (self.writable, family) {
            (false, _) => (self.depth * bits) as f64 / 16.0,
            (true, Family::Ecp5) => cost_in((16, 4), 4.0).1,
            (true, Family::Ice40) => (self.depth * bits) as f64,
        };
        (self.in_block || cost < in_fabric).then_some(blocks)
    }
}

impl Multiplier {
    fn dsps(&self, family: Family) -> usize {
        let pieces = |bits: u32| match family {
            Family::Ecp5 => (bits - 1).div_ceil(17),
            Family::Ice40 => (bits - 1).div_ceil(16),
        };
        (pieces(self.bits.0) * pieces(self.bits.1)) as usize
    }
}
