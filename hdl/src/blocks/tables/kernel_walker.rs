//! One term lane of a LUT1 that is made of kernels. Each term walks through its kernel, and the terms
//! of a lane take turns, so their places circulate through a delay line.
//!
//! A first ROM gives the walks of the symbol's format, prefix and `bypass`, a second each slot's walk,
//! and a third the kernels. `word` comes one clock after `strobes`, and the code `latency()` after them.

use super::buses::{Entry, RowValue, Strobes, TermWord, plane_mask};
use super::phase_accumulator::PhaseAccumulator;
use crate::bits::{index_bits, unsigned_bits};
use crate::blocks::general::DelayLine;
use crate::kit::*;
use crate::plan::{Plan, StoredWalk};

bit_fields! {
    struct Group(plan: &Plan, walks: usize) {
        first: index_bits(walks),
        count: unsigned_bits(plan.schedule().term_slots),
        planes: plan.weighting().planes(),
    }
}

bit_fields! {
    /// A place in a kernel, or a step through it.
    struct Place(offset_bits: u32) {
        turn: 2,
        offset: offset_bits,
    }
}

bit_fields! {
    /// The kernel of a walk, and how it is read.
    struct Course(entries: usize, offset_bits: u32) {
        base: index_bits(entries),
        length: offset_bits + 1,
        is_circle: 1,
        swapped: 1,
    }
}

/// Reads each term's row from a kernel.
#[derive(ClockedBlock)]
pub struct KernelWalker {
    pub clock: Clocking,
    pub strobes: Strobes,
    pub word: Wire,
    pub row: RowValue,
    row_set: Register<i64>,
    groups: Rom,
    slot: Register<i64>,
    walk_address: Register<i64>,
    planes: Register<i64>,
    late_planes: Register<i64>,
    /// A [`Course`], a start and a step.
    walks: WideRom,
    walk: Vec<Register<i64>>,
    advance: Register<bool>,
    first_sample: Register<bool>,
    onward: Wire,
    wrapped: Wire,
    turned: Wire,
    place: Register<i64>,
    waiting: DelayLine,
    base: Register<i64>,
    address: Register<i64>,
    kernels: Rom,
    entry: Register<i64>,
    swap: Register<bool>,
    turn: Register<i64>,
    key: BitField,
    key_bits: Constant,
    group: Group,
    course: Course,
    fields: Place,
    sign: Constant,
    _latency: usize,
}

impl KernelWalker {
    /// `None` if LUT1 is not made of kernels.
    pub fn new(plan: &Plan, lane: usize, sample: usize) -> Option<Self> {
        let (table, schedule, strobes) = (
            plan.walk_table(lane, sample)?,
            plan.schedule(),
            Strobes::new(plan, Direction::In),
        );
        let (for_keys, offset_bits) = (
            usize::from(plan.memory_map().picks_bypass),
            table.offset_bits(),
        );
        let (group, fields) = (Group::new(plan, table.walks.len()), Place::new(offset_bits));
        let (course, entry) = (
            Course::new(table.entries.len(), offset_bits),
            Entry::new(plan.precision().table_bits),
        );
        let groups = table.groups.iter().map(|one| {
            (one.first as i64) << group.first
                | (one.count as i64) << group.count
                | plane_mask(plan, one.unused_planes) << group.planes
        });
        let place = |(turn, offset): (usize, usize)| {
            (turn as i64) << fields.turn | (offset as i64) << fields.offset
        };
        let words = |walk: &StoredWalk| {
            let kernel = (walk.base as i64) << course.base | (walk.length as i64) << course.length;
            [
                kernel | walk.is_circle << course.is_circle | walk.swapped << course.swapped,
                place(walk.start),
                place(walk.step),
            ]
        };
        let formats = [course.format(), fields.format(), fields.format()];
        let tables = (0..3).map(|part| {
            (
                formats[part],
                table.walks.iter().map(|walk| words(walk)[part]).collect(),
            )
        });
        let (slots, to_walk) = (schedule.band_slots * schedule.term_slots, for_keys + 4);
        Some(Self {
            clock: Clocking::input(),
            word: Wire::input(unsigned(plan.memory_map().word_bits(lane))),
            row: RowValue::new(plan, Direction::Out),
            row_set: Register::data(strobes.row_set.format()).stages(for_keys),
            groups: Rom::new(group.format(), groups.collect::<Vec<_>>()),
            slot: Register::data(strobes.term_slot.format()).stages(for_keys + 1),
            strobes,
            walk_address: Register::data(group.first.format()),
            planes: Register::data(group.planes.format()),
            late_planes: Register::data(group.planes.format()).stages(5),
            walks: WideRom::new(tables),
            walk: formats.into_iter().map(Register::data).collect(),
            advance: PhaseAccumulator::advance_register(slots).stages(to_walk),
            first_sample: Register::data(BIT).stages(to_walk),
            onward: Wire::local(unsigned(offset_bits + 1)),
            wrapped: Wire::local(unsigned(offset_bits + 2)),
            turned: Wire::local(unsigned(2)),
            place: Register::data(fields.format()).gated(),
            waiting: DelayLine::new(fields.format(), slots - 1),
            base: Register::data(course.base.format()),
            address: Register::data(course.base.format()),
            kernels: Rom::new(
                entry.format(),
                table
                    .entries
                    .iter()
                    .map(|&value| entry.pack(value))
                    .collect::<Vec<_>>(),
            ),
            entry: Register::data(entry.format()),
            swap: Register::data(BIT).stages(3),
            turn: Register::data(unsigned(2)).stages(2),
            key: TermWord::new(plan).key,
            key_bits: Constant::new(for_keys),
            group,
            course,
            fields,
            sign: Constant::new(offset_bits + 1),
            _latency: to_walk + 4,
        })
    }

