//! Holds a symbol between two passes. Each value goes back to the address that its place came from.
//!
//! `q` comes two steps after `address`, and is zero in the first pass.

use super::interleaver::Interleaver;
use super::position::{LEAD, Pass};
use crate::bits::index_bits;
use crate::blocks::general::Counter;
use crate::kit::*;
use crate::plan::Transform;

/// Holds a symbol between two passes.
#[derive(ClockedBlock)]
pub struct WorkRam {
    pub clock: Clocking,
    pub pass: Pass,
    /// The `valid` of the position that leads `d`.
    pub returning: Flag,
    pub d: [Wire; 2],
    /// The pass's last value comes at the next step.
    pub returned: Flag,
    pub address: Wire,
    pub q: [Wire; 2],
    coming: Register<bool>,
    count: Counter,
    interleaver: Interleaver,
    writing: Register<bool>,
    ram: Ram,
    read: Register<i64>,
    fields: [BitField; 2],
}

impl WorkRam {
    pub fn new(plan: &Transform) -> Self {
        let (passes, bits) = (plan.architecture().passes, plan.pairs()[0].bits);
        Self {
            clock: Clocking::input(),
            pass: Pass::new(passes, Direction::In),
            returning: Flag::input(),
            d: rails(|| Wire::input(signed(bits))),
            returned: Flag::output(),
            address: Wire::input(unsigned(index_bits(plan.size()))),
            q: rails(|| Wire::output(signed(bits))),
            coming: Register::control(BIT).stages(LEAD - 1),
            count: Counter::new(plan.size()),
            interleaver: Interleaver::new(plan, passes - 1),
            writing: Register::control(BIT),
            ram: Ram::for_frames(unsigned(2 * bits), plan.size()),
            read: Register::data(unsigned(2 * bits)),
            fields: BitField::rails(bits),
        }
    }
}

impl Logic for WorkRam {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, coming, count, interleaver, writing, ram, read);
        self.coming.d.next = self.returning.val();
        self.count.advance.next = self.coming.q.val();
        self.returned.next = self.count.last.val();
        self.interleaver.pass.next = self.pass.number.val();
        self.interleaver.count.next = self.count.value.val();
        self.writing.d.next = self.coming.q.val() & !self.pass.last.val();

        // A write is repeated for as long as its step lasts, which does no harm.
        self.ram.write.next = self.writing.q.val();
        self.ram.write_address.next = self.interleaver.address.val();
        self.ram.write_data.next =
            (self.d[0].val() << self.fields[0]) | (self.d[1].val() << self.fields[1]);
        self.ram.address.next = self.address.val();
        if self.pass.first.val() {
            self.read.d.next = 0;
        } else {
            self.read.d.next = self.ram.data.val();
        }
        for rail in 0..2 {
            self.q[rail].next = self.read.q.val() >> self.fields[rail];
        }
    }
}
