//! The schedule: how one sample's work is spread over lanes of hardware and slots of time.
//!
//! Sub-band b is in lane b mod `band_lanes`, at slot b div `band_lanes`. Within a band slot the
//! terms take `term_slots` slots of `term_clocks` clocks each.

use lutwave_spec::{Engine, Spec};

use super::formats::FormatPlan;
use super::points::Weighting;
use super::precision::{Precision, WIDEST_OPERAND};

/// Clocks from freeing a bank until a symbol written into it can start, besides its beats.
const REFILL_CLOCKS: usize = 8;

/// Clocks that it takes to find the runs of a symbol's format.
const FORMAT_CLOCKS: usize = 2;

/// No datapath is deeper than this.
const MOST_PIPELINE_CLOCKS: usize = 96;

/// When a symbol's tail is computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum TailTiming {
    /// Symbols do not overlap.
    None,
    /// After the symbol, in clocks saved up on its samples, while a queue feeds the output.
    After,
    /// Beside the symbol's first samples, by a second path: at one clock a sample none is spare.
    Beside,
}

/// What a schedule must keep up with.
#[derive(Clone, Copy)]
pub(crate) struct Workload {
    pub tail: TailTiming,
    /// The fewest and the most clocks that a sample may take.
    least_period: usize,
    budget: usize,
    /// Output beats in the shortest symbol.
    length: usize,
    /// Clocks from freeing a bank until a symbol written into it can start.
    refill: usize,
    /// Symbols that must be able to wait, where another engine sets the pace.
    backlog: Option<usize>,
}

impl Workload {
    /// `intake_clocks` are those that positions and phases take to be scaled.
    pub fn whole_symbols(spec: &Spec, intake_clocks: usize) -> Self {
        let (wave, core) = (spec.waveform(), spec.core());
        let (length, beats) = (
            spec.shortest_symbol() / spec.samples_per_clock(),
            core.max_subbands * spec.most_subcarriers(),
        );
        let (tail, budget) = match (wave.tail_length(), core.clocks_per_sample) {
            (_, clocks) if spec.engine() == Engine::Transform => (TailTiming::None, clocks),
            (0, clocks) => (TailTiming::None, clocks),
            (_, 1) => (TailTiming::Beside, 1),
            (tail, clocks) => (TailTiming::After, clocks * length / (length + tail)),
        };
        // A core that outran its input would leave gaps, and a later stall would freeze them in
        // the pipeline. The queue that follows a late tail covers that; other cores must not hurry.
        let least_period = if tail == TailTiming::After {
            1
        } else {
            beats.div_ceil(length)
        };
        Self {
            tail,
            least_period,
            budget,
            length,
            refill: beats
                + intake_clocks
                + REFILL_CLOCKS
                + FORMAT_CLOCKS * usize::from(spec.has_formats()),
            backlog: None,
        }
    }

    /// `length` samples of each symbol, in at most `clocks`.
    pub fn edges(length: usize, clocks: usize, backlog: usize) -> Self {
        Self {
            tail: TailTiming::None,
            least_period: 1,
            budget: (clocks / length).max(1),
            length,
            refill: 0,
            backlog: Some(backlog),
        }
    }

