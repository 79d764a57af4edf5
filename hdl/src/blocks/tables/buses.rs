//! The words and the bundles of signals that pass between the table engine's blocks.

use num_complex::Complex;

use crate::bits::index_bits;
use crate::kit::*;
use crate::plan::Plan;

bit_fields! {
    /// What the symbol buffer holds once for each sub-band.
    pub struct Header(plan: &Plan) {
        /// Phases of LUT2 that the sub-band advances by in one sample.
        step: index_bits(plan.phases().turn),
        /// Its phase at the first sample after the prefix.
        origin: plan.spec().phase_steps().map_or(0, |_| index_bits(plan.phases().turn)),
        gain: plan.memory_map().gain_bits,
    }
}

bit_fields! {
    /// What the symbol buffer holds for each term.
    pub struct TermWord(plan: &Plan) {
        active: 1,
        /// Quarter turns for each plane, or I and Q.
        point: plan.memory_map().point_bits,
        /// Selects the row: see [`crate::plan::Rows::key_bits`].
        key: plan.memory_map().widest_key_bits(),
    }
}

bit_fields! {
    /// An entry of LUT1 or LUT2: two odd numbers, each without its last bit.
    pub struct Entry(code_bits: u32) {
        re: code_bits,
        im: code_bits,
    }
}

impl Entry {
    pub fn pack(self, value: Complex<i32>) -> i64 {
        i64::from(value.re >> 1) << self.re | i64::from(value.im >> 1) << self.im
    }
}

/// A wire for each term lane's [`TermWord`], no wider than that lane's keys need.
pub fn term_words(plan: &Plan, direction: Direction) -> Vec<Wire> {
    let word = |lane| Wire::new(direction, unsigned(plan.memory_map().word_bits(lane)));
    (0..plan.schedule().term_lanes).map(word).collect()
}

/// A sub-band's place in a lane's symbol buffer: its band slot, above its bank.
fn band_address_format(plan: &Plan) -> WordFormat {
    unsigned(index_bits(plan.schedule().banks) + index_bits(plan.schedule().band_slots))
}

/// What the sequencer tells a path at each clock. Each part of the path delays what it needs.
#[derive(Clone, LogicInterface)]
pub struct Strobes {
    /// The last clock of a term slot.
    pub term_end: Flag,
    pub first_term: Flag,
    /// The last clock of a band slot.
    pub band_end: Flag,
    pub first_band: Flag,
    pub first_sample: Flag,
    /// The last clock of a symbol's first sample.
    pub first_sample_end: Flag,
    pub band_address: Wire,
    pub term_slot: Wire,
    /// As in [`crate::plan::Step`].
    pub row_set: Wire,
    pub column: Wire,
    /// As in [`crate::plan::Run`].
    pub shifts: Wire,
    pub reflected: Flag,
    pub lead: Wire,
}

impl Strobes {
    pub fn new(plan: &Plan, direction: Direction) -> Self {
        let flag = || Flag::new(direction, BIT);
        let columns = (0..plan.schedule().paths()).map(|path| plan.program().most_columns(path));
        let index = |count| Wire::new(direction, unsigned(index_bits(count)));
        Self {
            term_end: flag(),
            first_term: flag(),
            band_end: flag(),
            first_band: flag(),
            first_sample: flag(),
            first_sample_end: flag(),
            band_address: Wire::new(direction, band_address_format(plan)),
            term_slot: index(plan.schedule().term_slots),
            row_set: index(plan.program().row_sets()),
            column: index(columns.fold(1, usize::max)),
            shifts: index(4),
            reflected: flag(),
            lead: index(plan.phases().turn),
        }
    }
}

/// What the dispatcher writes to the symbol buffers.
#[derive(Clone, LogicInterface)]
pub struct Writes {
    pub word_valid: Flag,
    /// A [`TermWord`].
    pub word: Wire,
    pub term_lane: Wire,
    pub term_slot: Wire,
    pub header_valid: Flag,
    pub header: Wire,
    pub band_lane: Wire,
    pub band_address: Wire,
}

impl Writes {
    pub fn new(plan: &Plan, direction: Direction) -> Self {
        let wire = |bits| Wire::new(direction, unsigned(bits));
        Self {
            word_valid: Flag::new(direction, BIT),
            word: Wire::new(direction, TermWord::new(plan).format()),
            term_lane: wire(index_bits(plan.schedule().term_lanes)),
            term_slot: wire(plan.memory_map().slot_bits),
            header_valid: Flag::new(direction, BIT),
            header: Wire::new(direction, Header::new(plan).format()),
            band_lane: wire(index_bits(plan.schedule().band_lanes)),
            band_address: Wire::new(direction, band_address_format(plan)),
        }
    }
}

/// The `planes` of a term whose format leaves so many out.
pub fn plane_mask(plan: &Plan, unused_planes: u32) -> i64 {
    (1 << plan.weighting().planes()) - (1 << unused_planes)
}

/// What LUT1 gives one term lane. The others come one clock before `code`.
#[derive(Clone, LogicInterface)]
pub struct RowValue {
    /// A bit for each plane that counts. None does where the format has no term.
    pub planes: Wire,
    pub swap: Flag,
    pub turn: Wire,
    /// An [`Entry`].
    pub code: Wire,
}

impl RowValue {
    /// One for each term lane.
    pub fn lanes(plan: &Plan, direction: Direction) -> Vec<Self> {
        vec![Self::new(plan, direction); plan.schedule().term_lanes]
    }

    pub fn new(plan: &Plan, direction: Direction) -> Self {
        Self {
            planes: Wire::new(direction, unsigned(plan.weighting().planes())),
            swap: Flag::new(direction, BIT),
            turn: Wire::new(direction, unsigned(2)),
            code: Wire::new(direction, unsigned(2 * plan.precision().table_bits)),
        }
    }
}
