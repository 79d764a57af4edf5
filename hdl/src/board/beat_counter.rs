//! Where the pattern's sub-bands and symbols end, when each format has its own number of subcarriers.
//!
//! The next symbol's format is settled a symbol ahead, so that both flags come from registers.

use lutwave_spec::{Format, Spec};

use crate::bits::index_bits;
use crate::blocks::general::Counter;
use crate::kit::*;

bit_fields! {
    /// The length of a format's sub-bands.
    struct Length(bits: u32) {
        before_last: bits,
        is_single: 1,
    }
}

/// Counts beats into sub-bands and symbols, and steps through the formats.
#[derive(LogicBlock)]
pub(super) struct BeatCounter {
    pub clock: Clocking,
    pub advance: Flag,
    /// On a symbol's last beat: the symbol after the next takes the following format.
    pub moves_on: Flag,
    pub format: Wire,
    pub ends_subband: Flag,
    pub ends_symbol: Flag,
    fields: Length,
    numbers: Vec<Constant>,
    lengths: Vec<Constant>,
    ending: Flag,
    coming: Counter,
    current: Register<i64>,
    length: Register<i64>,
    subcarrier: Register<i64>,
    at_last: Register<bool>,
    subband: Counter,
}

impl BeatCounter {
    pub fn new(spec: &Spec, subbands: usize) -> Self {
        let (formats, bits) = (spec.formats(), index_bits(spec.most_subcarriers()));
        let (fields, number) = (Length::new(bits), unsigned(index_bits(formats.len())));
        let length = |format: &Format| {
            let beats = format.waveform().subcarriers as i64;
            (beats - 2) << fields.before_last | (beats == 1) << fields.is_single
        };
        let first = Register::data(fields.format()).reset_to(length(&formats[0]));
        Self {
            clock: Clocking::input(),
            advance: Flag::input(),
            moves_on: Flag::input(),
            format: Wire::output(number),
            ends_subband: Flag::output(),
            ends_symbol: Flag::output(),
            fields,
            numbers: (0..formats.len()).map(Constant::new).collect(),
            lengths: formats.iter().map(length).map(Constant::new).collect(),
            ending: Flag::local(),
            coming: Counter::new(formats.len()),
            current: Register::control(number).gated(),
            length: first.gated(),
            subcarrier: Register::control(unsigned(bits)).gated(),
            at_last: Register::control(BIT).gated(),
            subband: Counter::new(subbands),
        }
    }
}

impl Logic for BeatCounter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, coming, current, length);
        clock!(self, clock, subcarrier, at_last, subband);
        self.ends_subband.next =
            self.at_last.q.val() | (self.length.q.val() >> self.fields.is_single).any();
        self.ends_symbol.next = self.ends_subband.val() & self.subband.last.val();
        self.subcarrier.load.next = self.advance.val();
        self.subcarrier.d.next = self.subcarrier.q.val() + 1;
        if self.ends_subband.val() {
            self.subcarrier.d.next = 0;
        }
        self.at_last.load.next = self.advance.val();
        self.at_last.d.next = !self.ends_subband.val()
            & (self.subcarrier.q.val() == (self.length.q.val() >> self.fields.before_last));
        self.subband.advance.next = self.advance.val() & self.ends_subband.val();

        self.ending.next = self.advance.val() & self.ends_symbol.val();
        self.coming.advance.next = self.ending.val() & self.moves_on.val();
        self.current.load.next = self.ending.val();
        self.current.d.next = self.coming.value.val();
        self.format.next = self.current.q.val();
        self.length.load.next = self.ending.val();
        self.length.d.next = self.lengths[0].val();
        for i in 1..self.lengths.len() {
            if self.coming.value.val() == self.numbers[i].val() {
                self.length.d.next = self.lengths[i].val();
            }
        }
    }
}
