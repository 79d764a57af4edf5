//! LUT1: for each term lane, its row's stored value at this sample, and how to unfold that.
//!
//! `words` come one clock after `strobes`, and count only where they hold a key. The codes come
//! `latency()` clocks after `strobes`. A core that repeats its input has no ROM here, and every code is 0.

use super::buses::{RowValue, Strobes, TermWord, term_words};
use super::lut1_rom::Lut1Rom;
use super::unfolder::Unfolder;
use crate::bits::index_bits;
use crate::kit::*;
use crate::plan::{Layout, Plan};

/// LUT1, the stored rows of the prototype sub-band.
#[derive(ClockedBlock)]
pub struct Lut1 {
    pub clock: Clocking,
    pub common_enable: Flag,
    pub strobes: Strobes,
    pub words: Vec<Wire>,
    pub rows: Vec<RowValue>,
    /// All samples of a beat unfold alike. On one enable, synthesis makes one copy of that.
    common: Clocking,
    column: Register<i64>,
    slot: Register<i64>,
    format: Register<i64>,
    picks: Vec<Wire>,
    roms: Vec<Lut1Rom>,
    unfolder: Unfolder,
    /// The first term lane of each of `roms`.
    lane_of_rom: Wiring,
    /// For each term lane, its one of `roms` and its place in that.
    rom_of_lane: Wiring,
    place_of_lane: Wiring,
    word: TermWord,
    slot_bits: Constant,
    format_shift: Constant,
    key_picks: Choice,
    key_addresses: Choice,
    has_roms: Choice,
    _latency: usize,
}

impl Lut1 {
    pub fn new(plan: &Plan, path: usize, sample: usize, readers: usize) -> Self {
        let (map, strobes) = (plan.memory_map(), Strobes::new(plan, Direction::In));
        // Codes that travel to many lanes get a further stage.
        let (for_keys, stages) = (
            usize::from(!map.shares_rows()),
            1 + usize::from(readers > 2),
        );
        let latency = for_keys + Lut1Rom::lookup_clocks(plan) + 1 + stages;
        let seat = |rom: &usize| {
            let found = |(pack, roms): (usize, &Vec<usize>)| {
                Some((pack, roms.iter().position(|other| other == rom)?))
            };
            map.packs
                .iter()
                .enumerate()
                .find_map(found)
                .unwrap_or_default()
        };
        Self {
            clock: Clocking::input(),
            common_enable: Flag::input(),
            words: term_words(plan, Direction::In),
            rows: RowValue::lanes(plan, Direction::Out),
            common: Clocking::local(),
            column: Register::data(unsigned(index_bits(plan.program().most_columns(path))))
                .stages(for_keys),
            slot: Register::data(strobes.term_slot.format()).stages(for_keys),
            format: Register::data(strobes.row_set.format()).stages(for_keys),
            strobes,
            picks: vec![Wire::local(unsigned(index_bits(map.uses[0].len()))); map.uses.len()],
            roms: map
                .packs
                .iter()
                .map(|pack| Lut1Rom::new(plan, [path, sample], pack, stages))
                .collect(),
            unfolder: Unfolder::new(plan, for_keys, latency - 1),
            lane_of_rom: map.packs.iter().map(|pack| pack[0]).collect(),
            rom_of_lane: map.rom_of_lane.iter().map(|rom| seat(rom).0).collect(),
            place_of_lane: map.rom_of_lane.iter().map(|rom| seat(rom).1).collect(),
            word: TermWord::new(plan),
            slot_bits: Constant::new(index_bits(plan.schedule().term_slots)),
            format_shift: Constant::new(index_bits(map.format_picks)),
            key_picks: Choice::new(map.picks_bypass),
            key_addresses: Choice::new(plan.rows().layout == Layout::Direct),
            has_roms: Choice::new(!map.roms.is_empty()),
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
        self.common.tick.next = self.clock.tick.val();
        self.common.reset.next = self.clock.reset.val();
        self.common.enable.next = self.common_enable.val();
        clock!(self, common, slot, format, unfolder);
        clock!(self, clock, column);
        self.column.d.next = self.strobes.column.val();
        self.slot.d.next = self.strobes.term_slot.val();
        self.format.d.next = self.strobes.row_set.val();
        Strobes::link(&mut self.strobes, &mut self.unfolder.strobes);
        for i in 0..self.picks.len() {
            if self.key_picks.val() {
                self.picks[i].next = (self.format.q.val() << self.format_shift.val())
                    | ((self.words[i].val() >> self.word.key) << self.slot_bits.val())
                    | self.slot.q.val();
            } else {
                self.picks[i].next =
                    (self.format.q.val() << self.format_shift.val()) | self.slot.q.val();
            }
            self.unfolder.picks[i].next = self.picks[i].val();
        }
        for i in 0..self.roms.len() {
            clock!(self, clock, roms[i]);
            self.roms[i].pick.next = self.picks[self.lane_of_rom[i]].val();
            self.roms[i].column.next = self.column.q.val();
            if self.key_addresses.val() {
                self.roms[i].key.next = self.words[self.lane_of_rom[i]].val() >> self.word.key;
            } else {
                self.roms[i].key.next = 0;
            }
        }
        for i in 0..self.rows.len() {
            self.rows[i].planes.next = self.unfolder.row_planes[i].val();
            self.rows[i].swap.next = self.unfolder.row_swaps[i].val();
            self.rows[i].turn.next = self.unfolder.row_turns[i].val();
            if self.has_roms.val() {
                self.rows[i].code.next =
                    self.roms[self.rom_of_lane[i]].codes[self.place_of_lane[i]].val();
            } else {
                self.rows[i].code.next = 0;
            }
        }
    }
}
