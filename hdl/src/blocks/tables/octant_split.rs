//! Splits a phase into its octant and its offset within that. Where a turn is a power of two these
//! are just its bits; otherwise three steps of long division take a clock each.

use crate::bits::index_bits;
use crate::kit::*;

/// Splits a phase into an octant and an offset.
#[derive(ClockedBlock)]
pub struct OctantSplit {
    pub clock: Clocking,
    pub phase: Wire,
    pub octant: Wire,
    pub offset: Wire,
    /// The quotient so far, above the remainder, before each step and after the last.
    partial: Vec<Wire>,
    trial: Vec<Wire>,
    steps: Vec<Register<i64>>,
    divisor: Vec<Constant>,
    after: Wiring,
    phase_bits: Constant,
    remainder_mask: Constant,
    offset_bits: Constant,
    divides: Choice,
}

impl OctantSplit {
    pub fn new(turn: usize) -> Self {
        let phase_bits = index_bits(turn);
        let steps = if turn.is_power_of_two() { 0 } else { 3 };
        Self {
            clock: Clocking::input(),
            phase: Wire::input(unsigned(phase_bits)),
            octant: Wire::output(unsigned(3)),
            offset: Wire::output(unsigned(index_bits(turn / 8))),
            partial: vec![Wire::local(unsigned(phase_bits + 3)); steps + 1],
            trial: vec![Wire::local(unsigned(phase_bits + 1)); steps],
            steps: (0..steps)
                .map(|_| Register::data(unsigned(phase_bits + 3)))
                .collect(),
            divisor: (1..=steps)
                .map(|step| Constant::new(turn >> step))
                .collect(),
            after: (1..=steps).collect(),
            phase_bits: Constant::new(phase_bits),
            remainder_mask: Constant::new((1 << phase_bits) - 1),
            offset_bits: Constant::new(phase_bits - 3),
            divides: Choice::new(steps > 0),
        }
    }

    pub fn latency(&self) -> usize {
        self.steps.len()
    }
}

impl Logic for OctantSplit {
    #[hdl_gen]
    fn update(&mut self) {
        self.partial[0].next = self.phase.val();
        for i in 0..self.steps.len() {
            clock!(self, clock, steps[i]);
            self.trial[i].next =
                (self.partial[i].val() & self.remainder_mask.val()) - self.divisor[i].val();
            if self.trial[i].val().get_bit(self.phase_bits.val()) {
                self.steps[i].d.next = self.partial[i].val();
            } else {
                self.steps[i].d.next = (self.partial[i].val() & !self.remainder_mask.val())
                    | ((4 >> i) << self.phase_bits.val())
                    | self.trial[i].val();
            }
            self.partial[self.after[i]].next = self.steps[i].q.val();
        }
        if self.divides.val() {
            self.octant.next = self.partial[3].val() >> self.phase_bits.val();
            self.offset.next = self.partial[3].val();
        } else {
            self.octant.next = self.phase.val() >> self.offset_bits.val();
            self.offset.next = self.phase.val();
        }
    }
}
