//! All decisions of the transform engine together.

use lutwave_spec::Spec;

use super::architecture::{Architecture, HANDOVER_CLOCKS};
use super::bins::BinPlan;
use super::samples::SamplePlan;
use super::stages::PairPlan;
use super::widths::Widths;
use crate::plan::phases::Phases;
use crate::plan::tables::schedule::Workload;

/// The architecture, the tables and the number formats of a transform engine.
#[derive(Clone, Debug)]
pub struct Transform {
    pub(super) size: usize,
    pub(super) edge_length: usize,
    pub(super) architecture: Architecture,
    pub(super) widths: Widths,
    pub(super) samples: SamplePlan,
}

/// What `<name>.json` says of a transform engine.
#[derive(Clone, Copy, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct TransformFacts {
    #[serde(flatten)]
    pub architecture: Architecture,
    /// Bits of a bin's real or imaginary part.
    pub bin_bits: u32,
    /// Bits of the data and of the twiddle factors, as the multipliers take them.
    pub operand_bits: u32,
    pub twiddle_bits: u32,
    /// Samples at the start of each symbol that the table engine makes.
    pub edge_length: usize,
}

impl Transform {
    /// The number of bins, N.
    pub fn size(&self) -> usize {
        self.size
    }

    pub fn architecture(&self) -> &Architecture {
        &self.architecture
    }

    pub fn bins(&self) -> &BinPlan {
        &self.widths.bins
    }

    /// Zeros that a bin gets below it as it enters the first pair.
    pub fn entry_shift(&self) -> u32 {
        self.widths.stages.entry_shift
    }

    /// Every pair that a symbol meets. Where log₂N is odd, the first has only its second butterfly.
    pub fn pairs(&self) -> &[PairPlan] {
        &self.widths.stages.pairs
    }

    /// The twiddle factors after one of [`pairs`](Self::pairs), unless that is the last.
    pub fn twiddles(&self, pair: usize) -> Option<Phases> {
        let (_, amplitude) = self.pairs()[pair].twiddle?;
        Some(Phases::new(
            self.turn(pair % self.architecture.pairs),
            0,
            amplitude,
        ))
    }

    /// Phases in a turn of the twiddle factors after a pair that is built.
    pub(super) fn turn(&self, pair: usize) -> usize {
        self.size.min(1 << (2 * (self.pairs().len() - pair)))
    }

    pub fn samples(&self) -> &SamplePlan {
        &self.samples
    }

    /// Samples at the start of each symbol that the table engine makes.
    pub fn edge_length(&self) -> usize {
        self.edge_length
    }

    /// What the table engine must keep up with, if there is an edge.
    pub(crate) fn edge_workload(&self, spec: &Spec) -> Workload {
        let (symbol, beats) = (
            symbol_clocks(spec),
            spec.core().max_subbands * spec.waveform().subcarriers,
        );
        // In one pass the transform reads a symbol earlier, and the tables must not hold it up.
        let refills = (beats + HANDOVER_CLOCKS).div_ceil(symbol);
        let backlog = refills
            + if self.architecture.passes == 1 {
                self.architecture.sample_banks
            } else {
                0
            };
        Workload::edges(
            self.edge_length,
            symbol.saturating_sub(HANDOVER_CLOCKS),
            backlog,
        )
    }

    /// Edges that their buffer holds.
    pub(crate) fn edge_banks(&self, spec: &Spec) -> usize {
        1 + (self.edge_length + HANDOVER_CLOCKS).div_ceil(symbol_clocks(spec))
    }

    pub(crate) fn expected_error_db(&self, spec: &Spec, scale: f64) -> f64 {
        (self.widths.expected_error_db(spec, scale) * 10.0).round() / 10.0
    }

    pub fn facts(&self) -> TransformFacts {
        TransformFacts {
            architecture: self.architecture,
            bin_bits: self.bins().bits,
            operand_bits: self.widths.operand_bits,
            twiddle_bits: self.widths.twiddle_bits,
            edge_length: self.edge_length,
        }
    }
}

fn symbol_clocks(spec: &Spec) -> usize {
    spec.core().clocks_per_sample * spec.waveform().shortest_symbol()
}
