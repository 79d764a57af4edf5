//! A queue in a RAM, with a valid/ready handshake on both sides. Latency 2.
//!
//! `sink.ready` comes straight from a register, which costs one word of the depth.

use crate::bits::index_bits;
use crate::kit::*;

/// A first-in, first-out queue.
#[derive(ClockedBlock)]
pub struct Fifo {
    pub clock: Clocking,
    pub sink: Stream,
    pub source: Stream,
    push: Flag,
    pop: Flag,
    ram: Ram,
    write_address: Register<i64>,
    read_address: Register<i64>,
    count: Register<i64>,
    has_room: Register<bool>,
    presenting: Register<bool>,
    nearly_full: Constant,
}

impl Fifo {
    pub const LATENCY: usize = 2;

    /// `depth` is a power of two, 4 or more.
    pub fn new(format: WordFormat, depth: usize) -> Self {
        let address = unsigned(index_bits(depth));
        Self {
            clock: Clocking::input(),
            sink: Stream::sink(format),
            source: Stream::source(format),
            push: Flag::local(),
            pop: Flag::local(),
            ram: Ram::new(format, address.bits).gated(),
            write_address: Register::control(address).gated(),
            read_address: Register::control(address).gated(),
            count: Register::control(address).gated(),
            has_room: Register::data(BIT).reset_to(true),
            presenting: Register::control(BIT),
            nearly_full: Constant::new(depth / 2 - 1),
        }
    }
}

impl Logic for Fifo {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self,
            clock,
            ram,
            write_address,
            read_address,
            count,
            has_room,
            presenting
        );
        self.push.next = self.sink.valid.val() & self.has_room.q.val();
        self.pop.next =
            (self.count.q.val() != 0) & (self.source.ready.val() | !self.presenting.q.val());
        self.ram.write.next = self.push.val() & self.clock.enable.val();
        self.ram.write_address.next = self.write_address.q.val();
        self.ram.write_data.next = self.sink.data.val();
        self.ram.read.next = self.pop.val();
        self.ram.address.next = self.read_address.q.val();
        self.write_address.load.next = self.push.val();
        self.write_address.d.next = self.write_address.q.val() + 1;
        self.read_address.load.next = self.pop.val();
        self.read_address.d.next = self.read_address.q.val() + 1;
        self.count.load.next = self.push.val() ^ self.pop.val();
        if self.push.val() {
            self.count.d.next = self.count.q.val() + 1;
        } else {
            self.count.d.next = self.count.q.val() - 1;
        }
        self.has_room.d.next = (self.count.q.val() >> 1) != self.nearly_full.val();
        self.presenting.d.next =
            self.pop.val() | (self.presenting.q.val() & !self.source.ready.val());
        self.sink.ready.next = self.has_room.q.val();
        self.source.valid.next = self.presenting.q.val();
        self.source.data.next = self.ram.data.val();
    }
}
