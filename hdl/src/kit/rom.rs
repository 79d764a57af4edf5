//! The ROM leaf: `data` is the word at `address`, one enabled clock later.

use std::fmt::Write;
use std::sync::Arc;

use super::ast::{Verilog, VerilogExpression, VerilogStatement};
use super::{Clocking, Flag, Logic, LogicBlock, Wire, WordFormat, block, probe, unsigned};
use crate::bits::index_bits;

/// A table, whose word comes one clock after its address.
#[derive(LogicBlock)]
pub struct Rom {
    pub clock: Clocking,
    /// A second enable, present after [`Rom::gated`].
    pub read: Flag,
    /// Past the last word, `data` is undefined.
    pub address: Wire,
    pub data: Wire,
    _words: Arc<[i64]>,
}

impl Rom {
    pub fn new(format: WordFormat, words: impl Into<Arc<[i64]>>) -> Self {
        let words = words.into();
        Self {
            clock: Clocking::input(),
            read: Flag::absent(true),
            address: Wire::input(unsigned(index_bits(words.len()))),
            data: Wire::output(format),
            _words: words,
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

impl Logic for Rom {
    fn update(&mut self) {
        if let [only] = self._words[..] {
            self.data.next = only;
        } else if self.clock.tick.rose() && self.clock.enable.val() && self.read.val() {
            self.data.next = self
                ._words
                .get(self.address.val() as usize)
                .copied()
                .unwrap_or_default();
        }
    }

    fn hdl(&self) -> Verilog {
        let format = self.data.format();
        if let [only] = self._words[..] {
            return Verilog::Combinatorial(vec![VerilogStatement::Assignment(
                VerilogExpression::Signal("data".into()),
                VerilogExpression::Literal((format.truncate(only) as u64).into()),
            )]);
        }
        let words = self
            ._words
            .iter()
            .map(|word| format!("{:x}", format.truncate(*word)));
        Verilog::Custom(memory("data", format.bits, words, self.read.is_present()))
    }
}

/// A memory of these hexadecimal words, which is read into `target`.
pub(super) fn memory(
    target: &str,
    bits: u32,
    words: impl ExactSizeIterator<Item = String>,
    is_gated: bool,
) -> String {
    let last = words.len() - 1;
    let mut code = format!("reg [{}:0] words [0:{last}];\n", bits - 1);
    // Yosys takes quadratic time over one long initial block.
    let per_line = if bits > 64 { 1 } else { 4 };
    for (index, word) in words.enumerate() {
        let open = if index % per_line == 0 {
            "initial begin"
        } else {
            ""
        };
        let close = if (index + 1) % per_line == 0 || index == last {
            " end\n"
        } else {
            ""
        };
        let _ = write!(code, "{open} words[{index}] = {bits}'h{word};{close}");
    }
    let enable = if is_gated {
        "clock$enable && read"
    } else {
        "clock$enable"
    };
    code + &format!("always @(posedge clock$tick) if ({enable}) {target} <= words[address];")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kit::{cycle, signed};

    #[test]
    fn a_word_stands_until_the_next_read() {
        let mut rom = Rom::new(signed(4), [5, -3, 7]).gated();
        rom.clock.enable.next = true;
        let read = |(address, read)| {
            (rom.address.next, rom.read.next) = (address, read);
            cycle(&mut rom, |rom| &mut rom.clock.tick);
            rom.data.val()
        };
        assert_eq!([(1, true), (0, false), (2, true)].map(read), [-3, -3, 7]);
        assert!(crate::export("rom", &rom).contains("words[1] = 4'hd;"));
    }

    #[test]
    fn a_single_word_is_a_constant() {
        let verilog = crate::export("rom", &Rom::new(signed(4), [-3]));
        assert!(verilog.contains("assign data = 13;"), "{verilog}");
    }
}
