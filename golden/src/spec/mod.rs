//! The checked spec. Text becomes a [`Spec`] once, and all that follows trusts it.

mod core_keys;
mod editing_keys;
mod name;
mod parse;
mod waveform_keys;

use std::fmt;
use std::ops::Range;

use crate::settings::first_name;
use crate::{Editing, Modulation, Subband};

/// A waveform and the core that makes it.
#[derive(Clone, Debug, PartialEq)]
pub struct Spec {
    name: String,
    waveform: Waveform,
    core: CoreOptions,
    text: String,
}

impl Spec {
    /// The Verilog module's name and the stem of every output file.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn waveform(&self) -> &Waveform {
        &self.waveform
    }

    pub fn core(&self) -> &CoreOptions {
        &self.core
    }

    /// The runs of a sub-band's subcarriers that are muted and clipped as one, from the lowest up.
    pub fn groups(&self) -> Vec<Range<usize>> {
        let sizes = match &self.core.table {
            Table::Direct { groups, .. } => groups,
            Table::Compact => &vec![1; self.waveform.subcarriers],
        };
        let ranges = sizes.iter().scan(0, |end, size| {
            *end += size;
            Some(*end - size..*end)
        });
        ranges.collect()
    }

    /// The same waveform from another kind of table, for comparing the two. Its [`text`](Self::text)
    /// is still this spec's. `None` if the table does not suit the waveform.
    pub fn with_table(&self, table: Table) -> Option<Self> {
        let suits = match &table {
            Table::Compact => true,
            Table::Direct { groups, clip_db } => {
                self.waveform.modulation != Modulation::Iq
                    && !groups.contains(&0)
                    && groups.iter().sum::<usize>() == self.waveform.subcarriers
                    && clip_db.is_none_or(|db| (0.0..=20.0).contains(&db))
            }
        };
        let core = CoreOptions {
            table,
            ..self.core.clone()
        };
        suits.then(|| Self {
            core,
            ..self.clone()
        })
    }

    /// The TOML that this spec was read from.
    pub fn text(&self) -> &str {
        &self.text
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    UfOfdm,
    CpOfdm,
    WOfdm,
    FOfdm,
}

/// The name in a spec.
impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(first_name(waveform_keys::KINDS, self))
    }
}

/// What each subcarrier is divided by, out of the filter's response there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flatten {
    None,
    Magnitude,
    Complex,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spreading {
    None,
    Dft,
    Walsh,
}

/// The `[waveform]` and `[editing]` tables, with defaults filled in.
#[derive(Clone, Debug, PartialEq)]
pub struct Waveform {
    pub kind: Kind,
    pub fft_size: usize,
    /// Input points in a sub-band.
    pub subcarriers: usize,
    pub modulation: Modulation,
    /// The prototype filter, with unit gain at DC: the single tap 1 where the kind has no filter.
    pub taps: Vec<f64>,
    pub flatten: Flatten,
    /// Prefix lengths, used in turn. Never empty; a single 0 for `uf-ofdm`.
    pub cyclic_prefix: Vec<usize>,
    /// The ramp length: 0 unless the kind is `w-ofdm`.
    pub window: usize,
    pub stride: usize,
    pub half_shift: bool,
    pub spreading: Spreading,
    pub editing: Option<Editing>,
    pub sample_rate_hz: Option<f64>,
}

impl Waveform {
    /// Tones that a sub-band occupies: its subcarriers, less those edited away.
    pub fn tones(&self) -> usize {
        self.editing
            .as_ref()
            .map_or(self.subcarriers, Editing::tones)
    }

    /// Bins from one sub-band to the next when they are laid side by side.
    pub fn subband_pitch(&self) -> usize {
        self.tones() * self.stride
    }

    /// How far every tone lies above its bin: ½ under `half_shift`, else 0.
    pub fn bin_shift(&self) -> f64 {
        if self.half_shift { 0.5 } else { 0.0 }
    }

    /// The positions that a sub-band may have.
    pub fn positions(&self) -> Range<i32> {
        let size = self.fft_size as i32;
        -size / 2..size
    }

    /// The prefix length of the symbol with this number, counted from reset.
    pub fn prefix(&self, symbol: usize) -> usize {
        self.cyclic_prefix[symbol % self.cyclic_prefix.len()]
    }

    /// Output samples of the symbol with this number.
    pub fn symbol_length(&self, symbol: usize) -> usize {
        let ramp = match self.kind {
            Kind::UfOfdm => self.taps.len() - 1,
            _ => self.window,
        };
        ramp + self.prefix(symbol) + self.fft_size
    }

    pub fn shortest_symbol(&self) -> usize {
        let lengths = (0..self.cyclic_prefix.len()).map(|symbol| self.symbol_length(symbol));
        lengths.min().unwrap_or(self.fft_size)
    }

    /// Samples past a symbol's end that are added onto the start of the next.
    pub fn tail_length(&self) -> usize {
        match self.kind {
            Kind::FOfdm => self.taps.len() - 1,
            _ => self.window,
        }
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
