//! From the engines' totals to output words: overlap, rounding and saturation.
//!
//! `marks` come with the cues, and the totals as many clocks later as `new` was told. `word` is
//! `m_axis_tdata`, with the saturation flag and then `tlast` above it.

use super::{Marks, OUTPUT_WORD_BITS, Overlap, Rounder, Saturator};
use crate::kit::*;
use crate::plan::{Plan, TailTiming};

#[derive(ClockedBlock)]
pub struct Finisher {
    pub clock: Clocking,
    pub marks: Marks,
    pub totals: Vec<[Wire; 2]>,
    pub valid: Flag,
    pub word: Wire,
    computed: Register<bool>,
    in_head: Register<bool>,
    in_tail: Register<bool>,
    is_last: Register<bool>,
    overlap: Vec<Overlap>,
    rounder: Rounder,
    saturator: Saturator,
    finished: Register<bool>,
    finished_last: Register<bool>,
    overlaps: Choice,
    tail_beside: Choice,
    _latency: usize,
}

impl Finisher {
    pub fn new(plan: &Plan, engine_latency: usize) -> Self {
        let (precision, timing) = (plan.precision(), plan.schedule().tail);
        let total = signed(precision.total_bits);
        let overlaps = timing != TailTiming::None;
        let rounder = Rounder::new(total, precision.guard_bits, true);
        let saturator = Saturator::new(rounder.rounded[0].format(), precision.saturates);
        let own_latency =
            usize::from(overlaps) * Overlap::LATENCY + rounder.latency() + saturator.latency();
        let overlap_mark = || Register::data(BIT).stages(if overlaps { engine_latency } else { 0 });
        Self {
            clock: Clocking::input(),
            marks: Marks::new(Direction::In),
            totals: vec![rails(|| Wire::input(total)); plan.schedule().engines()],
            valid: Flag::output(),
            word: Wire::output(unsigned(OUTPUT_WORD_BITS)),
            computed: Register::control(BIT).stages(engine_latency),
            in_head: overlap_mark(),
            in_tail: overlap_mark(),
            is_last: Register::data(BIT).stages(engine_latency),
            overlap: overlaps
                .then(|| Overlap::new(total, plan.spec().waveform().tail_length()))
                .into_iter()
                .collect(),
            rounder,
            saturator,
            finished: Register::control(BIT).stages(own_latency),
            finished_last: Register::data(BIT).stages(own_latency),
            overlaps: Choice::new(overlaps),
            tail_beside: Choice::new(timing == TailTiming::Beside),
            _latency: engine_latency + own_latency,
        }
    }

    /// Clocks from `marks` to `word`.
    pub fn latency(&self) -> usize {
        self._latency
    }
}

impl Logic for Finisher {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self,
            clock,
            computed,
            in_head,
            in_tail,
            is_last,
            rounder,
            saturator,
            finished,
            finished_last
        );
        self.computed.d.next = self.marks.valid.val();
        self.in_head.d.next = self.marks.head.val();
        self.in_tail.d.next = self.marks.tail.val();
        self.is_last.d.next = self.marks.last.val();
        self.finished_last.d.next = self.is_last.q.val();
        if self.overlaps.val() {
            clock!(self, clock, overlap[0]);
            self.finished.d.next = self.computed.q.val() & !self.in_tail.q.val();
            self.overlap[0].in_head.next = self.computed.q.val() & self.in_head.q.val();
            self.overlap[0].ends_symbol.next = self.computed.q.val() & self.is_last.q.val();
            if self.tail_beside.val() {
                self.overlap[0].keep.next = self.computed.q.val() & self.in_head.q.val();
            } else {
                self.overlap[0].keep.next = self.computed.q.val() & self.in_tail.q.val();
            }
        } else {
            self.finished.d.next = self.computed.q.val();
        }
        for rail in 0..2 {
            if self.overlaps.val() {
                self.overlap[0].sample[rail].next = self.totals[0][rail].val();
                if self.tail_beside.val() {
                    self.overlap[0].tail[rail].next = self.totals[1][rail].val();
                } else {
                    self.overlap[0].tail[rail].next = self.totals[0][rail].val();
                }
                self.rounder.exact[rail].next = self.overlap[0].sum[rail].val();
            } else {
                self.rounder.exact[rail].next = self.totals[0][rail].val();
            }
            self.saturator.wide[rail].next = self.rounder.rounded[rail].val();
        }
        self.valid.next = self.finished.q.val();
        self.word.next = (self.finished_last.q.val().to_bits() << 33)
            | (self.saturator.saturated.val().to_bits() << 32)
            | self.saturator.codes.val();
    }
}
