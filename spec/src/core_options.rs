//! How it is made: the checked `[core]` table.

use std::fmt;

use crate::settings::first_name;
use crate::{Subband, Waveform};

/// The method by which a core makes its samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Stored rows are added and shifted. Its cost grows with the number of subcarriers.
    Tables,
    /// An inverse FFT, with tables for the filtered edges. Its cost hardly grows with the load, but
    /// its latency is some symbols long.
    Transform,
}

impl Engine {
    pub const NAMES: &[(&str, Self)] = &[("tables", Self::Tables), ("transform", Self::Transform)];
}

/// The name in a spec.
impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(first_name(Self::NAMES, self))
    }
}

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
        let first_bins = self.first_bins(waveform, symbol);
        first_bins.map(|(index, bin)| (bin, &symbol[index]))
    }

    /// The index and the first bin of each sub-band that [`Self::place`] keeps.
    pub(crate) fn first_bins(
        &self,
        waveform: &Waveform,
        symbol: &[Subband],
    ) -> impl Iterator<Item = (usize, i32)> {
        let taken = symbol.iter().take(self.max_subbands).enumerate();
        taken.filter_map(move |(index, subband)| {
            let (given, offset) = match self.addressing {
                Addressing::Positioned => (subband.position, 0),
                Addressing::Contiguous => (symbol[0].position, index * waveform.subband_pitch()),
            };
            let is_legal = waveform.positions().contains(&given);
            is_legal.then(|| (index, given + offset as i32))
        })
    }
}
