//! The phase accumulator: each sub-band's phase at each sample, in the phases of LUT2.
//!
//! The sub-bands of one lane take turns, one at each `advance`, and their phases circulate through
//! a delay line. With several samples in a beat it serves one of them, and so starts that many steps
//! further on, and takes a beat's steps at once. `phase` is valid `latency()` clocks after `advance`.

use crate::bits::{delay_ram_depth, index_bits};
use crate::blocks::general::{DelayLine, ModularAdder, ModularProduct};
use crate::kit::*;

/// Advances each sub-band's phase by its step.
#[derive(ClockedBlock)]
pub struct PhaseAccumulator {
    pub clock: Clocking,
    pub advance: Flag,
    pub first_sample: Flag,
    pub step: Wire,
    /// Samples from the symbol's first to the one whose phase is `origin`.
    pub lead: Wire,
    pub origin: Wire,
    pub phase: Wire,
    offset: ModularProduct,
    start: ModularProduct,
    start_step: Register<i64>,
    start_lead: Register<i64>,
    sample: Constant,
    late_advance: Register<bool>,
    late_first_sample: Register<bool>,
    late_step: Register<i64>,
    adder: ModularAdder,
    current: Register<i64>,
    waiting: DelayLine,
}

impl PhaseAccumulator {
    /// It serves this `sample` of the `samples` in a beat.
    pub fn new(
        turn: usize,
        lead_bits: usize,
        band_slots: usize,
        [sample, samples]: [usize; 2],
    ) -> Self {
        let format = unsigned(index_bits(turn));
        let offset = ModularProduct::new(turn, samples - 1, ModularAdder::sum);
        let start = ModularProduct::new(turn, lead_bits, ModularAdder::difference);
        let wait = offset.latency() + start.latency();
        Self {
            clock: Clocking::input(),
            advance: Flag::input(),
            first_sample: Flag::input(),
            step: Wire::input(format),
            lead: Wire::input(format),
            origin: Wire::input(format),
            phase: Wire::output(format),
            late_advance: Self::advance_register(band_slots).stages(wait),
            late_first_sample: Register::data(BIT).stages(wait),
            late_step: Register::data(format).stages(start.latency()),
            start_step: Register::data(format).stages(offset.latency()),
            start_lead: Register::data(format).stages(offset.latency()),
            sample: Constant::new(sample),
            offset,
            start,
            adder: ModularAdder::sum(turn),
            current: Register::data(format).gated(),
            waiting: DelayLine::new(format, band_slots - 1),
        }
    }

    /// A register for `advance` to pass through. Where the strobe moves a RAM's address it is reset, or
    /// its unknown power-up value would spoil that address in a simulation of the netlist.
    pub fn advance_register(band_slots: usize) -> Register<bool> {
        match delay_ram_depth(band_slots - 1) {
            Some(_) => Register::control(BIT),
            None => Register::data(BIT),
        }
    }

    pub fn latency(&self) -> usize {
        self.offset.latency() + self.start.latency() + 1
    }
}

impl Logic for PhaseAccumulator {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self,
            clock,
            start,
            late_advance,
            late_first_sample,
            late_step,
            current,
            waiting
        );
        clock!(self, clock, offset, start_step, start_lead);
        self.offset.start.next = self.origin.val();
        self.offset.value.next = self.step.val();
        self.offset.factor.next = self.sample.val();
        self.start_step.d.next = self.step.val();
        self.start_lead.d.next = self.lead.val();
        self.start.start.next = self.offset.result.val();
        self.start.value.next = self.start_step.q.val();
        self.start.factor.next = self.start_lead.q.val();
        self.late_advance.d.next = self.advance.val();
        self.late_first_sample.d.next = self.first_sample.val();
        self.late_step.d.next = self.offset.raised.val();

        self.waiting.shift.next = self.late_advance.q.val();
        self.waiting.d.next = self.current.q.val();
        self.adder.a.next = self.waiting.q.val();
        self.adder.b.next = self.late_step.q.val();
        self.current.load.next = self.late_advance.q.val();
        if self.late_first_sample.q.val() {
            self.current.d.next = self.start.result.val();
        } else {
            self.current.d.next = self.adder.result.val();
        }
        self.phase.next = self.current.q.val();
    }
}
