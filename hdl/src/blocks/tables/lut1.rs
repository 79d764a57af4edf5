//! LUT1: for each term lane, its row's stored value at this sample, and the swap and the quarter
//! turns that undo the mirroring and the folding.
//!
//! `words` come one clock after `strobes`, and count only where they hold a key. The codes come
//! `latency()` clocks after `strobes`. A core that repeats its input has no ROM here, and every code is 0.

use super::buses::{RowValue, Strobes, TermWord, plane_mask, term_words};
use super::lut1_rom::Lut1Rom;
use crate::bits::index_bits;
use crate::kit::*;
use crate::plan::{Layout, Plan, RowUse, Weighting};

bit_fields! {
    /// How an input's row follows from the stored one, as in [`RowUse`].
    struct Symmetry(plan: &Plan) {
mirrored: 1,
spin: 2,
planes: plan.weighting().planes(),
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
    format: Register<i64>,
    shifts: Register<i64>,
    reflected: Register<bool>,
    picks: Vec<Wire>,
    roms: Vec<Lut1Rom>,
    /// A further stage, for codes that travel to many lanes.
    spread: Vec<Register<i64>>,

    symmetries: Vec<Rom>,
    spun: Vec<Wire>,
    planes: Vec<Register<i64>>,
    swaps: Vec<Register<bool>>,
    turns: Vec<Register<i64>>,
    rom_of_lane: Wiring,
    word: TermWord,
    symmetry: Symmetry,
    slot_bits: Constant,
    format_shift: Constant,
    all_planes: Constant,
    has_formats: Choice,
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
        let columns = plan.program().most_columns(path);
        let direct = rows.layout == Layout::Direct;
        let for_keys = usize::from(!map.shares_rows());
        let lookup = Lut1Rom::lookup_clocks(plan);
        let to_symmetries = for_keys + lookup / 2;
        let spreading = usize::from(readers > 2);
        let latency = for_keys + lookup + 2 + spreading;
        let to_controls = latency - 1 - to_symmetries;

        let symmetry = Symmetry::new(plan);
        let word = |(pick, row): (usize, &Option<RowUse>)| {
            let planes = plane_mask(plan, plan.formats()[pick / map.format_picks].unused_planes);
            row.map_or(0, |row| {
                row.mirrored << symmetry.mirrored
                    | i64::from(row.spin) << symmetry.spin
                    | planes << symmetry.planes
            })
        };
        let symmetries = |uses: &Vec<_>| {
            Rom::new(
                symmetry.format(),
                uses.iter().enumerate().map(word).collect::<Vec<_>>(),
            )
        };
        let strobes = Strobes::new(plan, Direction::In);
        let has_formats = plan.formats().len() > 1;
        let lanes = 0..plan.schedule().term_lanes;
        let entry = unsigned(2 * plan.precision().table_bits);
        let slot_bits = index_bits(plan.schedule().term_slots);
        Self {
            clock: Clocking::input(),
            format: Register::data(strobes.row_set.format()).stages(for_keys),
            strobes,
            words: term_words(plan, Direction::In),
            rows: RowValue::lanes(plan, Direction::Out),
            column: Register::data(unsigned(index_bits(columns))).stages(for_keys),
            slot: Register::data(unsigned(slot_bits)).stages(for_keys),
            shifts: Register::data(unsigned(2)).stages(to_symmetries),
            reflected: Register::data(BIT).stages(to_symmetries),
            picks: vec![Wire::local(unsigned(index_bits(map.uses[0].len()))); lanes.len()],
            roms: (0..map.roms.len())
                .map(|lane| Lut1Rom::new(plan, path, lane))
                .collect(),
            spread: map
                .roms
                .iter()
                .map(|_| Register::data(entry).stages(spreading))
                .collect(),
            symmetries: map.uses.iter().map(symmetries).collect(),
            spun: vec![Wire::local(unsigned(2)); lanes.len()],
            planes: lanes
                .clone()
                .map(|_| {
                    Register::data(symmetry.planes.format())
                        .stages(to_controls * usize::from(has_formats))
                })
                .collect(),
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
            format_shift: Constant::new(index_bits(map.format_picks)),
            all_planes: Constant::new(plane_mask(plan, 0)),
            has_formats: Choice::new(has_formats),
            key_picks: Choice::new(map.picks_bypass),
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
        clock!(self, clock, column, slot, format, shifts, reflected);
        self.column.d.next = self.strobes.column.val();
        self.slot.d.next = self.strobes.term_slot.val();
        self.format.d.next = self.strobes.row_set.val();
        self.shifts.d.next = self.strobes.shifts.val();
        self.reflected.d.next = self.strobes.reflected.val();
        for i in 0..self.picks.len() {
            if self.key_picks.val() {
                self.picks[i].next = (self.format.q.val() << self.format_shift.val())
                    | ((self.words[i].val() >> self.word.key) << self.slot_bits.val())
                    | self.slot.q.val();
            } else {
                self.picks[i].next =
                    (self.format.q.val() << self.format_shift.val()) | self.slot.q.val();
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
            clock!(self, clock, symmetries[i], planes[i], swaps[i], turns[i]);
            self.symmetries[i].address.next = self.picks[i].val();
            // With one format, a slot that has no term is never written, and so reads as muted.
            if self.has_formats.val() {
                self.planes[i].d.next = self.symmetries[i].data.val() >> self.symmetry.planes;
            } else {
                self.planes[i].d.next = self.all_planes.val();
            }
            self.rows[i].planes.next = self.planes[i].q.val();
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
