//! The leaf for several ROMs that have one address. Side by side they fill a block RAM's width.

use super::ast::{Verilog, VerilogExpression, VerilogStatement};
use super::rom::memory;
use super::{Clocking, Logic, LogicBlock, Wire, WordFormat, block, probe, unsigned};
use crate::bits::index_bits;

/// Tables side by side, whose words come one clock after their common address.
#[derive(LogicBlock)]
pub struct WideRom {
    pub clock: Clocking,
    /// Past the last word, `data` is undefined.
    pub address: Wire,
    pub data: Vec<Wire>,
    _tables: Vec<Vec<i64>>,
}

impl WideRom {
    /// The tables are equally long.
    pub fn new(tables: impl IntoIterator<Item = (WordFormat, Vec<i64>)>) -> Self {
        let (data, tables): (_, Vec<Vec<i64>>) = tables
            .into_iter()
            .map(|(format, words)| (Wire::output(format), words))
            .unzip();
        Self {
            clock: Clocking::input(),
            address: Wire::input(unsigned(index_bits(tables[0].len()))),
            data,
            _tables: tables,
        }
    }

    /// All tables' words at one address, the first lowest.
    fn hexadecimal(&self, address: usize) -> String {
        let parts = self.data.iter().zip(&self._tables);
        let bits: Vec<u32> = parts
            .flat_map(|(data, words)| {
                (0..data.format().bits).map(move |bit| (words[address] >> bit & 1) as u32)
            })
            .collect();
        let digit =
            |bits: &[u32]| char::from_digit(bits.iter().rfold(0, |sum, bit| 2 * sum + bit), 16);
        bits.chunks(4).rev().filter_map(digit).collect()
    }
}

impl Logic for WideRom {
    fn update(&mut self) {
        let is_constant = self._tables[0].len() == 1;
        if is_constant || self.clock.tick.rose() && self.clock.enable.val() {
            let address = if is_constant {
                0
            } else {
                self.address.val() as usize
            };
            for (data, words) in self.data.iter_mut().zip(&self._tables) {
                data.next = words.get(address).copied().unwrap_or_default();
            }
        }
    }

    fn hdl(&self) -> Verilog {
        let names = (0..self.data.len()).map(|index| format!("data${index}"));
        let depth = self._tables[0].len();
        if depth == 1 {
            let constant = |(name, (data, words)): (String, (&Wire, &Vec<i64>))| {
                let word =
                    VerilogExpression::Literal((data.format().truncate(words[0]) as u64).into());
                VerilogStatement::Assignment(VerilogExpression::Signal(name), word)
            };
            return Verilog::Combinatorial(
                names
                    .zip(self.data.iter().zip(&self._tables))
                    .map(constant)
                    .collect(),
            );
        }
        let target = format!("{{{}}}", names.rev().collect::<Vec<_>>().join(", "));
        let bits = self.data.iter().map(|data| data.format().bits).sum();
        Verilog::Custom(memory(
            &target,
            bits,
            (0..depth).map(|address| self.hexadecimal(address)),
            false,
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kit::{cycle, signed};

    #[test]
    fn words_lie_side_by_side_with_the_first_lowest() {
        let mut rom = WideRom::new([
            (signed(3), vec![1, -2]),
            (unsigned(62), vec![0, 1 << 61 | 1]),
        ]);
        (rom.clock.enable.next, rom.address.next) = (true, 1);
        cycle(&mut rom, |rom| &mut rom.clock.tick);
        assert_eq!([rom.data[0].val(), rom.data[1].val()], [-2, 1 << 61 | 1]);
        let verilog = crate::export("rom", &rom);
        assert!(
            verilog.contains("words[1] = 65'h1000000000000000e;"),
            "{verilog}"
        );
    }
}
