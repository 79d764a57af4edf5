//! One round of the self-test: sums a fixed number of symbols, and compares with the model's sum.

use super::checksum::{Checksum, ChecksumRegister};
use crate::blocks::general::Counter;
use crate::blocks::output::OutputWord;
use crate::kit::*;

/// Compares the checksum of a round's samples with the model's.
#[derive(LogicBlock)]
pub(super) struct SelfTest {
    /// A reset starts the next round.
    pub clock: Clocking,
    pub valid: Flag,
    pub sample: Wire,
    /// High from two clocks after the round's last sample.
    pub done: Flag,
    pub agrees: Flag,
    fields: OutputWord,
    expected: Constant,
    sum: ChecksumRegister,
    symbols: Counter,
    ended: Register<bool>,
    compared: Register<bool>,
    equal: Register<bool>,
}

impl SelfTest {
    pub fn new(symbols: usize, expected: u32) -> Self {
        Self {
            clock: Clocking::input(),
            valid: Flag::input(),
            sample: Wire::input(OutputWord::new().format()),
            done: Flag::output(),
            agrees: Flag::output(),
            fields: OutputWord::new(),
            expected: Constant::new(expected),
            sum: ChecksumRegister::new(Checksum::SAMPLES),
            symbols: Counter::new(symbols),
            ended: Register::control(BIT),
            compared: Register::control(BIT),
            equal: Register::data(BIT),
        }
    }
}

impl Logic for SelfTest {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, sum, symbols, ended, compared, equal);
        self.sum.add.next = self.valid.val() & !self.ended.q.val();
        self.sum.word.next = self.sample.val() ^ (self.sample.val() >> 32);
        self.symbols.advance.next =
            self.valid.val() & (self.sample.val() >> self.fields.last).any();
        self.ended.d.next =
            self.ended.q.val() | (self.symbols.advance.val() & self.symbols.last.val());

        self.equal.d.next = self.sum.value.val() == self.expected.val();
        self.compared.d.next = self.ended.q.val();
        self.done.next = self.compared.q.val();
        self.agrees.next = self.equal.q.val();
    }
}
