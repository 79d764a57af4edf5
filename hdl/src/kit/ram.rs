//! The RAM leaf: one write port and one read port, on one clock. It powers up as zeros.
//!
//! `clock.enable` holds the read port only. Reading the word that is being written is undefined.

use super::ast::Verilog;
use super::{Clocking, Flag, Format, Logic, LogicBlock, Wire, block, probe, unsigned};

#[derive(LogicBlock)]
pub struct Ram {
    pub clock: Clocking,
    pub write: Flag,
    pub write_address: Wire,
    pub write_data: Wire,
    /// A second read enable, present after [`Ram::gated`].
    pub read: Flag,
    pub address: Wire,
    /// The word at `address`, one enabled clock later.
    pub data: Wire,
    _words: Vec<i64>,
}

impl Ram {
    pub fn new(format: Format, address_bits: u32) -> Self {
        let address = unsigned(address_bits);
        Self {
            clock: Clocking::input(),
            write: Flag::input(),
            write_address: Wire::input(address),
            write_data: Wire::input(format),
            read: Flag::absent(true),
            address: Wire::input(address),
            data: Wire::output(format),
            _words: vec![0; 1 << address.bits],
        }
    }

    /// Adds the `read` input.
    pub fn gated(self) -> Self {
        Self {
            read: Flag::input(),
            ..self
        }
    }
}

impl Logic for Ram {
    fn update(&mut self) {
        if !self.clock.tick.rose() {
            return;
        }
        if self.clock.enable.val() && self.read.val() {
            // A design that relied on a collision would fail its tests on this garbage.
            let collides = self.write.val() && self.write_address.val() == self.address.val();
            let word = self._words[self.address.val() as usize];
            self.data.next = if collides { !word } else { word };
        }
        if self.write.val() {
            self._words[self.write_address.val() as usize] = self.write_data.val();
        }
    }

    fn hdl(&self) -> Verilog {
        let (range, depth) = (self.data.format().range(), self._words.len());
        let enable = if self.read.is_present() {
            "clock$enable && read"
        } else {
            "clock$enable"
        };
        Verilog::Custom(format!(
            "// ram\n\
             (* no_rw_check *) reg {range} words [0:{last}];\n\
             integer index;\n\
             initial for (index = 0; index < {depth}; index = index + 1) words[index] = 0;\n\
             always @(posedge clock$tick) if (write) words[write_address] <= write_data;\n\
             always @(posedge clock$tick) if ({enable}) data <= words[address];",
            last = depth - 1,
        ))
    }
}
