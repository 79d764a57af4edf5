//! How it is made: the checked `[core]` table.

use crate::{Subband, Waveform};

#[derive(Clone, Debug, PartialEq)]
pub enum Table {
    Compact,
    /// One stored row for each combination of labels in each group of subcarriers.
    Direct {
        groups: Vec<usize>,
        clip_db: Option<f64>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Addressing {
    Positioned,
    Contiguous,
}

/// The `[core]` table, with defaults filled in.
#[derive(Clone, Debug, PartialEq)]
pub struct CoreOptions {
    pub max_subbands: usize,
    pub clocks_per_sample: usize,
    pub table: Table,
    pub table_bits: Option<u32>,
    pub gain: bool,
    pub bypass: bool,
    pub addressing: Addressing,
    pub level_dbfs: Option<f64>,
}

impl CoreOptions {
    /// The sub-bands of a symbol that are sent, each with its first bin. Those past `max_subbands`
    /// and those at an illegal position are left out.
    pub fn place<'a>(
        &self,
        waveform: &Waveform,
        symbol: &'a [Subband],
    ) -> impl Iterator<Item = (i32, &'a Subband)> {
        let taken = symbol.iter().take(self.max_subbands).enumerate();
        taken.filter_map(move |(index, subband)| {
            let (given, offset) = match self.addressing {
                Addressing::Positioned => (subband.position, 0),
                Addressing::Contiguous => (symbol[0].position, index * waveform.subband_pitch()),
            };
            let is_legal = waveform.positions().contains(&given);
            is_legal.then(|| (given + offset as i32, subband))
        })
    }
}
