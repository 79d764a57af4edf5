//! The bundles of signals that pass between blocks.

use crate::bits::index_bits;
use crate::kit::*;
use crate::plan::Plan;

/// Bits of a gain on `s_axis_tuser`.
pub const GAIN_BITS: u32 = 12;

/// `m_axis_tdata`, with `m_axis_tuser` and `m_axis_tlast` above it.
pub const OUTPUT_WORD_BITS: u32 = 34;

/// What a sub-band has once: its phase step and, above that, its gain.
pub fn header_format(plan: &Plan) -> Format {
    unsigned(
        index_bits(plan.phases().turn)
            + if plan.spec().core().gain {
                GAIN_BITS
            } else {
                0
            },
    )
}

/// A sub-band's place in a lane's symbol buffer: its bank, above its band slot.
fn band_address_format(plan: &Plan) -> Format {
    unsigned(index_bits(plan.schedule().banks) + index_bits(plan.schedule().band_slots))
}

/// What the sequencer tells an engine at each clock. Each part of the engine delays what it needs.
#[derive(Clone, LogicInterface)]
pub struct Cues {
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
    pub column: Wire,
    /// As in [`crate::plan::Run`].
    pub shifts: Wire,
    pub reflected: Flag,
    pub lead: Wire,
}

impl Cues {
    pub fn new(plan: &Plan, direction: Direction) -> Self {
        let flag = || Flag::new(direction, BIT);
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
            column: index(plan.columns().count),
            shifts: index(4),
            reflected: flag(),
            lead: index(plan.phases().turn),
        }
    }
}

/// What the intake writes to the symbol buffers.
#[derive(Clone, LogicInterface)]
pub struct Writes {
    pub word_valid: Flag,
    /// `active` in bit 0, then the point, then the key.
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
            word: wire(plan.memory_map().widest_word_bits()),
            term_lane: wire(index_bits(plan.schedule().term_lanes)),
            term_slot: wire(plan.memory_map().slot_bits),
            header_valid: Flag::new(direction, BIT),
            header: Wire::new(direction, header_format(plan)),
            band_lane: wire(index_bits(plan.schedule().band_lanes)),
            band_address: Wire::new(direction, band_address_format(plan)),
        }
    }
}

/// What LUT1 gives one term lane. `swap` and `turn` come one clock before `code`.
#[derive(Clone, LogicInterface)]
pub struct RowValue {
    pub swap: Flag,
    pub turn: Wire,
    /// The real part's code, with the imaginary part's above it.
    pub code: Wire,
}

impl RowValue {
    /// One for each term lane.
    pub fn lanes(plan: &Plan, direction: Direction) -> Vec<Self> {
        vec![Self::new(plan, direction); plan.schedule().term_lanes]
    }

    pub fn new(plan: &Plan, direction: Direction) -> Self {
        Self {
            swap: Flag::new(direction, BIT),
            turn: Wire::new(direction, unsigned(2)),
            code: Wire::new(direction, unsigned(2 * plan.precision().table_bits)),
        }
    }
}

/// What goes with a sample that is being computed.
#[derive(Clone, LogicInterface)]
pub struct Marks {
    /// High for one clock a sample.
    pub valid: Flag,
    /// The previous symbol's tail is added to this sample.
    pub head: Flag,
    /// The sample belongs to the tail, and is kept for the next symbol instead of being sent.
    pub tail: Flag,
    /// The symbol's last output sample.
    pub last: Flag,
}

impl Marks {
    pub fn new(direction: Direction) -> Self {
        let flag = || Flag::new(direction, BIT);
        Self {
            valid: flag(),
            head: flag(),
            tail: flag(),
            last: flag(),
        }
    }
}
