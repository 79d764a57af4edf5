//! LUT1's rows: which are stored, and which one each input selects.

use std::ops::Range;

use lutwave_spec::{Format, Kind, Modulation, Spec, Spreading, Table};

/// How LUT1 is organised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Layout {
    /// Each subcarrier is one tone. Time is folded, and where the tones are symmetric half of the
    /// rows are stored, since the rest are their conjugates.
    Tones,
    /// One row for each subcarrier, holding its mixture of tones.
    Mixtures,
    /// One row for each combination of labels in each group.
    Direct,
    /// The symbol is its own input, repeated: there is no table.
    Repeat,
}

/// A stored row, as one input sees it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RowUse {
    pub row: usize,
    /// The input's row is the conjugate of the stored one.
    pub mirrored: bool,
    /// Quarter turns that the input's row makes in N/2 samples.
    pub spin: u8,
}

/// What a stored row is the response to.
#[derive(Clone, Copy, Debug)]
pub(crate) enum RowSource {
    Subcarrier { index: usize, bypass: bool },
    Labels { term: usize, key: usize },
}

/// A term is one input of the adder tree: a subcarrier, or a group of them in a direct table.
#[derive(Clone, Debug)]
pub struct Rows {
    pub layout: Layout,
    /// The subcarriers of each term.
    pub terms: Vec<Range<usize>>,
    /// The `bypass` flag selects other rows.
    pub has_bypass: bool,
    /// Each tone's frequency in the prototype sub-band, in half bins.
    pub(crate) half_bins: Vec<i64>,
    label_bits: u32,
    /// Each tone is the conjugate of its mirror image.
    tones_mirror: bool,
}

impl Rows {
    /// The rows of the first format.
    pub(crate) fn new(spec: &Spec) -> Self {
        Self::of_format(spec, 0)
    }

    pub(crate) fn of_format(spec: &Spec, index: usize) -> Self {
        let format = &spec.formats()[index];
        let (wave, bins) = (format.waveform(), format.tone_bins());
        let mixed = wave.spreading != Spreading::None || wave.editing.is_some();
        let layout = match spec.core().table {
            _ if repeats_its_input(spec) => Layout::Repeat,
            Table::Direct { .. } => Layout::Direct,
            Table::Compact if mixed || spec.has_kernels() => Layout::Mixtures,
            Table::Compact => Layout::Tones,
        };
        // On whole bins a row repeats after N samples with no change of sign.
        let twice_centre = match layout {
            Layout::Direct | Layout::Repeat => 0,
            _ if spec.has_kernels() => 2 * bins[bins.len() / 2],
            _ => format.span(),
        };
        Self {
            layout,
            terms: spec.of_format(index).groups(),
            has_bypass: spec.core().bypass && mixed,
            half_bins: bins
                .iter()
                .map(|&bin| 2 * bin as i64 - twice_centre as i64)
                .collect(),
            label_bits: if wave.modulation == Modulation::Iq {
                0
            } else {
                wave.modulation.bits()
            },
            tones_mirror: bins.len() == wave.subcarriers
                && !spec.has_kernels()
                && is_symmetric(format),
        }
    }

    /// Whether one read serves a term and its mirror image.
    pub(crate) fn pair_up(&self) -> bool {
        self.layout == Layout::Tones && self.tones_mirror
    }

    /// Whether there is a LUT1 at all. Without one, each sample is one subcarrier's point.
    pub fn has_table(&self) -> bool {
        self.layout != Layout::Repeat
    }

    /// Terms that are summed for one sample of one sub-band.
    pub fn summed_terms(&self) -> usize {
        if self.has_table() {
            self.terms.len()
        } else {
            1
        }
    }

    /// Bits of the key that selects a term's row: the `bypass` flag and below it, in a direct
    /// table, the group's labels with the first one highest.
    pub fn key_bits(&self, term: usize) -> u32 {
        let labels = if self.layout == Layout::Direct {
            self.terms[term].len() as u32
        } else {
            0
        };
        u32::from(self.has_bypass) + labels * self.label_bits
    }

    /// Whether all sub-bands read the same rows, and so can share the reads.
    pub fn are_shared(&self) -> bool {
        self.key_bits(0) == 0
    }

