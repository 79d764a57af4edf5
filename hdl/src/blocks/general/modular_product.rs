//! `start` ± `value` × `factor` modulo a constant, by shifts and additions.
//!
//! A stage takes one clock and one bit of `factor`. Where the modulus is a power of two, a bit that no
//! factor has gets no stage, so a factor that is always zero takes nothing at all.

use super::modular_adder::ModularAdder;
use crate::bits::index_bits;
use crate::kit::*;

/// Multiplies by one of a few known factors, with no multiplier.
#[derive(ClockedBlock)]
pub struct ModularProduct {
    pub clock: Clocking,
    pub start: Wire,
    pub value: Wire,
    pub factor: Wire,
    pub result: Wire,
    /// With `result`: `value` times the power of two above the last stage's bit.
    pub raised: Wire,
    stages: Vec<Stage>,
    /// What enters each stage, and what leaves the last.
    multiples: Vec<Wire>,
    partials: Vec<Wire>,
    after: Wiring,
    last: Wiring,
    first_bit: Constant,
}

impl ModularProduct {
    /// `factor_bits` has every bit that any factor has. `adder` adds or subtracts.
    pub fn new(modulus: usize, factor_bits: usize, adder: fn(usize) -> ModularAdder) -> Self {
        let format = unsigned(index_bits(modulus));
        let needed = |bit: &u32| {
            if modulus.is_power_of_two() {
                factor_bits >> bit & 1 == 1
            } else {
                factor_bits >> bit != 0
            }
        };
        let bits: Vec<u32> = (0..format.bits).filter(needed).collect();
        let stage = |(rank, &bit): (usize, &u32)| {
            let shift = bits.get(rank + 1).map_or(1, |next| next - bit);
            Stage::new(modulus, adder(modulus), bit, rank, shift)
        };
        Self {
            clock: Clocking::input(),
            start: Wire::input(format),
            value: Wire::input(format),
            factor: Wire::input(format),
            result: Wire::output(format),
            raised: Wire::output(format),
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

impl Logic for ModularProduct {
    #[hdl_gen]
    fn update(&mut self) {
        self.multiples[0].next = self.value.val() << self.first_bit.val();
        self.partials[0].next = self.start.val();
        for i in 0..self.stages.len() {
            clock!(self, clock, stages[i]);
            self.stages[i].factor.next = self.factor.val();
            self.stages[i].multiple.next = self.multiples[i].val();
            self.stages[i].partial.next = self.partials[i].val();
            self.multiples[self.after[i]].next = self.stages[i].next_multiple.val();
            self.partials[self.after[i]].next = self.stages[i].next_partial.val();
        }
        self.raised.next = self.multiples[self.last[0]].val();
        self.result.next = self.partials[self.last[0]].val();
    }
}

/// One step of a multiplication by shifts and additions.
#[derive(LogicBlock)]
struct Stage {
    clock: Clocking,
    /// As it enters the first stage.
    factor: Wire,
    multiple: Wire,
    partial: Wire,
    next_multiple: Wire,
    next_partial: Wire,
    wanted: Register<bool>,
    doubler: ModularAdder,
    adder: ModularAdder,
    raised: Register<i64>,
    summed: Register<i64>,
    bit: Constant,
    shift: Constant,
    shifts: Choice,
}

impl Stage {
    fn new(modulus: usize, adder: ModularAdder, bit: u32, rank: usize, shift: u32) -> Self {
        let format = unsigned(index_bits(modulus));
        Self {
            clock: Clocking::input(),
            factor: Wire::input(format),
            multiple: Wire::input(format),
            partial: Wire::input(format),
            next_multiple: Wire::output(format),
            next_partial: Wire::output(format),
            wanted: Register::data(BIT).stages(rank),
            doubler: ModularAdder::sum(modulus),
            adder,
            raised: Register::data(format),
            summed: Register::data(format),
            bit: Constant::new(bit),
            shift: Constant::new(shift),
            shifts: Choice::new(modulus.is_power_of_two()),
        }
    }
}

impl Logic for Stage {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, wanted, raised, summed);
        self.wanted.d.next = self.factor.val().get_bit(self.bit.val());
        self.doubler.a.next = self.multiple.val();
        self.doubler.b.next = self.multiple.val();
        if self.shifts.val() {
            self.raised.d.next = self.multiple.val() << self.shift.val();
        } else {
            self.raised.d.next = self.doubler.result.val();
        }
        self.adder.a.next = self.partial.val();
        self.adder.b.next = self.multiple.val();
        if self.wanted.q.val() {
            self.summed.d.next = self.adder.result.val();
        } else {
            self.summed.d.next = self.partial.val();
        }
        self.next_multiple.next = self.raised.q.val();
        self.next_partial.next = self.summed.q.val();
    }
}
