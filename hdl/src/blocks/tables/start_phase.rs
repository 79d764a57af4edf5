//! The phase of a symbol's first sample, −`step` × `lead` modulo a turn, by shifts and subtractions.
//!
//! A stage takes one clock and one bit of `lead`. Where a turn is a power of two, a bit that no
//! prefix length sets has no stage, so a core without a prefix has none at all.

use crate::bits::index_bits;
use crate::blocks::general::ModularAdder;
use crate::kit::*;

/// Works out the phase of a symbol's first sample.
#[derive(ClockedBlock)]
pub struct StartPhase {
    pub clock: Clocking,
    pub step: Wire,
    pub lead: Wire,
    pub phase: Wire,
    stages: Vec<Stage>,
    /// What enters each stage, and what leaves the last.
    multiples: Vec<Wire>,
    partials: Vec<Wire>,
    after: Wiring,
    last: Wiring,
    first_bit: Constant,
}

impl StartPhase {
    /// `lead_bits` has every bit that any lead has.
    pub fn new(turn: usize, lead_bits: usize) -> Self {
        let format = unsigned(index_bits(turn));
        let needed = |bit: &u32| {
            if turn.is_power_of_two() {
                lead_bits >> bit & 1 == 1
            } else {
                lead_bits >> bit != 0
            }
        };
        let bits: Vec<u32> = (0..format.bits).filter(needed).collect();
        let stage = |(rank, &bit): (usize, &u32)| {
            let shift = bits.get(rank + 1).map_or(1, |next| next - bit);
            Stage::new(turn, bit, rank, shift)
        };
        Self {
            clock: Clocking::input(),
            step: Wire::input(format),
            lead: Wire::input(format),
            phase: Wire::output(format),
            stages: bits.iter().enumerate().map(stage).collect(),
            multiples: vec![Wire::local(format); bits.len() + 1],
            partials: vec![Wire::local(format); bits.len() + 1],
            after: (1..=bits.len()).collect(),
            last: [bits.len()].into_iter().collect(),
            first_bit: Constant::new(bits.first().copied().unwrap_or(0)),
        }
    }

    pub fn latency(&self) -> usize {
        self.stages.len()
    }
}

impl Logic for StartPhase {
    #[hdl_gen]
    fn update(&mut self) {
        self.multiples[0].next = self.step.val() << self.first_bit.val();
        self.partials[0].next = 0;
        for i in 0..self.stages.len() {
            clock!(self, clock, stages[i]);
            self.stages[i].lead.next = self.lead.val();
            self.stages[i].multiple.next = self.multiples[i].val();
            self.stages[i].partial.next = self.partials[i].val();
            self.multiples[self.after[i]].next = self.stages[i].next_multiple.val();
            self.partials[self.after[i]].next = self.stages[i].next_partial.val();
        }
        self.phase.next = self.partials[self.last[0]].val();
    }
}

/// One step of a multiplication by shifts and subtractions.
#[derive(LogicBlock)]
struct Stage {
    clock: Clocking,
    /// As it enters the first stage.
    lead: Wire,
    multiple: Wire,
    partial: Wire,
    next_multiple: Wire,
    next_partial: Wire,
    wanted: Register<bool>,
    doubler: ModularAdder,
    subtractor: ModularAdder,
    raised: Register<i64>,
    lowered: Register<i64>,
    bit: Constant,
    shift: Constant,
    shifts: Choice,
}

impl Stage {
    fn new(turn: usize, bit: u32, rank: usize, shift: u32) -> Self {
        let format = unsigned(index_bits(turn));
        Self {
            clock: Clocking::input(),
            lead: Wire::input(format),
            multiple: Wire::input(format),
            partial: Wire::input(format),
            next_multiple: Wire::output(format),
            next_partial: Wire::output(format),
            wanted: Register::data(BIT).stages(rank),
            doubler: ModularAdder::sum(turn),
            subtractor: ModularAdder::difference(turn),
            raised: Register::data(format),
            lowered: Register::data(format),
            bit: Constant::new(bit),
            shift: Constant::new(shift),
            shifts: Choice::new(turn.is_power_of_two()),
        }
    }
}

impl Logic for Stage {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, wanted, raised, lowered);
        self.wanted.d.next = self.lead.val().get_bit(self.bit.val());
        self.doubler.a.next = self.multiple.val();
        self.doubler.b.next = self.multiple.val();
        if self.shifts.val() {
            self.raised.d.next = self.multiple.val() << self.shift.val();
        } else {
            self.raised.d.next = self.doubler.result.val();
        }
        self.subtractor.a.next = self.partial.val();
        self.subtractor.b.next = self.multiple.val();
        if self.wanted.q.val() {
            self.lowered.d.next = self.subtractor.result.val();
        } else {
            self.lowered.d.next = self.partial.val();
        }
        self.next_multiple.next = self.raised.q.val();
        self.next_partial.next = self.lowered.q.val();
    }
}
