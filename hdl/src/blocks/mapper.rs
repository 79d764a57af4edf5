//! A beat's `tdata` as the word that is buffered for its term: `active`, the point, then the key.
//!
//! A compact core turns a label into quarter turns for each QPSK plane. A direct core collects its
//! group's labels into a key. `word` is one clock behind `beat`.

use super::Beat;
use crate::kit::*;
use crate::plan::{Plan, Weighting, plane_turns};

#[derive(LogicBlock)]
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
    /// Addressed by a label, with the subcarrier's parity above it.
    turns: Rom,
    point: Register<i64>,
    key: Register<i64>,
    label_bits: Constant,
    key_shift: Constant,
    has_bypass: Choice,
    has_turns: Choice,
    collects_labels: Choice,
}

impl Mapper {
    pub fn new(plan: &Plan) -> Self {
        let (modulation, map) = (plan.spec().waveform().modulation, plan.memory_map());
        let label_bits = modulation.bits();
        let has_turns = matches!(plan.weighting(), Weighting::Planes(_));
        let addresses = if has_turns { 2 << label_bits } else { 1 };
        let turns = |address: u32| {
            if has_turns {
                plane_turns(modulation, address, address >> label_bits == 1)
            } else {
                0
            }
        };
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
            turns: Rom::new(
                unsigned(map.point_bits),
                (0..addresses).map(turns).map(i64::from).collect::<Vec<_>>(),
            ),
            point: Register::data(unsigned(label_bits)),
            key: Register::data(unsigned(key_bits)).gated(),
            label_bits: Constant::new(label_bits),
            key_shift: Constant::new(1 + map.point_bits),
            has_bypass: Choice::new(plan.rows().has_bypass),
            has_turns: Choice::new(has_turns),
            collects_labels: Choice::new(plan.weighting() == Weighting::Stored),
        }
    }
}

impl Logic for Mapper {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, label, odd, bypassed, active, turns, point, key);
        self.label.load.next = self.beat.taking.val();
        self.label.d.next = self.tdata.val();
        self.odd.d.next = self.beat.coming_subcarrier.val().get_bit(0);
        self.bypassed.load.next = self.beat.taking_header.val();
        self.bypassed.d.next = self.bypass.val() & self.has_bypass.val();

        self.turns.address.next =
            (self.odd.q.val().to_bits() << self.label_bits.val()) | self.label.q.val();
        self.point.d.next = self.label.q.val();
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
        } else if self.has_turns.val() {
            self.word.next = (self.key.q.val() << self.key_shift.val())
                | (self.turns.data.val() << 1)
                | self.active.q.val().to_bits();
        } else {
            self.word.next = (self.key.q.val() << self.key_shift.val())
                | (self.point.q.val() << 1)
                | self.active.q.val().to_bits();
        }
    }
}
