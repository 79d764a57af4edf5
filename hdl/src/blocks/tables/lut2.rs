//! LUT2: the phasor of a phase, as two odd signed numbers, from a ROM of one octant.
//!
//! An odd octant reads the ROM backwards and swaps the parts. The entry at 45° would be one past a
//! power of two, so it is a constant instead.

use super::buses::Entry;
use super::octant_split::OctantSplit;
use crate::bits::index_bits;
use crate::blocks::general::Rotator;
use crate::kit::*;
use crate::plan::Phases;

/// LUT2, which turns a phase into a phasor.
#[derive(ClockedBlock)]
pub struct Lut2 {
    pub clock: Clocking,
    pub phase: Wire,
    pub phasor: [Wire; 2],
    split: OctantSplit,
    address: Register<i64>,
    on_diagonal: Register<bool>,
    octant: Register<i64>,
    rom: Rom,
    /// Block RAM is slow to its output, so this register has nothing before it and little after.
    read: Register<i64>,
    entry: Register<i64>,
    rotator: Rotator,
    eighth: Constant,
    diagonal: Constant,
    fields: Entry,
}

impl Lut2 {
    pub fn new(phases: &Phases, phasor_bits: u32) -> Self {
        let code_bits = phasor_bits - 2;
        let fields = Entry::new(code_bits);
        let entry = fields.format();
        let words: Vec<i64> = phases
            .octant
            .iter()
            .map(|&phasor| fields.pack(phasor))
            .collect();
        let eighth = phases.turn / 8;
        Self {
            clock: Clocking::input(),
            phase: Wire::input(unsigned(index_bits(phases.turn))),
            phasor: rails(|| Wire::output(signed(phasor_bits))),
            split: OctantSplit::new(phases.turn),
            address: Register::data(unsigned(index_bits(eighth))),
            on_diagonal: Register::data(BIT).stages(3),
            octant: Register::data(unsigned(3)).stages(3),
            rom: Rom::new(entry, &words[..eighth]),
            read: Register::data(entry),
            entry: Register::data(entry),
            rotator: Rotator::new(code_bits + 1),
            eighth: Constant::new(eighth),
            diagonal: Constant::new(words[eighth]),
            fields,
        }
    }

    pub fn latency(&self) -> usize {
        self.split.latency() + 5
    }
}

impl Logic for Lut2 {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self,
            clock,
            split,
            address,
            on_diagonal,
            octant,
            rom,
            read,
            entry,
            rotator
        );
        self.split.phase.next = self.phase.val();
        self.octant.d.next = self.split.octant.val();
        self.on_diagonal.d.next =
            self.split.octant.val().get_bit(0) & (self.split.offset.val() == 0);
        if self.split.octant.val().get_bit(0) {
            self.address.d.next = self.eighth.val() - self.split.offset.val();
        } else {
            self.address.d.next = self.split.offset.val();
        }
        self.rom.address.next = self.address.q.val();
        self.read.d.next = self.rom.data.val();
        if self.on_diagonal.q.val() {
            self.entry.d.next = self.diagonal.val();
        } else {
            self.entry.d.next = self.read.q.val();
        }
        self.rotator.active.next = true;
        self.rotator.swap.next = self.octant.q.val().get_bit(0);
        self.rotator.turn.next = self.octant.q.val() >> 1;
        self.rotator.code[0].next = self.entry.q.val() >> self.fields.re;
        self.rotator.code[1].next = self.entry.q.val() >> self.fields.im;
        for rail in 0..2 {
            self.phasor[rail].next = self.rotator.value[rail].val();
        }
    }
}
