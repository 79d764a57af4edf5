//! LUT1: for each term lane, its row's stored value at this sample, and the swap and the quarter
//! turns that undo the mirroring and the folding.
//!
//! `words` come one clock after `strobes`, and count only where they hold a key. The codes come
//! `latency()` clocks after `strobes`. A core that repeats its input has no ROM here, and every code is 0.

use super::buses::{RowValue, Strobes, TermWord, term_words};
use super::lut1_rom::Lut1Rom;
use crate::bits::index_bits;
use crate::kit::*;
use crate::plan::{Layout, Plan, RowUse, Weighting};

bit_fields! {
    /// How an input's row follows from the stored one, as in [`RowUse`].
    struct Symmetry() {
        mirrored: 1,
        spin: 2,
    }
}

/// LUT1, the stored rows of the prototype sub-band.
#[derive(ClockedBlock)]
pub struct Lut1 {
    pub clock: Clocking,
    pub strobes: Strobes,
    pub words: Vec<Wire>,
    pub rows: Vec<RowValue>,
    column: Register<i64>,
    slot: Register<i64>,
    shifts: Register<i64>,
    reflected: Register<bool>,
    picks: Vec<Wire>,
    roms: Vec<Lut1Rom>,
    /// A further stage, for codes that travel to many lanes.
    spread: Vec<Register<i64>>,

    symmetries: Vec<Rom>,
    spun: Vec<Wire>,
    swaps: Vec<Register<bool>>,
    turns: Vec<Register<i64>>,
    rom_of_lane: Wiring,
    word: TermWord,
    symmetry: Symmetry,
    slot_bits: Constant,
    key_picks: Choice,
    key_addresses: Choice,
    has_roms: Choice,
    folded: Choice,
    bare_rows: Choice,
    _latency: usize,
}

impl Lut1 {
    pub fn new(plan: &Plan, path: usize, readers: usize) -> Self {
        let (map, rows) = (plan.memory_map(), plan.rows());
        let columns = plan.schedule().columns_of(plan.columns(), path);
        let direct = rows.layout == Layout::Direct;
        let for_keys = usize::from(!rows.are_shared());
        let lookup = Lut1Rom::lookup_clocks(plan);
        let to_symmetries = for_keys + lookup / 2;
        let spreading = usize::from(readers > 2);
        let latency = for_keys + lookup + 2 + spreading;
        let to_controls = latency - 1 - to_symmetries;

        let symmetry = Symmetry::new();
        let symmetries = |uses: &Vec<RowUse>| {
            let words: Vec<i64> = uses
                .iter()
                .map(|row| row.mirrored << symmetry.mirrored | i64::from(row.spin) << symmetry.spin)
                .collect();
            Rom::new(symmetry.format(), words)
        };
        let lanes = 0..plan.schedule().term_lanes;
        let entry = unsigned(2 * plan.precision().table_bits);
        let slot_bits = index_bits(plan.schedule().term_slots);
        Self {
            clock: Clocking::input(),
            strobes: Strobes::new(plan, Direction::In),
            words: term_words(plan, Direction::In),
            rows: RowValue::lanes(plan, Direction::Out),
            column: Register::data(unsigned(index_bits(columns.len()))).stages(for_keys),
            slot: Register::data(unsigned(slot_bits)).stages(for_keys),
            shifts: Register::data(unsigned(2)).stages(to_symmetries),
            reflected: Register::data(BIT).stages(to_symmetries),
            picks: vec![Wire::local(unsigned(index_bits(map.uses[0].len()))); lanes.len()],
            roms: (0..map.roms.len())
                .map(|lane| Lut1Rom::new(plan, lane, columns.clone()))
                .collect(),
            spread: map
                .roms
                .iter()
                .map(|_| Register::data(entry).stages(spreading))
                .collect(),
            symmetries: map.uses.iter().map(symmetries).collect(),
            spun: vec![Wire::local(unsigned(2)); lanes.len()],
            swaps: lanes
                .clone()
                .map(|_| Register::data(BIT).stages(to_controls))
                .collect(),
            turns: lanes
                .map(|_| Register::data(unsigned(2)).stages(to_controls))
                .collect(),
            rom_of_lane: map.rom_of_lane.iter().copied().collect(),
            word: TermWord::new(plan),
            symmetry,
            slot_bits: Constant::new(slot_bits),
            key_picks: Choice::new(rows.has_bypass && !direct),
            key_addresses: Choice::new(direct),
            has_roms: Choice::new(!map.roms.is_empty()),
            folded: Choice::new(matches!(rows.layout, Layout::Tones | Layout::Mixtures)),
            bare_rows: Choice::new(plan.weighting() == Weighting::Product),
            _latency: latency,
        }
    }

    pub fn latency(&self) -> usize {
        self._latency
    }
}

impl Logic for Lut1 {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, column, slot, shifts, reflected);
        self.column.d.next = self.strobes.column.val();
        self.slot.d.next = self.strobes.term_slot.val();
        self.shifts.d.next = self.strobes.shifts.val();
        self.reflected.d.next = self.strobes.reflected.val();
        for i in 0..self.picks.len() {
            if self.key_picks.val() {
                self.picks[i].next = ((self.words[i].val() >> self.word.key)
                    << self.slot_bits.val())
                    | self.slot.q.val();
            } else {
                self.picks[i].next = self.slot.q.val();
            }
        }
        for i in 0..self.roms.len() {
            clock!(self, clock, roms[i], spread[i]);
            self.roms[i].pick.next = self.picks[i].val();
            self.roms[i].column.next = self.column.q.val();
            if self.key_addresses.val() {
                self.roms[i].key.next = self.words[i].val() >> self.word.key;
            } else {
                self.roms[i].key.next = 0;
            }
            self.spread[i].d.next = self.roms[i].code.val();
        }
        for i in 0..self.rows.len() {
            clock!(self, clock, symmetries[i], swaps[i], turns[i]);
            self.symmetries[i].address.next = self.picks[i].val();
            if self.folded.val() {
                self.swaps[i].d.next = (self.symmetries[i].data.val() >> self.symmetry.mirrored)
                    .any()
                    ^ self.reflected.q.val();
                // spin × shifts modulo 4, in gates: Yosys would spend a multiplier on it.
                self.spun[i].next = (self.shifts.q.val()
                    & -((self.symmetries[i].data.val() >> self.symmetry.spin) & 1))
                    ^ ((self.shifts.q.val() << 1)
                        & (self.symmetries[i].data.val() >> self.symmetry.spin));
            } else {
                self.swaps[i].d.next = false;
                self.spun[i].next = 0;
            }
            if self.bare_rows.val() {
                // A swap is a conjugate and a quarter turn. Only a row with 1 + j in it wants that turn.
                self.turns[i].d.next = self.spun[i].val() - self.swaps[i].d.val().to_bits();
            } else {
                self.turns[i].d.next = self.spun[i].val();
            }
            self.rows[i].swap.next = self.swaps[i].q.val();
            self.rows[i].turn.next = self.turns[i].q.val();
            if self.has_roms.val() {
                self.rows[i].code.next = self.spread[self.rom_of_lane[i]].q.val();
            } else {
                self.rows[i].code.next = 0;
            }
        }
    }
}
