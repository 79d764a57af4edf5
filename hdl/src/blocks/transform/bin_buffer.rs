//! The bins of the symbols that wait, one RAM for each.
//!
//! Reading a bin clears it, so only the bins that a symbol uses need to be written. After a reset a
//! sweep clears them all, and there is no room until it ends. `q` comes two steps after `read`, and is
//! zero where nothing was read.

use crate::bits::index_bits;
use crate::blocks::general::{Counter, Occupancy};
use crate::kit::*;
use crate::plan::Transform;

#[derive(Clone, LogicInterface)]
pub struct BinRead {
    pub valid: Flag,
    pub sweeping: Flag,
    pub last: Flag,
    pub address: Wire,
}

impl BinRead {
    pub fn new(address_bits: u32, direction: Direction) -> Self {
        let flag = || Flag::new(direction, BIT);
        Self {
            valid: flag(),
            sweeping: flag(),
            last: flag(),
            address: Wire::new(direction, unsigned(address_bits)),
        }
    }
}

#[derive(Clone, LogicInterface)]
pub struct BinWrite {
    pub valid: Flag,
    /// The symbol's last beat, whether it is written or not.
    pub last: Flag,
    pub address: Wire,
    /// Both rails.
    pub value: Wire,
}

impl BinWrite {
    pub fn new(plan: &Transform, direction: Direction) -> Self {
        Self {
            valid: Flag::new(direction, BIT),
            last: Flag::new(direction, BIT),
            address: Wire::new(direction, unsigned(index_bits(plan.size()))),
            value: Wire::new(direction, unsigned(2 * plan.bins().bits)),
        }
    }
}

/// Holds the bins of the symbols that wait for the transform.
#[derive(ClockedBlock)]
pub struct BinBuffer {
    pub clock: Clocking,
    pub filling: Flag,
    pub has_room: Flag,
    pub write: BinWrite,
    /// The transform's enable, which the ports below follow.
    pub step: Flag,
    pub symbol_waits: Flag,
    pub takes_symbol: Flag,
    pub read: BinRead,
    pub q: [Wire; 2],
    stepping: Clocking,
    filled: Occupancy,
    waiting: Occupancy,
    vacancy: Register<bool>,
    swept: Register<bool>,
    write_bank: Counter,
    read_bank: Counter,
    numbers: Vec<Constant>,
    rams: Vec<Ram>,
    /// Each RAM's write port.
    writes: Vec<Register<bool>>,
    addresses: Vec<Register<i64>>,
    values: Vec<Register<i64>>,
    chosen: Vec<Register<bool>>,
    results: Vec<Register<i64>>,
    result: Wire,
    fields: [BitField; 2],
}

impl BinBuffer {
    pub fn new(plan: &Transform) -> Self {
        let (banks, write) = (
            plan.architecture().bin_banks,
            BinWrite::new(plan, Direction::In),
        );
        let (address, word) = (write.address.format(), write.value.format());
        let registers = |format| (0..banks).map(|_| Register::data(format)).collect();
        let flags = || (0..banks).map(|_| Register::control(BIT)).collect();
        Self {
            clock: Clocking::input(),
            filling: Flag::input(),
            has_room: Flag::output(),
            write,
            step: Flag::input(),
            symbol_waits: Flag::output(),
            takes_symbol: Flag::input(),
            read: BinRead::new(address.bits, Direction::In),
            q: rails(|| Wire::output(signed(plan.bins().bits))),
            stepping: Clocking::local(),
            filled: Occupancy::new(banks),
            waiting: Occupancy::new(banks),
            vacancy: Register::control(BIT),
            swept: Register::control(BIT),
            write_bank: Counter::new(banks),
            read_bank: Counter::new(banks),
            numbers: (0..banks).map(Constant::new).collect(),
            rams: (0..banks)
                .map(|_| Ram::for_frames(word, plan.size()))
                .collect(),
            writes: flags(),
            addresses: registers(address),
            values: registers(word),
            chosen: flags(),
            results: registers(word),
            result: Wire::local(word),
            fields: BitField::rails(plan.bins().bits),
        }
    }
}

impl Logic for BinBuffer {
    #[hdl_gen]
    fn update(&mut self) {
        self.stepping.tick.next = self.clock.tick.val();
        self.stepping.reset.next = self.clock.reset.val();
        self.stepping.enable.next = self.step.val();
        clock!(self, clock, filled, waiting, vacancy, write_bank);
        clock!(self, stepping, swept, read_bank);
        self.read_bank.advance.next = self.read.valid.val() & self.read.last.val();
        self.write_bank.advance.next = self.write.last.val();
        self.swept.d.next = self.swept.q.val() | (self.read.sweeping.val() & self.read.last.val());
        self.vacancy.d.next = self.step.val() & self.read_bank.advance.val();
        self.filled.up.next = self.filling.val();
        self.filled.down.next = self.vacancy.q.val();
        self.has_room.next = self.swept.q.val() & !self.filled.will_be_full.val();
        self.waiting.up.next = self.write.last.val();
        self.waiting.down.next = self.step.val() & self.takes_symbol.val();
        self.symbol_waits.next = self.waiting.any.val();

        self.result.next = 0;
        for i in 0..self.rams.len() {
            clock!(self, clock, writes[i], addresses[i], values[i]);
            clock!(self, stepping, rams[i], chosen[i], results[i]);
            self.chosen[i].d.next =
                self.read.valid.val() & (self.read_bank.value.val() == self.numbers[i].val());
            if self.chosen[i].d.val() | self.read.sweeping.val() {
                self.writes[i].d.next = self.step.val();
                self.addresses[i].d.next = self.read.address.val();
                self.values[i].d.next = 0;
            } else {
                self.writes[i].d.next =
                    self.write.valid.val() & (self.write_bank.value.val() == self.numbers[i].val());
                self.addresses[i].d.next = self.write.address.val();
                self.values[i].d.next = self.write.value.val();
            }
            self.rams[i].write.next = self.writes[i].q.val();
            self.rams[i].write_address.next = self.addresses[i].q.val();
            self.rams[i].write_data.next = self.values[i].q.val();
            self.rams[i].address.next = self.read.address.val();
            if self.chosen[i].q.val() {
                self.results[i].d.next = self.rams[i].data.val();
            } else {
                self.results[i].d.next = 0;
            }
            self.result.next = self.result.val() | self.results[i].q.val();
        }
        for rail in 0..2 {
            self.q[rail].next = self.result.val() >> self.fields[rail];
        }
    }
}
