//! From an engine's sums to output words: overlap, rounding and saturation.

use super::overlap::Overlap;
use super::saturator::Saturator;
use super::words::{OutputWord, SampleFlags};
use crate::blocks::general::Rounder;
use crate::kit::*;
use crate::plan::OutputPlan;

/// Adds the last symbol's tail to a sample, rounds it to a code and saturates it.
#[derive(ClockedBlock)]
pub struct Quantiser {
    pub clock: Clocking,
    pub flags: SampleFlags,
    pub total: [Wire; 2],
    pub tail: [Wire; 2],
    pub valid: Flag,
    pub word: Wire,
    overlap: Optional<Overlap>,
    rounder: Rounder,
    saturator: Saturator,
    late_valid: Register<bool>,
    late_last: Register<bool>,
    fields: OutputWord,
    _latency: usize,
}

impl Quantiser {
    pub fn new(plan: &OutputPlan) -> Self {
        let total = signed(plan.total_bits);
        let overlap = Optional::when(plan.overlap > 0, || Overlap::new(total, plan.overlap));
        let rounder = Rounder::new(total, plan.guard_bits, true);
        let rounder = if plan.samples > 1 {
            rounder.in_one_chain()
        } else {
            rounder
        };
        let saturator = Saturator::new(rounder.rounded[0].format(), plan.saturates);
        let latency =
            overlap.get().map_or(0, |_| Overlap::LATENCY) + rounder.latency() + saturator.latency();
        Self {
            clock: Clocking::input(),
            flags: SampleFlags::new(Direction::In),
            total: rails(|| Wire::input(total)),
            tail: rails(|| Wire::input(total)),
            valid: Flag::output(),
            word: Wire::output(OutputWord::new().format()),
            overlap,
            rounder,
            saturator,
            late_valid: Register::control(BIT).stages(latency),
            late_last: Register::data(BIT).stages(latency),
            fields: OutputWord::new(),
            _latency: latency,
        }
    }

    /// Clocks from `total` to `word`.
    pub fn latency(&self) -> usize {
        self._latency
    }
}

impl Logic for Quantiser {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, rounder, saturator, late_valid, late_last);
        self.late_valid.d.next = self.flags.valid.val();
        self.late_last.d.next = self.flags.last.val();
        if self.overlap.present.val() {
            clock!(self, clock, overlap);
            self.overlap.in_head.next = self.flags.valid.val() & self.flags.head.val();
            self.overlap.ends_symbol.next = self.flags.valid.val() & self.flags.last.val();
            self.overlap.keep.next = self.flags.keep.val();
        }
        for rail in 0..2 {
            if self.overlap.present.val() {
                self.overlap.sample[rail].next = self.total[rail].val();
                self.overlap.tail[rail].next = self.tail[rail].val();
                self.rounder.exact[rail].next = self.overlap.sum[rail].val();
            } else {
                self.rounder.exact[rail].next = self.total[rail].val();
            }
            self.saturator.wide[rail].next = self.rounder.rounded[rail].val();
        }
        self.valid.next = self.late_valid.q.val();
        self.word.next = (self.saturator.codes.val() << self.fields.codes)
            | (self.saturator.saturated.val() << self.fields.saturated)
            | (self.late_last.q.val() << self.fields.last);
    }
}
