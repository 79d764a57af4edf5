//! Whole frames on their way to the player: written by address in any order, and read by address.
//!
//! It holds its writer, through `advance`, only when a value is about to find no bank free. `q` comes
//! two enabled clocks after `address`.

use crate::bits::index_bits;
use crate::blocks::general::{Counter, Occupancy};
use crate::kit::*;

/// Holds finished frames until they have been played.
#[derive(ClockedBlock)]
pub struct FrameBuffer {
    pub clock: Clocking,
    /// The writer may move. It comes straight from a register.
    pub advance: Flag,
    /// The writer does move, and the four ports below with it.
    pub step: Flag,
    pub valid: Flag,
    pub last: Flag,
    pub write_address: Wire,
    pub d: [Wire; 2],
    /// The player's enable, which the ports below follow.
    pub playing: Flag,
    pub frame_waits: Flag,
    pub takes_frame: Flag,
    /// This is the frame's last read.
    pub ends_frame: Flag,
    pub address: Wire,
    pub q: [Wire; 2],
    writer: Clocking,
    reader: Clocking,
    may_move: Register<bool>,
    filled: Occupancy,
    waiting: Occupancy,
    vacancy: Register<bool>,
    writing: Register<bool>,
    completing: Register<bool>,
    late_address: Register<i64>,
    value: Register<i64>,
    write_bank: Counter,
    read_bank: Counter,
    ram: Ram,
    read: Register<i64>,
    fields: [BitField; 2],
    address_bits: Constant,
}

impl FrameBuffer {
    pub const READ_LATENCY: usize = 2;

    pub fn new(bits: u32, length: usize, banks: usize) -> Self {
        let (address, word) = (unsigned(index_bits(length)), unsigned(2 * bits));
        Self {
            clock: Clocking::input(),
            advance: Flag::output(),
            step: Flag::input(),
            valid: Flag::input(),
            last: Flag::input(),
            write_address: Wire::input(address),
            d: rails(|| Wire::input(signed(bits))),
            playing: Flag::input(),
            frame_waits: Flag::output(),
            takes_frame: Flag::input(),
            ends_frame: Flag::input(),
            address: Wire::input(address),
            q: rails(|| Wire::output(signed(bits))),
            writer: Clocking::local(),
            reader: Clocking::local(),
            may_move: Register::data(BIT).reset_to(true),
            filled: Occupancy::new(banks),
            waiting: Occupancy::new(banks),
            vacancy: Register::control(BIT),
            writing: Register::control(BIT),
            completing: Register::control(BIT),
            late_address: Register::data(address),
            value: Register::data(word),
            write_bank: Counter::new(banks),
            read_bank: Counter::new(banks),
            ram: Ram::for_frames(word, banks << address.bits),
            read: Register::data(word),
            fields: BitField::rails(bits),
            address_bits: Constant::new(address.bits),
        }
    }
}

impl Logic for FrameBuffer {
    #[hdl_gen]
    fn update(&mut self) {
        self.writer.tick.next = self.clock.tick.val();
        self.writer.reset.next = self.clock.reset.val();
        self.writer.enable.next = self.step.val();
        self.reader.tick.next = self.clock.tick.val();
        self.reader.reset.next = self.clock.reset.val();
        self.reader.enable.next = self.playing.val();
        clock!(self, clock, may_move, filled, waiting, vacancy);
        clock!(
            self,
            writer,
            writing,
            completing,
            late_address,
            value,
            write_bank
        );
        clock!(self, reader, read_bank, ram, read);

        self.writing.d.next = self.valid.val();
        self.completing.d.next = self.valid.val() & self.last.val();
        self.late_address.d.next = self.write_address.val();
        self.value.d.next =
            (self.d[0].val() << self.fields[0]) | (self.d[1].val() << self.fields[1]);
        self.write_bank.advance.next = self.completing.q.val();
        self.ram.write.next = self.writing.q.val() & self.step.val();
        self.ram.write_address.next =
            (self.write_bank.value.val() << self.address_bits.val()) | self.late_address.q.val();
        self.ram.write_data.next = self.value.q.val();

        self.filled.up.next = self.completing.q.val() & self.step.val();
        self.filled.down.next = self.vacancy.q.val();
        self.may_move.d.next =
            !(self.filled.will_be_full.val() & (self.valid.val() | self.writing.q.val()));
        self.advance.next = self.may_move.q.val();
        self.waiting.up.next = self.filled.up.val();
        self.waiting.down.next = self.playing.val() & self.takes_frame.val();
        self.frame_waits.next = self.waiting.any.val();
        self.vacancy.d.next = self.playing.val() & self.ends_frame.val();

        self.read_bank.advance.next = self.ends_frame.val();
        self.ram.address.next =
            (self.read_bank.value.val() << self.address_bits.val()) | self.address.val();
        self.read.d.next = self.ram.data.val();
        for rail in 0..2 {
            self.q[rail].next = self.read.q.val() >> self.fields[rail];
        }
    }
}
