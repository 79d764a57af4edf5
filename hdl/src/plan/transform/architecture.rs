//! How much of the transform is built, and how often each symbol goes through it.

use lutwave_spec::Spec;

use crate::bits::index_bits;

/// No pair of butterflies and its twiddle factor take more steps than this, besides their delay lines.
const PAIR_STEPS: usize = 8;

/// Steps from the end of one pass to the start of the next, at most.
const TURNAROUND_STEPS: usize = 8;

/// Clocks that an engine loses between freeing a bank and seeing it full, besides the writes.
pub(super) const HANDOVER_CLOCKS: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Architecture {
    /// Pairs of butterflies that are built.
    pub pairs: usize,
    /// Times that a symbol goes through them. Between passes it rests in a RAM.
    pub passes: usize,
    /// Clocks in a step, which moves one value on. With 2 or 4 the multipliers are shared.
    pub pace: usize,
    /// Clocks for an output sample.
    pub period: usize,
    /// Symbols that the buffers before and after the transform hold.
    pub bin_banks: usize,
    pub sample_banks: usize,
}

impl Architecture {
    /// Every architecture that keeps the rate. There is always one.
    pub(super) fn candidates(spec: &Spec) -> impl Iterator<Item = Self> {
        let (all, clocks) = (all_pairs(spec), spec.core().clocks_per_sample);
        let sizes = (1..=all).flat_map(|pairs| [1, 2, 4].map(|pace| (pairs, pace)));
        sizes.filter_map(move |(pairs, pace)| Self::at(spec, pairs, pace, clocks))
    }

    /// The same hardware, playing as fast as it can keep up.
    pub(super) fn hurried(self, spec: &Spec) -> Self {
        let mut faster =
            (1..self.period).filter_map(|period| Self::at(spec, self.pairs, self.pace, period));
        let is_same = |other: &Self| {
            Self {
                period: self.period,
                ..*other
            } == self
        };
        faster.find(is_same).unwrap_or(self)
    }

    fn at(spec: &Spec, pairs: usize, pace: usize, period: usize) -> Option<Self> {
        let wave = spec.waveform();
        let passes = all_pairs(spec).div_ceil(pairs);
        let (symbol, pass) = (period * wave.shortest_symbol(), pace * wave.fft_size);
        let refill = spec.core().max_subbands * wave.subcarriers + HANDOVER_CLOCKS + 10 * pace;
        // Passes follow each other only once the last value is back.
        let emptying = pace * ((1 << (2 * pairs)) + PAIR_STEPS * pairs + TURNAROUND_STEPS);
        let busy = if passes == 1 {
            pass
        } else {
            passes * (pass + emptying)
        };
        let refills_meanwhile = passes > 1 && pass + refill <= symbol;
        (busy <= symbol).then(|| Self {
            pairs,
            passes,
            pace,
            period,
            bin_banks: if refills_meanwhile {
                1
            } else {
                1 + refill.div_ceil(symbol)
            },
            sample_banks: 1 + (pass + 8 + 2 * pace).div_ceil(symbol),
        })
    }

    /// Twiddle multipliers that are built. The last pair of a single pass needs none.
    pub fn multipliers(&self) -> usize {
        self.pairs - usize::from(self.passes == 1)
    }
}

/// Pairs of butterflies that a symbol meets. Where log₂N is odd, the first is half a pair.
pub(super) fn all_pairs(spec: &Spec) -> usize {
    index_bits(spec.waveform().fft_size).div_ceil(2) as usize
}
