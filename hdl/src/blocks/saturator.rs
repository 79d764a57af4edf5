//! Limits a complex value to 16 bits a rail, and says when it did. One clock, or none if the value
//! can never be out of range.

use crate::kit::*;

#[derive(ClockedBlock)]
pub struct Saturator {
    pub clock: Clocking,
    pub wide: [Wire; 2],
    /// I in the low half and Q in the high half.
    pub codes: Wire,
    pub saturated: Flag,
    /// The bits from the 16-bit sign upwards.
    top: [Wire; 2],
    over: [Flag; 2],
    limited: [Register<i64>; 2],
    flag: Register<bool>,
    sign: Constant,
    needed: Choice,
}

impl Saturator {
    pub fn new(wide: Format, needed: bool) -> Self {
        Self {
            clock: Clocking::input(),
            wide: rails(|| Wire::input(wide)),
            codes: Wire::output(unsigned(32)),
            saturated: Flag::output(),
            top: rails(|| Wire::local(signed(wide.bits - 15))),
            over: rails(Flag::local),
            limited: rails(|| Register::data(unsigned(16)).stages(needed.into())),
            flag: Register::data(BIT).stages(needed.into()),
            sign: Constant::new(wide.bits - 1),
            needed: Choice::new(needed),
        }
    }

    pub fn latency(&self) -> usize {
        self.needed.val().into()
    }
}

impl Logic for Saturator {
    #[hdl_gen]
    fn update(&mut self) {
        for rail in 0..2 {
            clock!(self, clock, limited[rail]);
            self.top[rail].next = self.wide[rail].val() >> 15;
            if self.needed.val() {
                self.over[rail].next = (self.top[rail].val() != 0) & (self.top[rail].val() != -1);
                if !self.over[rail].val() {
                    self.limited[rail].d.next = self.wide[rail].val();
                } else if self.wide[rail].val().get_bit(self.sign.val()) {
                    self.limited[rail].d.next = 0x8000;
                } else {
                    self.limited[rail].d.next = 0x7fff;
                }
            } else {
                self.over[rail].next = false;
                self.limited[rail].d.next = self.wide[rail].val();
            }
        }
        clock!(self, clock, flag);
        self.flag.d.next = self.over[0].val() | self.over[1].val();
        self.saturated.next = self.flag.q.val();
        self.codes.next = (self.limited[1].q.val() << 16) | self.limited[0].q.val();
    }
}
