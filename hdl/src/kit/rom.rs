//! The ROM leaf: `data` is the word at `address`, one enabled clock later.

use std::fmt::Write;
use std::sync::Arc;

use super::ast::Verilog;
use super::{Clocking, Flag, Format, Logic, LogicBlock, Wire, block, probe, unsigned};
use crate::bits::index_bits;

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
    pub fn new(format: Format, words: impl Into<Arc<[i64]>>) -> Self {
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
            return Verilog::Custom(format!(
                "// constant\nassign data = {}'h{:x};",
                format.bits,
                format.truncate(only)
            ));
        }
        let mut code = format!(
            "// rom\nreg {} words [0:{}];\n",
            format.range(),
            self._words.len() - 1
        );
        // Yosys takes quadratic time over one long initial block.
        for (line, words) in self._words.chunks(4).enumerate() {
            code.push_str("initial begin");
            for (offset, word) in words.iter().enumerate() {
                let _ = write!(
                    code,
                    " words[{}] = {}'h{:x};",
                    4 * line + offset,
                    format.bits,
                    format.truncate(*word)
                );
            }
            code.push_str(" end\n");
        }
        let enable = if self.read.is_present() {
            "clock$enable && read"
        } else {
            "clock$enable"
        };
        let _ = write!(
            code,
            "always @(posedge clock$tick) if ({enable}) data <= words[address];"
        );
        Verilog::Custom(code)
    }
}
