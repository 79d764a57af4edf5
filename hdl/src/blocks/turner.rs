//! Turns a stored complex value by quarter turns, with no adder.
//!
//! `code` holds an odd number without its last bit, so inverting it negates the number. The output
//! is j^`turn` times that number, with its parts first exchanged if `swap`, or zero unless `active`.
//! The three controls come one clock before `code`, and the output one clock after it.

use crate::kit::*;

#[derive(LogicBlock)]
pub struct Turner {
    pub clock: Clocking,
    pub active: Flag,
    pub swap: Flag,
    pub turn: Wire,
    pub code: [Wire; 2],
    pub value: [Wire; 2],
    muted: Register<bool>,
    crossed: Register<bool>,
    negated: [Register<bool>; 2],
    chosen: [Wire; 2],
    turned: [Register<i64>; 2],
}

impl Turner {
    pub fn new(code_bits: u32) -> Self {
        let (code, value) = (signed(code_bits), signed(code_bits + 1));
        Self {
            clock: Clocking::input(),
            active: Flag::input(),
            swap: Flag::input(),
            turn: Wire::input(unsigned(2)),
            code: rails(|| Wire::input(code)),
            value: rails(|| Wire::output(value)),
            muted: Register::data(BIT),
            crossed: Register::data(BIT),
            negated: rails(|| Register::data(BIT)),
            chosen: rails(|| Wire::local(code)),
            turned: rails(|| Register::data(value)),
        }
    }
}

impl Logic for Turner {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self, clock, muted, crossed, negated[0], negated[1], turned[0], turned[1]
        );
        self.muted.d.next = !self.active.val();
        self.crossed.d.next = self.swap.val() ^ self.turn.val().get_bit(0);
        self.negated[0].d.next = self.turn.val().get_bit(1) ^ self.turn.val().get_bit(0);
        self.negated[1].d.next = self.turn.val().get_bit(1);
        if self.crossed.q.val() {
            self.chosen[0].next = self.code[1].val();
            self.chosen[1].next = self.code[0].val();
        } else {
            self.chosen[0].next = self.code[0].val();
            self.chosen[1].next = self.code[1].val();
        }
        for rail in 0..2 {
            if self.muted.q.val() {
                self.turned[rail].d.next = 0;
            } else if self.negated[rail].q.val() {
                self.turned[rail].d.next = (!self.chosen[rail].val() << 1) | 1;
            } else {
                self.turned[rail].d.next = (self.chosen[rail].val() << 1) | 1;
            }
            self.value[rail].next = self.turned[rail].q.val();
        }
    }
}
