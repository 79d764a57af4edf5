//! A beat's `tdata` as the word that is buffered for its term: `active`, the point, then the key.
//!
//! A compact core turns a label into quarter turns for each QPSK plane. A direct core collects its
//! group's labels into a key. `word` is one clock behind `beat`.

use lutwave_golden::Modulation;

use super::Beat;
use crate::kit::*;
use crate::plan::{Plan, Weighting};

#[derive(ClockedBlock)]
pub struct Mapper {
    pub clock: Clocking,
    pub tdata: Wire,
    pub bypass: Flag,
    pub beat: Beat,
    /// With `beat`: it is the first of its term.
    pub starts_term: Flag,
    pub word: Wire,
    label: Register<i64>,
    odd: Register<bool>,
    bypassed: Register<bool>,
    active: Register<bool>,
    /// For each plane, the heaviest lowest: I is negative, and above it Q is negative.
    signs: Wire,
    point: Register<i64>,
    key: Register<i64>,
    label_bits: Constant,
    key_shift: Constant,
    has_bypass: Choice,
    has_turns: Choice,
    binary: Choice,
    turns_odd: Choice,
    collects_labels: Choice,
}

impl Mapper {
    pub fn new(plan: &Plan) -> Self {
        let (modulation, map) = (plan.spec().waveform().modulation, plan.memory_map());
        let label_bits = modulation.bits();
        let key_bits = map.widest_word_bits() - 1 - map.point_bits;
        Self {
            clock: Clocking::input(),
            tdata: Wire::input(unsigned(label_bits)),
            bypass: Flag::input(),
            beat: Beat::new(plan, Direction::In),
            starts_term: Flag::input(),
            word: Wire::output(unsigned(map.widest_word_bits())),
            label: Register::data(unsigned(label_bits)).gated(),
            odd: Register::data(BIT),
            bypassed: Register::data(BIT).gated(),
            active: Register::data(BIT).gated(),
            signs: Wire::local(unsigned(label_bits)),
            point: Register::data(unsigned(map.point_bits)),
            key: Register::data(unsigned(key_bits)).gated(),
            label_bits: Constant::new(label_bits),
            key_shift: Constant::new(1 + map.point_bits),
            has_bypass: Choice::new(plan.rows().has_bypass),
            has_turns: Choice::new(matches!(plan.weighting(), Weighting::Planes(_))),
            binary: Choice::new(label_bits == 1),
            turns_odd: Choice::new(modulation == Modulation::Pi2Bpsk),
            collects_labels: Choice::new(plan.weighting() == Weighting::Stored),
        }
    }
}

impl Logic for Mapper {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, label, odd, bypassed, active, point, key);
        self.label.load.next = self.beat.taking.val();
        self.label.d.next = self.tdata.val();
        self.odd.d.next = self.beat.coming_subcarrier.val().get_bit(0);
        self.bypassed.load.next = self.beat.taking_header.val();
        self.bypassed.d.next = self.bypass.val() & self.has_bypass.val();

        // Gray coding: a plane's sign is the parity of its axis's bits so far, inverted in every second plane.
        self.signs.next = self.label.q.val()
            ^ (self.label.q.val() << 2)
            ^ (self.label.q.val() << 4)
            ^ (self.label.q.val() << 6)
            ^ 0xcc;
        if !self.has_turns.val() {
            self.point.d.next = self.label.q.val();
        } else if self.binary.val() {
            self.point.d.next =
                (self.label.q.val() << 1) | (self.odd.q.val() & self.turns_odd.val()).to_bits();
        } else {
            self.point.d.next = self.signs.val() ^ ((self.signs.val() >> 1) & 0x55);
        }
        self.active.load.next = self.beat.valid.val();
        self.key.load.next = self.beat.valid.val();
        if !self.collects_labels.val() {
            self.active.d.next = self.beat.active.val();
            self.key.d.next = self.bypassed.q.val().to_bits();
        } else if self.starts_term.val() {
            self.active.d.next = self.beat.active.val();
            self.key.d.next =
                (self.bypassed.q.val().to_bits() << self.label_bits.val()) | self.label.q.val();
        } else {
            self.active.d.next = self.beat.active.val() & self.active.q.val();
            self.key.d.next = (self.key.q.val() << self.label_bits.val()) | self.label.q.val();
        }

        if self.collects_labels.val() {
            self.word.next = (self.key.q.val() << 1) | self.active.q.val().to_bits();
        } else {
            self.word.next = (self.key.q.val() << self.key_shift.val())
                | (self.point.q.val() << 1)
                | self.active.q.val().to_bits();
        }
    }
}
