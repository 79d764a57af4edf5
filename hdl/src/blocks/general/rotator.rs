//! Turns a stored complex value by quarter turns, with no adder.
//!
//! `code` holds an odd number without its last bit, so inverting it negates the number. The output
//! is j^`turn` times that number, with its parts first exchanged if `swap`, or zero unless `active`.
//! The three controls come one clock before `code`, and the output one clock after it.

use crate::kit::*;

/// Rotates a stored complex value by quarter turns.
#[derive(ClockedBlock)]
pub struct Rotator {
    pub clock: Clocking,
    pub active: Flag,
    pub swap: Flag,
    pub turn: Wire,
    pub code: [Wire; 2],
    pub value: [Wire; 2],
    /// From the lowest bit: negate the real part, negate the imaginary part, cross the parts, mute.
    controls: Register<i64>,
    negate_bit: [Constant; 2],
    chosen: [Wire; 2],
    turned: [Register<i64>; 2],
}

impl Rotator {
    pub fn new(code_bits: u32) -> Self {
        let (code, value) = (signed(code_bits), signed(code_bits + 1));
        Self {
            clock: Clocking::input(),
            active: Flag::input(),
            swap: Flag::input(),
            turn: Wire::input(unsigned(2)),
            code: rails(|| Wire::input(code)),
            value: rails(|| Wire::output(value)),
            controls: Register::data(unsigned(4)),
            negate_bit: [0, 1].map(Constant::new),
            chosen: rails(|| Wire::local(code)),
            turned: rails(|| Register::data(value)),
        }
    }
}

impl Logic for Rotator {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, controls, turned[0], turned[1]);
        self.controls.d.next = ((self.active.val().to_bits() ^ 1) << 3)
            | ((self.swap.val().to_bits() ^ (self.turn.val() & 1)) << 2)
            | (self.turn.val() ^ (self.turn.val() >> 1));
        if self.controls.q.val().get_bit(2) {
            self.chosen[0].next = self.code[1].val();
            self.chosen[1].next = self.code[0].val();
        } else {
            self.chosen[0].next = self.code[0].val();
            self.chosen[1].next = self.code[1].val();
        }
        for rail in 0..2 {
            if self.controls.q.val().get_bit(3) {
                self.turned[rail].d.next = 0;
            } else if self.controls.q.val().get_bit(self.negate_bit[rail].val()) {
                self.turned[rail].d.next = (!self.chosen[rail].val() << 1) | 1;
            } else {
                self.turned[rail].d.next = (self.chosen[rail].val() << 1) | 1;
            }
            self.value[rail].next = self.turned[rail].q.val();
        }
    }
}
