//! LUT1: for each term lane, its row's stored value at this sample, and the swap and the quarter
//! turns that undo the mirroring and the folding.
//!
//! `words` come one clock after `cues`, and count only where they hold a key. The codes come
//! `latency()` clocks after `cues`. A core that repeats its input has no ROM here, and every code is 0.

use super::{Cues, RowRom, RowValue};
use crate::bits::{index_bits, pack};
use crate::kit::*;
use crate::plan::{Layout, Plan, Weighting};

#[derive(ClockedBlock)]
pub struct RowTable {
    pub clock: Clocking,
    pub cues: Cues,
    pub words: Vec<Wire>,
    pub rows: Vec<RowValue>,
    column: Register<i64>,
    slot: Register<i64>,
    shifts: Register<i64>,
    reflected: Register<bool>,
    picks: Vec<Wire>,
    roms: Vec<RowRom>,
    /// A further stage, for codes that travel to many lanes.
    spread: Vec<Register<i64>>,
    /// `mirrored` in bit 0 and `spin` above it.
    traits: Vec<Rom>,
    spun: Vec<Wire>,
    swaps: Vec<Register<bool>>,
    turns: Vec<Register<i64>>,
    rom_of_lane: Wiring,
    key_shift: Constant,
    slot_bits: Constant,
    key_picks: Choice,
    key_addresses: Choice,
    has_roms: Choice,
    folded: Choice,
    bare_rows: Choice,
    _latency: usize,
}

impl RowTable {
    pub fn new(plan: &Plan, engine: usize, readers: usize) -> Self {
        let (map, rows) = (plan.memory_map(), plan.rows());
        let columns = plan.columns().of_engine(plan.schedule().tail, engine);
        let direct = rows.layout == Layout::Direct;
        let for_keys = usize::from(!rows.are_shared());
        let lookup = RowRom::lookup_clocks(plan);
        let to_traits = for_keys + lookup / 2;
        let spreading = usize::from(readers > 2);
        let latency = for_keys + lookup + 2 + spreading;
        let to_controls = latency - 1 - to_traits;

        let traits = |uses: &Vec<crate::plan::RowUse>| {
            let words: Vec<i64> = uses
                .iter()
                .map(|row| pack(&[(row.mirrored.into(), 1), (row.spin.into(), 2)]))
                .collect();
            Rom::new(unsigned(3), words)
        };
        let lanes = 0..plan.schedule().term_lanes;
        let entry = unsigned(2 * plan.precision().table_bits);
        let slot_bits = index_bits(plan.schedule().term_slots);
        Self {
            clock: Clocking::input(),
            cues: Cues::new(plan, Direction::In),
            words: lanes
                .clone()
                .map(|lane| Wire::input(unsigned(map.word_bits(lane))))
                .collect(),
            rows: RowValue::lanes(plan, Direction::Out),
            column: Register::data(unsigned(index_bits(columns.len()))).stages(for_keys),
            slot: Register::data(unsigned(slot_bits)).stages(for_keys),
            shifts: Register::data(unsigned(2)).stages(to_traits),
            reflected: Register::data(BIT).stages(to_traits),
            picks: vec![Wire::local(unsigned(index_bits(map.uses[0].len()))); lanes.len()],
            roms: (0..map.roms.len())
                .map(|lane| RowRom::new(plan, lane, columns.clone()))
                .collect(),
            spread: map
                .roms
                .iter()
                .map(|_| Register::data(entry).stages(spreading))
                .collect(),
            traits: map.uses.iter().map(traits).collect(),
            spun: vec![Wire::local(unsigned(2)); lanes.len()],
            swaps: lanes
                .clone()
                .map(|_| Register::data(BIT).stages(to_controls))
                .collect(),
            turns: lanes
                .map(|_| Register::data(unsigned(2)).stages(to_controls))
                .collect(),
            rom_of_lane: map.rom_of_lane.iter().copied().collect(),
            key_shift: Constant::new(1 + map.point_bits),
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

impl Logic for RowTable {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, column, slot, shifts, reflected);
        self.column.d.next = self.cues.column.val();
        self.slot.d.next = self.cues.term_slot.val();
        self.shifts.d.next = self.cues.shifts.val();
        self.reflected.d.next = self.cues.reflected.val();
        for i in 0..self.picks.len() {
            if self.key_picks.val() {
                self.picks[i].next = ((self.words[i].val() >> self.key_shift.val())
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
                self.roms[i].key.next = self.words[i].val() >> self.key_shift.val();
            } else {
                self.roms[i].key.next = 0;
            }
            self.spread[i].d.next = self.roms[i].code.val();
        }
        for i in 0..self.rows.len() {
            clock!(self, clock, traits[i], swaps[i], turns[i]);
            self.traits[i].address.next = self.picks[i].val();
            if self.folded.val() {
                self.swaps[i].d.next =
                    self.traits[i].data.val().get_bit(0) ^ self.reflected.q.val();
                // spin × shifts modulo 4, in gates: Yosys would spend a multiplier on it.
                self.spun[i].next = (self.shifts.q.val() & -((self.traits[i].data.val() >> 1) & 1))
                    ^ ((self.shifts.q.val() << 1) & (self.traits[i].data.val() >> 1));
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
