//! Turns a position or a phase into LUT2's phases: a product with one of a few constants, which is
//! known to stay below a turn. Powers of two take no clock.

use crate::bits::{index_bits, unsigned_bits};
use crate::blocks::general::{Lookup, ModularAdder, ModularProduct};
use crate::kit::*;

/// Multiplies by one of a few constants.
#[derive(ClockedBlock)]
pub struct Scaler {
    pub clock: Clocking,
    pub value: Wire,
    pub choice: Wire,
    pub scaled: Wire,
    factors: Lookup,
    product: Optional<ModularProduct>,
    /// Otherwise the bits that any factor has.
    shifts: Vec<Constant>,
    result: Register<i64>,
}

impl Scaler {
    pub fn new(turn: usize, factors: &[usize], latency: usize) -> Self {
        let format = unsigned(index_bits(turn));
        let bits = factors.iter().fold(0, |bits, factor| bits | factor);
        let are_shifts = factors.iter().all(|factor| factor.is_power_of_two());
        let product = Optional::when(!are_shifts, || {
            ModularProduct::new(1 << format.bits, bits, ModularAdder::sum)
        });
        Self {
            clock: Clocking::input(),
            value: Wire::input(format),
            choice: Wire::input(unsigned(index_bits(factors.len()))),
            scaled: Wire::output(format),
            factors: Lookup::new(factors.iter().copied()),
            shifts: (0..unsigned_bits(bits))
                .filter(|bit| bits >> bit & 1 == 1)
                .map(Constant::new)
                .collect(),
            result: Register::data(format)
                .stages(latency - product.get().map_or(0, ModularProduct::latency)),
            product,
        }
    }
}

impl Logic for Scaler {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, result);
        self.factors.index.next = self.choice.val();
        if self.product.present.val() {
            clock!(self, clock, product);
            self.product.start.next = 0;
            self.product.value.next = self.value.val();
            self.product.factor.next = self.factors.value.val();
            self.result.d.next = self.product.result.val();
        } else {
            self.result.d.next = self.value.val() << self.shifts[0].val();
            for i in 1..self.shifts.len() {
                if self.factors.value.val().get_bit(self.shifts[i].val()) {
                    self.result.d.next = self.value.val() << self.shifts[i].val();
                }
            }
        }
        self.scaled.next = self.result.q.val();
    }
}