    pub fn latency(&self) -> usize {
        self._latency
    }
}

impl Logic for KernelWalker {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self,
            clock,
            row_set,
            groups,
            slot,
            walk_address,
            planes,
            late_planes,
            walks,
            advance
        );
        clock!(
            self,
            clock,
            first_sample,
            place,
            waiting,
            base,
            address,
            kernels,
            entry,
            swap,
            turn
        );
        self.row_set.d.next = self.strobes.row_set.val();
        self.slot.d.next = self.strobes.term_slot.val();
        self.advance.d.next = self.strobes.term_end.val();
        self.first_sample.d.next = self.strobes.first_sample.val();
        self.groups.address.next =
            (self.row_set.q.val() << self.key_bits.val()) | (self.word.val() >> self.key);
        self.walk_address.d.next = (self.groups.data.val() >> self.group.first) + self.slot.q.val();
        if self.slot.q.val() < (self.groups.data.val() >> self.group.count) {
            self.planes.d.next = self.groups.data.val() >> self.group.planes;
        } else {
            self.planes.d.next = 0;
        }
        self.late_planes.d.next = self.planes.q.val();
        self.walks.address.next = self.walk_address.q.val();
        for i in 0..self.walk.len() {
            clock!(self, clock, walk[i]);
            self.walk[i].d.next = self.walks.data[i].val();
        }

        self.waiting.shift.next = self.advance.q.val();
        self.waiting.d.next = self.place.q.val();
        self.onward.next = (self.waiting.q.val() >> self.fields.offset)
            + (self.walk[2].q.val() >> self.fields.offset);
        self.wrapped.next = self.onward.val() - (self.walk[0].q.val() >> self.course.length);
        self.turned.next =
            (self.waiting.q.val() >> self.fields.turn) + (self.walk[2].q.val() >> self.fields.turn);
        self.place.load.next = self.advance.q.val();
        if self.first_sample.q.val() {
            self.place.d.next = self.walk[1].q.val();
        } else if self.wrapped.val().get_bit(self.sign.val()) {
            self.place.d.next =
                (self.onward.val() << self.fields.offset) | (self.turned.val() << self.fields.turn);
        } else {
            self.place.d.next = (self.wrapped.val() << self.fields.offset)
                | ((self.turned.val() + (self.walk[0].q.val() >> self.course.is_circle))
                    << self.fields.turn);
        }

        self.base.d.next = self.walk[0].q.val() >> self.course.base;
        self.address.d.next = self.base.q.val() + (self.place.q.val() >> self.fields.offset);
        self.kernels.address.next = self.address.q.val();
        self.entry.d.next = self.kernels.data.val();
        self.swap.d.next = (self.walk[0].q.val() >> self.course.swapped).any();
        self.turn.d.next = self.place.q.val() >> self.fields.turn;
        self.row.planes.next = self.late_planes.q.val();
        self.row.swap.next = self.swap.q.val();
        self.row.turn.next = self.turn.q.val();
        self.row.code.next = self.entry.q.val();
    }
}
