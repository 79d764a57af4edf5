//! One round of the self-test: sums a fixed number of symbols, and compares with the model's sum.

use super::checksum::{Checksum, ChecksumRegister};
use super::settings::BoardSettings;
use crate::blocks::general::Counter;
use crate::blocks::output::OutputWord;
use crate::kit::*;
use crate::socket::sample_words;

/// Compares the checksum of a round's samples with the model's.
#[derive(LogicBlock)]
pub(super) struct SelfTest {
    /// A reset starts the next round.
    pub clock: Clocking,
    pub valid: Flag,
    pub samples: Vec<Wire>,
    /// High from a few clocks after the round's last sample.
    pub done: Flag,
    pub agrees: Flag,
    fields: OutputWord,
    expected: Constant,
    /// The beat as one word: see [`Checksum::add_beat`].
    folding: Wire,
    ending: Flag,
    /// These three are registers only where there are several lanes to fold.
    folded: Register<i64>,
    adding: Register<bool>,
    ends_symbol: Register<bool>,
    sum: ChecksumRegister,
    symbols: Counter,
    ended: Register<bool>,
    compared: Register<bool>,
    equal: Register<bool>,
}

impl SelfTest {
    pub fn new(lanes: usize, settings: &BoardSettings) -> Self {
        let (fields, stages) = (OutputWord::new(), usize::from(lanes > 1));
        Self {
            clock: Clocking::input(),
            valid: Flag::input(),
            samples: sample_words(lanes, Direction::In),
            done: Flag::output(),
            agrees: Flag::output(),
            fields,
            expected: Constant::new(settings.checksum),
            folding: Wire::local(fields.codes.format()),
            ending: Flag::local(),
            folded: Register::data(fields.codes.format()).stages(stages),
            adding: Register::control(BIT).stages(stages),
            ends_symbol: Register::data(BIT).stages(stages),
            sum: ChecksumRegister::new(Checksum::SAMPLES),
            symbols: Counter::new(settings.symbols),
            ended: Register::control(BIT),
            compared: Register::control(BIT),
            equal: Register::data(BIT),
        }
    }
}

impl Logic for SelfTest {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, folded, adding, ends_symbol);
        clock!(self, clock, sum, symbols, ended, compared, equal);
        self.folding.next = 0;
        self.ending.next = false;
        for lane in 0..self.samples.len() {
            self.folding.next = ((self.folding.val() << 1) | (self.folding.val() >> 31))
                ^ self.samples[lane].val()
                ^ (self.samples[lane].val() >> 32);
            self.ending.next =
                self.ending.val() | (self.samples[lane].val() >> self.fields.last).any();
        }
        self.folded.d.next = self.folding.val();
        self.ends_symbol.d.next = self.ending.val();
        self.adding.d.next = self.valid.val();

        self.sum.add.next = self.adding.q.val() & !self.ended.q.val();
        self.sum.word.next = self.folded.q.val();
        self.symbols.advance.next = self.adding.q.val() & self.ends_symbol.q.val();
        self.ended.d.next =
            self.ended.q.val() | (self.symbols.advance.val() & self.symbols.last.val());

        self.equal.d.next = self.sum.value.val() == self.expected.val();
        self.compared.d.next = self.ended.q.val();
        self.done.next = self.compared.q.val();
        self.agrees.next = self.equal.q.val();
    }
}