    /// Banks of the symbol buffer besides the one that plays.
    fn spare_banks(&self, period: usize) -> usize {
        let refill = (self.refill + period).div_ceil(period * self.length);
        match self.tail {
            TailTiming::After => refill.min(3),
            _ => self.backlog.unwrap_or(refill),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Schedule {
    pub band_lanes: usize,
    pub band_slots: usize,
    pub term_lanes: usize,
    pub term_slots: usize,
    /// Clocks that a term may take, which lets it share multipliers.
    pub term_clocks: usize,
    /// The Hadamard product takes three multipliers a lane, and three more adders, instead of four.
    pub three_multipliers: bool,
    pub tail: TailTiming,
    /// Symbols that the symbol buffer holds.
    pub banks: usize,
    /// The buffer is a shift register and a copy of it, as nothing is time-shared.
    pub buffer_in_registers: bool,
}

impl Schedule {
    /// Every schedule that keeps the rate. There is always one.
    pub(crate) fn candidates(
        spec: &Spec,
        work: &Workload,
        formats: &[FormatPlan],
        weighting: Weighting,
        precision: &Precision,
    ) -> Vec<Self> {
        let (
            core,
            Workload {
                tail,
                least_period,
                budget,
                ..
            },
        ) = (spec.core(), *work);
        let terms = formats
            .iter()
            .map(|format| format.rows.summed_terms())
            .max()
            .unwrap_or(1);
        // A shift register fills only with a full set of terms.
        let may_shift = formats
            .iter()
            .all(|format| format.rows.has_table() && format.rows.terms.len() == terms);
        let slow_terms = weighting == Weighting::Product || terms < 4;

        // Three multipliers need a bit more on each side, which an ECP5 has and an iCE40 has not. They
        // are for cores that have outgrown an iCE40's eight anyway.
        let factor_fits = precision.factor_bits(core.gain) < WIDEST_OPERAND;
        let bit_to_spare = factor_fits && precision.operand_bits() < WIDEST_OPERAND;
        let saves_a_chip =
            is_crowded(spec) && (bit_to_spare || factor_fits && precision.has_even_sums(weighting));

        let mut found = Vec::new();
        let saves_a_lane =
            |&slots: &usize| slots <= 4 || terms.div_ceil(slots) < terms.div_ceil(slots - 1);
        for term_slots in (1..=terms).filter(saves_a_lane) {
            for term_clocks in [1, 2, 4]
                .into_iter()
                .filter(|&clocks| clocks == 1 || slow_terms)
            {
                let band_clocks = term_slots * term_clocks;
                let least_slots = least_period.div_ceil(band_clocks);
                for band_slots in
                    least_slots..=(budget / band_clocks).min(core.max_subbands.max(least_slots))
                {
                    let spare_banks = work.spare_banks(band_slots * band_clocks);
                    let band_lanes = core.max_subbands.div_ceil(band_slots);
                    found.push(Self {
                        band_lanes,
                        three_multipliers: saves_a_chip
                            || bit_to_spare && band_clocks == 1 && band_lanes > 2,
                        band_slots,
                        term_lanes: terms.div_ceil(term_slots),
                        term_slots,
                        term_clocks,
                        tail,
                        banks: (1 + spare_banks).next_power_of_two(),
                        buffer_in_registers: band_slots * term_slots * spare_banks == 1
                            && may_shift,
                    });
                }
            }
        }
        found
    }

    /// Clocks for one sub-band's share of a sample.
    pub fn band_clocks(&self) -> usize {
        self.term_slots * self.term_clocks
    }

    /// Clocks for one sample.
    pub fn period(&self) -> usize {
        self.band_slots * self.band_clocks()
    }

    /// Clocks that a Hadamard product's four multiplications are spread over.
    pub fn product_clocks(&self) -> usize {
        1 << self.band_clocks().ilog2().min(2)
    }

    /// Whole symbols that can be in the buffer. A copy in registers has left it.
    pub fn buffer_capacity(&self) -> usize {
        if self.buffer_in_registers {
            1
        } else {
            self.banks
        }
    }

    /// Paths for each sample of a beat: one for the symbol, and perhaps one for its tail.
    pub fn paths(&self) -> usize {
        1 + usize::from(self.tail == TailTiming::Beside)
    }

    /// The lane and the slot of a term. Mirror images get the same slot in mirrored lanes, so that
    /// one read serves both.
    pub fn seat(&self, term: usize, terms: usize) -> (usize, usize) {
        let pairs = self.term_lanes / 2;
        let paired = (pairs * self.term_slots).min(terms.div_ceil(2));
        let image = terms - 1 - term;
        if term < paired {
            (term % pairs, term / pairs)
        } else if image < paired {
            (self.term_lanes - 1 - image % pairs, image / pairs)
        } else {
            (pairs, term - paired)
        }
    }

    /// Samples in the output queue: enough to bridge a tail and to refill the pipeline.
    pub fn queue_depth(&self, spec: &Spec) -> Option<usize> {
        let refill = MOST_PIPELINE_CLOCKS / spec.core().clocks_per_sample;
        (self.tail == TailTiming::After)
            .then(|| (spec.waveform().tail_length() + refill + 6).next_power_of_two())
    }
}

/// Whether the samples of a beat would take more than the 28 multipliers of an ECP5-25F, at four each.
pub(crate) fn is_crowded(spec: &Spec) -> bool {
    spec.samples_per_clock() > 1 && spec.samples_per_clock() * spec.core().max_subbands > 6
}
