//! Keeps each symbol's tail, and adds it onto the head of the next. Latency 3.

use crate::bits::index_bits;
use crate::kit::*;

/// Adds each symbol's tail onto the head of the next.
#[derive(ClockedBlock)]
pub struct Overlap {
    pub clock: Clocking,
    /// `sample` is one of a symbol's head, and `ends_symbol` follows each head before the next.
    pub in_head: Flag,
    pub ends_symbol: Flag,
    pub sample: [Wire; 2],
    pub keep: Flag,
    pub tail: [Wire; 2],
    pub sum: [Wire; 2],
    /// A symbol has been sent since reset, so there is a tail.
    has_tail: Register<bool>,
    adding: Register<bool>,
    write_address: Register<i64>,
    read_address: Register<i64>,
    tails: [Ram; 2],
    addends: [Register<i64>; 2],
    late_samples: [Register<i64>; 2],
    sums: [Register<i64>; 2],
}

impl Overlap {
    pub const LATENCY: usize = 3;

    pub fn new(format: WordFormat, tail_length: usize) -> Self {
        // With a word to spare, the next tail can be written while this one is read.
        let address_bits = index_bits(tail_length + 1);
        Self {
            clock: Clocking::input(),
            in_head: Flag::input(),
            ends_symbol: Flag::input(),
            sample: rails(|| Wire::input(format)),
            keep: Flag::input(),
            tail: rails(|| Wire::input(format)),
            sum: rails(|| Wire::output(format)),
            has_tail: Register::control(BIT),
            adding: Register::data(BIT),
            write_address: Register::control(unsigned(address_bits)).gated(),
            read_address: Register::control(unsigned(address_bits)).gated(),
            tails: rails(|| Ram::new(format, address_bits)),
            addends: rails(|| Register::data(format)),
            late_samples: rails(|| Register::data(format).stages(2)),
            sums: rails(|| Register::data(format)),
        }
    }
}

impl Logic for Overlap {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, has_tail, adding, write_address, read_address);
        self.has_tail.d.next = self.has_tail.q.val() | self.ends_symbol.val();
        self.adding.d.next = self.in_head.val() & self.has_tail.q.val();
        self.read_address.load.next = self.adding.d.val();
        self.read_address.d.next = self.read_address.q.val() + 1;
        self.write_address.load.next = self.keep.val();
        self.write_address.d.next = self.write_address.q.val() + 1;
        for rail in 0..2 {
            clock!(
                self,
                clock,
                tails[rail],
                addends[rail],
                late_samples[rail],
                sums[rail]
            );
            self.tails[rail].write.next = self.keep.val() & self.clock.enable.val();
            self.tails[rail].write_address.next = self.write_address.q.val();
            self.tails[rail].write_data.next = self.tail[rail].val();
            self.tails[rail].address.next = self.read_address.q.val();
            if self.adding.q.val() {
                self.addends[rail].d.next = self.tails[rail].data.val();
            } else {
                self.addends[rail].d.next = 0;
            }
            self.late_samples[rail].d.next = self.sample[rail].val();
            self.sums[rail].d.next = self.late_samples[rail].q.val() + self.addends[rail].q.val();
            self.sum[rail].next = self.sums[rail].q.val();
        }
    }
}