    /// How many rows are stored. A direct table can outgrow any integer.
    pub fn count(&self) -> f64 {
        let terms = self.terms.len();
        match self.layout {
            Layout::Repeat => 0.0,
            Layout::Tones => self.stored_tones() as f64,
            Layout::Mixtures if self.has_bypass => (terms + self.stored_tones()) as f64,
            Layout::Mixtures => terms as f64,
            Layout::Direct => (0..terms)
                .map(|term| f64::from(self.key_bits(term)).exp2())
                .sum(),
        }
    }

    /// The row that a term reads for a key.
    pub fn select(&self, term: usize, key: usize) -> RowUse {
        let plain = |row| RowUse {
            row,
            mirrored: false,
            spin: self.spin(0),
        };
        match self.layout {
            Layout::Repeat => plain(0),
            Layout::Direct => plain(
                (0..term)
                    .map(|before| 1 << self.key_bits(before))
                    .sum::<usize>()
                    + key,
            ),
            Layout::Tones => self.tone(term, 0),
            Layout::Mixtures if key == 0 => plain(term),
            Layout::Mixtures if self.tones_mirror => self.tone(term, self.terms.len()),
            Layout::Mixtures => plain(self.terms.len() + term),
        }
    }

    /// The stored rows that a term can read.
    pub(crate) fn choices(&self, term: usize) -> impl Iterator<Item = usize> {
        (0..1 << self.key_bits(term)).map(move |key| self.select(term, key).row)
    }

    /// The source of each stored row, in order.
    pub(crate) fn sources(&self) -> Vec<RowSource> {
        let subcarriers =
            |count, bypass| (0..count).map(move |index| RowSource::Subcarrier { index, bypass });
        let bypassed = if self.has_bypass {
            self.stored_tones()
        } else {
            0
        };
        let keys =
            |term| (0..1 << self.key_bits(term)).map(move |key| RowSource::Labels { term, key });
        match self.layout {
            Layout::Repeat => Vec::new(),
            Layout::Tones => subcarriers(self.stored_tones(), true).collect(),
            Layout::Mixtures => subcarriers(self.terms.len(), false)
                .chain(subcarriers(bypassed, true))
                .collect(),
            Layout::Direct => (0..self.terms.len()).flat_map(keys).collect(),
        }
    }

    fn stored_tones(&self) -> usize {
        if self.tones_mirror {
            self.terms.len().div_ceil(2)
        } else {
            self.terms.len()
        }
    }

    fn tone(&self, index: usize, first_row: usize) -> RowUse {
        let image = self.terms.len() - 1 - index;
        let stored = if self.tones_mirror {
            index.min(image)
        } else {
            index
        };
        RowUse {
            row: first_row + stored,
            mirrored: stored != index,
            spin: self.spin(index),
        }
    }

    /// Only tones are ever turned by an odd number of shifts, and for the rest all spins are alike.
    pub(crate) fn spin_of_row(&self, row: usize) -> u8 {
        self.spin(if self.layout == Layout::Tones { row } else { 0 })
    }

    fn spin(&self, tone: usize) -> u8 {
        self.half_bins[tone].rem_euclid(4) as u8
    }
}

/// Equidistant DFT-spread tones over the whole band undo their own spreading. A direct table
/// qualifies only where it neither mutes whole groups nor clips.
fn repeats_its_input(spec: &Spec) -> bool {
    let wave = spec.waveform();
    let linear = match &spec.core().table {
        Table::Direct { groups, clip_db } => groups.len() == wave.subcarriers && clip_db.is_none(),
        Table::Compact => true,
    };
    linear
        && wave.kind == Kind::CpOfdm
        && wave.spreading == Spreading::Dft
        && wave.editing.is_none()
        && wave.stride * wave.subcarriers == wave.fft_size
        && !spec.core().bypass
        && !spec.has_formats()
        && !spec.format().is_weighted()
        && !spec.format().is_scattered()
}

fn is_symmetric(format: &Format) -> bool {
    let tones = format.tone_bins().iter().zip(format.tone_weights());
    (tones.clone().zip(tones.rev())).all(|((bin, weight), (other_bin, other))| {
        bin + other_bin == format.span() && (weight - other.conj()).norm() <= 1e-12 * weight.norm()
    })
}
