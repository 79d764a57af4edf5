//! A [`Product`] of the plan: a complex multiplier and a rounder.
//!
//! It moves on by a step at each enabled clock. A step of 2 or 4 clocks shares the multipliers, which
//! then work on every clock where `running` is high, starting at the `first_clock` of each step.

use crate::blocks::general::{Multiplier, Rounder};
use crate::kit::*;
use crate::plan::Product;

/// Multiplies two complex numbers, and rounds the product.
#[derive(ClockedBlock)]
pub struct RoundedMultiplier {
    pub clock: Clocking,
    pub running: Flag,
    pub first_clock: Flag,
    pub a: [Wire; 2],
    pub factor: [Wire; 2],
    pub product: [Wire; 2],
    each_clock: Clocking,
    multiplier: Multiplier,
    rounder: Rounder,
    _latency: usize,
}

impl RoundedMultiplier {
    pub fn new(bits: u32, product: Product, pace: usize) -> Self {
        let (a, factor, guard_bits) = (
            signed(bits),
            signed(product.factor_bits),
            product.guard_bits(),
        );
        let guarded = signed(product.bits + guard_bits);
        let multiplier = Multiplier::new(a, factor, product.drop - guard_bits, guarded, pace);
        let rounder = Rounder::new(guarded, guard_bits, true);
        Self {
            clock: Clocking::input(),
            running: Flag::input(),
            first_clock: Flag::input(),
            a: rails(|| Wire::input(a)),
            factor: rails(|| Wire::input(factor)),
            product: rails(|| Wire::output(signed(product.bits))),
            each_clock: Clocking::local(),
            // The product is there at the last clock of a step.
            _latency: multiplier.latency() / pace + rounder.latency(),
            multiplier,
            rounder,
        }
    }

    /// In steps.
    pub fn latency(&self) -> usize {
        self._latency
    }
}

impl Logic for RoundedMultiplier {
    #[hdl_gen]
    fn update(&mut self) {
        self.each_clock.tick.next = self.clock.tick.val();
        self.each_clock.reset.next = self.clock.reset.val();
        self.each_clock.enable.next = self.running.val();
        clock!(self, each_clock, multiplier);
        clock!(self, clock, rounder);
        self.multiplier.load.next = self.first_clock.val();
        for rail in 0..2 {
            self.multiplier.a[rail].next = self.a[rail].val();
            self.multiplier.b[rail].next = self.factor[rail].val();
            self.rounder.exact[rail].next = self.multiplier.product[rail].val();
            self.product[rail].next = self.rounder.rounded[rail].val();
        }
    }
}
