//! A beat's payload as the [`TermWord`] that is buffered for its term.
//!
//! A compact core turns a label into quarter turns for each QPSK plane. A direct core collects its
//! group's labels into a key. `word` is one clock behind `beat`.

use lutwave_spec::Modulation;

use super::buses::TermWord;
use crate::blocks::general::Lookup;
use crate::blocks::input::{Beat, Payload};
use crate::kit::*;
use crate::plan::{Plan, Weighting};

/// Maps a label to the word that picks and rotates a row of LUT1.
#[derive(ClockedBlock)]
pub struct Mapper {
    pub clock: Clocking,
    pub beat: Beat,
    pub payload: Payload,
    /// With `beat`: it is the first of its term.
    pub starts_term: Flag,
    pub word: Wire,

    odd: Register<bool>,
    bypassed: Flag,
    active: Register<bool>,
    /// For each plane, the heaviest lowest: I is negative, and above it Q is negative.
    signs: Wire,
    point: Register<i64>,
    key: Register<i64>,
    label_bits: Constant,
    fields: TermWord,
    has_bypass: Choice,
    has_turns: Choice,
    binary: Lookup,
    turns_odd: Lookup,
    collects_labels: Choice,
}

impl Mapper {
    pub fn new(plan: &Plan) -> Self {
        let (payload, fields) = (
            Payload::new(plan.spec(), Direction::In),
            TermWord::new(plan),
        );
        let label_bits = payload.word.format().bits;
        let by_format = |holds: fn(Modulation) -> bool| {
            let formats = plan.spec().formats().iter();
            Lookup::new(formats.map(|format| usize::from(holds(format.waveform().modulation))))
        };

        Self {
            clock: Clocking::input(),
            beat: Beat::new(plan.spec(), Direction::In),
            payload,
            starts_term: Flag::input(),
            word: Wire::output(fields.format()),

            odd: Register::data(BIT),
            bypassed: Flag::local(),
            active: Register::data(BIT).gated(),
            signs: Wire::local(unsigned(label_bits)),
            point: Register::data(fields.point.format()),
            key: Register::data(fields.key.format()).gated(),
            label_bits: Constant::new(label_bits),
            fields,
            has_bypass: Choice::new(plan.formats().iter().any(|format| format.rows.has_bypass)),
            has_turns: Choice::new(matches!(plan.weighting(), Weighting::Planes(_))),
            binary: by_format(|modulation| modulation.bits() == 1),
            turns_odd: by_format(|modulation| modulation == Modulation::Pi2Bpsk),
            collects_labels: Choice::new(plan.weighting() == Weighting::Stored),
        }
    }
}

impl Logic for Mapper {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, odd, active, point, key);

        self.odd.d.next = self.beat.coming_subcarrier.val().get_bit(0);
        self.binary.index.next = self.payload.format.val();
        self.turns_odd.index.next = self.payload.format.val();
        self.bypassed.next = self.payload.bypass.val() & self.has_bypass.val();

        // Gray coding: a plane's sign is the parity of its axis's bits so far, inverted in every second plane.
        self.signs.next = self.payload.word.val()
            ^ (self.payload.word.val() << 2)
            ^ (self.payload.word.val() << 4)
            ^ (self.payload.word.val() << 6)
            ^ 0xcc;
        if !self.has_turns.val() {
            self.point.d.next = self.payload.word.val();
        } else if self.binary.value.val() != 0 {
            self.point.d.next = (self.payload.word.val() << 1)
                | (self.odd.q.val().to_bits() & self.turns_odd.value.val());
        } else {
            self.point.d.next = self.signs.val() ^ ((self.signs.val() >> 1) & 0x55);
        }
        self.active.load.next = self.beat.valid.val();
        self.key.load.next = self.beat.valid.val();
        if !self.collects_labels.val() {
            self.active.d.next = self.beat.active.val();
            self.key.d.next = self.bypassed.val().to_bits();
        } else if self.starts_term.val() {
            self.active.d.next = self.beat.active.val();
            self.key.d.next =
                (self.bypassed.val().to_bits() << self.label_bits.val()) | self.payload.word.val();
        } else {
            self.active.d.next = self.beat.active.val() & self.active.q.val();
            self.key.d.next = (self.key.q.val() << self.label_bits.val()) | self.payload.word.val();
        }

        self.word.next = (self.active.q.val() << self.fields.active)
            | (self.point.q.val() << self.fields.point)
            | (self.key.q.val() << self.fields.key);
    }
}
