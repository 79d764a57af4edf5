//! The RAM leaf: one write port and one read port. It powers up as zeros.
//!
//! `clock.enable` holds the read port only. Reading the word that is being written is undefined.

use super::ast::Verilog;
use super::{Clocking, Flag, Logic, LogicBlock, Wire, WordFormat, block, probe, unsigned};
use crate::bits::{deserves_block, index_bits};

/// Gowin's tools give up on a loop of 2000 turns, and Quartus on one of 5000.
const LONGEST_LOOP: usize = 1024;

/// A memory with a write port and a read port, whose word comes one clock after its address.
#[derive(LogicBlock)]
pub struct Ram {
    pub clock: Clocking,
    pub write: Flag,
    pub write_address: Wire,
    pub write_data: Wire,
    /// A second read enable, present after [`Ram::gated`].
    pub read: Flag,
    /// The read port's own clock, present after [`Ram::dual_clock`].
    pub read_tick: Flag,
    pub address: Wire,
    /// The word at `address`, one enabled clock later.
    pub data: Wire,
    _words: Vec<i64>,
    _in_block: bool,
}

impl Ram {
    pub fn new(format: WordFormat, address_bits: u32) -> Self {
        let address = unsigned(address_bits);
        Self {
            clock: Clocking::input(),
            write: Flag::input(),
            write_address: Wire::input(address),
            write_data: Wire::input(format),
            read: Flag::absent(true),
            read_tick: Flag::absent(false),
            address: Wire::input(address),
            data: Wire::output(format),
            _words: vec![0; 1 << address.bits],
            _in_block: false,
        }
    }

    /// A RAM whose depth need not be a power of two. No address may lie past it.
    pub fn with_depth(format: WordFormat, depth: usize) -> Self {
        Self {
            _words: vec![0; depth.max(2)],
            ..Self::new(format, index_bits(depth))
        }
    }

    /// The same for the values of whole symbols. Unless it is tiny, it asks for block RAM.
    pub fn for_frames(format: WordFormat, depth: usize) -> Self {
        Self {
            _in_block: deserves_block(depth),
            ..Self::with_depth(format, depth)
        }
    }

    /// Adds the `read_tick` input.
    pub fn dual_clock(self) -> Self {
        Self {
            read_tick: Flag::input(),
            ..self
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
        let writes = self.clock.tick.rose();
        let reads = match self.read_tick.is_present() {
            true => self.read_tick.rose(),
            false => writes,
        };
        if reads && self.clock.enable.val() && self.read.val() {
            // A design that relied on a collision would fail its tests on this garbage.
            let collides = self.write.val() && self.write_address.val() == self.address.val();
            let word = self._words[self.address.val() as usize];
            self.data.next = if collides { !word } else { word };
        }
        if writes && self.write.val() {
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
        let read_tick = match self.read_tick.is_present() {
            true => "read_tick",
            false => "clock$tick",
        };
        let clear = |start: usize| {
            let end = depth.min(start + LONGEST_LOOP);
            format!(
                "initial begin : clear_from_{start}\n    integer index;\n    \
                 for (index = {start}; index < {end}; index = index + 1) words[index] = 0;\nend\n"
            )
        };
        let clears: String = (0..depth).step_by(LONGEST_LOOP).map(clear).collect();
        let style = if self._in_block {
            ", ram_style = \"block\""
        } else {
            ""
        };
        Verilog::Custom(format!(
            "(* no_rw_check{style} *) reg {range} words [0:{last}];\n\
             {clears}\
             always @(posedge clock$tick) if (write) words[write_address] <= write_data;\n\
             always @(posedge {read_tick}) if ({enable}) data <= words[address];",
            last = depth - 1,
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kit::cycle;

    #[test]
    fn a_write_lands_while_the_read_port_is_held() {
        let mut ram = Ram::new(unsigned(8), 2);
        (ram.write.next, ram.write_address.next, ram.write_data.next) = (true, 3, 77);
        ram.address.next = 3;
        cycle(&mut ram, |ram| &mut ram.clock.tick);
        assert_eq!(ram.data.val(), 0);
        (ram.write.next, ram.clock.enable.next) = (false, true);
        cycle(&mut ram, |ram| &mut ram.clock.tick);
        assert_eq!(ram.data.val(), 77);
    }

    #[test]
    fn short_loops_clear_every_word() {
        let verilog = crate::export("ram", &Ram::new(unsigned(8), 12));
        let bounds = |line: &str| {
            let digits = line.split(|letter: char| !letter.is_ascii_digit());
            let numbers: Vec<usize> = digits.flat_map(str::parse).collect();
            (numbers[0], numbers[1])
        };
        let loops = verilog.lines().filter(|line| line.contains("for ("));
        let expected = (0..4).map(|part| (1024 * part, 1024 * (part + 1)));
        assert!(loops.map(bounds).eq(expected), "{verilog}");
    }
}
