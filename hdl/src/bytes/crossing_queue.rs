//! The queue between the two clocks. Neither end may be reset while the other is in use, which the
//! reset handshake sees to.

use super::gray_pointer::GrayPointer;
use crate::kit::*;
use crate::socket::sample_words;

/// A freed word is known to the writer about eight clocks after it was written. Twice that keeps up
/// a word a clock, and is one LUT RAM deep.
const ADDRESS_BITS: u32 = 4;

/// Carries output beats from one clock to another.
#[derive(LogicBlock)]
pub(super) struct CrossingQueue {
    pub write_clock: Clocking,
    pub offered: Flag,
    pub has_room: Flag,
    pub incoming: Vec<Wire>,
    pub read_clock: Clocking,
    pub valid: Flag,
    pub ready: Flag,
    pub outgoing: Vec<Wire>,
    writer: GrayPointer,
    reader: GrayPointer,
    rams: Vec<Ram>,
    presenting: Register<bool>,
}

impl CrossingQueue {
    pub fn new(lanes: usize) -> Self {
        let incoming = sample_words(lanes, Direction::In);
        let ram = |word: &Wire| Ram::new(word.format(), ADDRESS_BITS).gated().dual_clock();
        Self {
            write_clock: Clocking::input(),
            offered: Flag::input(),
            has_room: Flag::output(),
            read_clock: Clocking::input(),
            valid: Flag::output(),
            ready: Flag::input(),
            outgoing: sample_words(lanes, Direction::Out),
            writer: GrayPointer::writer(ADDRESS_BITS),
            reader: GrayPointer::reader(ADDRESS_BITS),
            rams: incoming.iter().map(ram).collect(),
            presenting: Register::control(BIT),
            incoming,
        }
    }
}

impl Logic for CrossingQueue {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, write_clock, writer);
        self.writer.other_place.next = self.reader.place.val();
        self.writer.advance.next = self.writer.may_advance.val() & self.offered.val();
        self.has_room.next = self.writer.may_advance.val();

        clock!(self, read_clock, reader, presenting);
        self.reader.other_place.next = self.writer.place.val();
        self.reader.advance.next =
            self.reader.may_advance.val() & (self.ready.val() | !self.presenting.q.val());
        self.presenting.d.next =
            self.reader.advance.val() | (self.presenting.q.val() & !self.ready.val());
        self.valid.next = self.presenting.q.val();

        for lane in 0..self.rams.len() {
            clock!(self, write_clock, rams[lane]);
            self.rams[lane].write.next = self.writer.advance.val();
            self.rams[lane].write_address.next = self.writer.address.val();
            self.rams[lane].write_data.next = self.incoming[lane].val();
            self.rams[lane].read_tick.next = self.read_clock.tick.val();
            self.rams[lane].read.next = self.reader.advance.val();
            self.rams[lane].address.next = self.reader.address.val();
            self.outgoing[lane].next = self.rams[lane].data.val();
        }
    }
}
