//! `a + b` or `a − b` modulo a constant, for `a` and `b` below it. Combinational.

use crate::bits::index_bits;
use crate::kit::*;

/// Adds or subtracts modulo a constant.
#[derive(LogicBlock)]
pub struct ModularAdder {
    pub a: Wire,
    pub b: Wire,
    pub result: Wire,
    /// The result, or the result less the modulus, whose top bit then shows that it is negative.
    trial: Wire,
    sign: Constant,
    modulus: Constant,
    bias: Constant,
    subtracts: Choice,
    wraps_by_itself: Choice,
}

impl ModularAdder {
    pub fn sum(modulus: usize) -> Self {
        Self::new(modulus, false)
    }

    pub fn difference(modulus: usize) -> Self {
        Self::new(modulus, true)
    }

    fn new(modulus: usize, subtracts: bool) -> Self {
        let bits = index_bits(modulus);
        let wraps_by_itself = modulus.is_power_of_two();
        Self {
            a: Wire::input(unsigned(bits)),
            b: Wire::input(unsigned(bits)),
            result: Wire::output(unsigned(bits)),
            trial: Wire::local(unsigned(bits + u32::from(!wraps_by_itself))),
            sign: Constant::new(bits),
            modulus: Constant::new(modulus),
            bias: Constant::new(if wraps_by_itself {
                0
            } else {
                (2 << bits) - modulus
            }),
            subtracts: Choice::new(subtracts),
            wraps_by_itself: Choice::new(wraps_by_itself),
        }
    }
}

#[expect(
    clippy::if_same_then_else,
    reason = "a choice must stand alone in its test"
)]
impl Logic for ModularAdder {
    #[hdl_gen]
    fn update(&mut self) {
        if self.subtracts.val() {
            self.trial.next = self.a.val() - self.b.val();
        } else {
            self.trial.next = self.a.val() + self.b.val() + self.bias.val();
        }
        if self.wraps_by_itself.val() {
            self.result.next = self.trial.val();
        } else if !self.trial.val().get_bit(self.sign.val()) {
            self.result.next = self.trial.val();
        } else if self.subtracts.val() {
            self.result.next = self.trial.val() + self.modulus.val();
        } else {
            self.result.next = self.a.val() + self.b.val();
        }
    }
}
