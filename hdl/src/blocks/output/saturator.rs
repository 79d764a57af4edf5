//! Limits a complex value to 16 bits a rail, and says when it did. One clock, or none if the value
//! can never be out of range.

use lutwave_spec::port;

use crate::kit::*;

/// Limits a sample to the range of the output.
#[derive(ClockedBlock)]
pub struct Saturator {
    pub clock: Clocking,
    pub wide: [Wire; 2],
    /// As on `m_axis_tdata`.
    pub codes: Wire,
    pub saturated: Flag,
    /// The bits from the 16-bit sign upwards.
    top: [Wire; 2],
    over: [Flag; 2],
    limited: [Register<i64>; 2],
    flag: Register<bool>,
    fields: [BitField; 2],
    sign: Constant,
    needed: Choice,
}

impl Saturator {
    pub fn new(wide: WordFormat, needed: bool) -> Self {
        Self {
            clock: Clocking::input(),
            wide: rails(|| Wire::input(wide)),
            codes: Wire::output(unsigned(port::Q.end() as u32)),
            saturated: Flag::output(),
            top: rails(|| Wire::local(signed(wide.bits - 15))),
            over: rails(Flag::local),
            limited: rails(|| Register::data(unsigned(16)).stages(needed.into())),
            flag: Register::data(BIT).stages(needed.into()),
            fields: [port::I.into(), port::Q.into()],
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
        self.codes.next = (self.limited[0].q.val() << self.fields[0])
            | (self.limited[1].q.val() << self.fields[1]);
    }
}
