//! Input beats in ROM, which are offered in a loop, one a clock.
//!
//! A signal uses few different values of `tdata` and of `tuser`. So each value is stored once, and
//! a beat is only a pair of indices: a few bits, where the port has up to 97.

use std::collections::HashMap;

use lutwave_spec::{Spec, port};

use crate::bits::index_bits;
use crate::blocks::general::Counter;
use crate::kit::*;
use crate::socket::Beat;

bit_fields! {
    /// One stored beat: where its `tdata` and its [`Control`] are.
    struct Entry(data_bits: u32, control_bits: u32) {
        data: data_bits,
        control: control_bits,
    }
}

bit_fields! {
    struct Control() {
        user: port::RESTART.end() as u32,
        last: 1,
    }
}

/// The contents of the ROMs that hold a sequence of beats.
#[derive(Clone, Debug)]
pub struct StoredBeats {
    fields: Entry,
    entries: Vec<i64>,
    data: Vec<i64>,
    controls: Vec<i64>,
}

impl StoredBeats {
    /// Each beat is its `tdata`, `tuser` and `tlast`. `None` if there are no beats.
    pub fn new(beats: impl IntoIterator<Item = (u32, u64, bool)>) -> Option<Self> {
        let control = Control::new();
        let words = beats.into_iter().map(|(data, user, last)| {
            let flags = (user as i64) << control.user | last << control.last;
            (i64::from(data), flags)
        });
        let (data, controls): (Vec<_>, Vec<_>) = words.unzip();
        let ((data, data_indices), (controls, indices)) = (distinct(&data), distinct(&controls));
        let fields = Entry::new(index_bits(data.len()), index_bits(controls.len()));
        let entry = |(data, control): (i64, i64)| data << fields.data | control << fields.control;
        let entries: Vec<_> = data_indices.into_iter().zip(indices).map(entry).collect();
        (!entries.is_empty()).then_some(Self {
            fields,
            entries,
            data,
            controls,
        })
    }

    /// The memory that they take. Synthesis drops a column of a ROM in which all bits are equal.
    pub fn bits(&self) -> usize {
        let size = |words: &Vec<i64>| {
            let varying = words.iter().fold(0, |mask, word| mask | word ^ words[0]);
            words.len() * varying.count_ones() as usize
        };
        size(&self.entries) + size(&self.data) + size(&self.controls)
    }
}

/// Each value once, and for each word its index among those.
fn distinct(words: &[i64]) -> (Vec<i64>, Vec<i64>) {
    let (mut values, mut places) = (Vec::new(), HashMap::new());
    let index = |&word: &i64| {
        *places.entry(word).or_insert_with(|| {
            values.push(word);
            values.len() as i64 - 1
        })
    };
    let indices = words.iter().map(index).collect();
    (values, indices)
}

/// Offers the stored beats in turn, for ever.
#[derive(LogicBlock)]
pub(super) struct Store {
    pub clock: Clocking,
    pub offered: Flag,
    pub beat: Beat,
    pub has_room: Flag,
    entry_fields: Entry,
    control_fields: Control,
    pipeline: Clocking,
    address: Counter,
    entries: Rom,
    entry: Register<i64>,
    data_values: Rom,
    control_values: Rom,
    data: Register<i64>,
    control: Register<i64>,
    filled: Register<bool>,
}

impl Store {
    /// Two ROMs in a row, each with a register after it.
    const LATENCY: usize = 4;

    pub fn new(spec: &Spec, stored: &StoredBeats) -> Self {
        let (beat, control) = (Beat::new(spec, Direction::Out), Control::new());
        Self {
            clock: Clocking::input(),
            offered: Flag::output(),
            has_room: Flag::input(),
            entry_fields: stored.fields,
            control_fields: control,
            pipeline: Clocking::local(),
            address: Counter::new(stored.entries.len()),
            entries: Rom::new(stored.fields.format(), &stored.entries[..]),
            entry: Register::data(stored.fields.format()),
            data_values: Rom::new(beat.data.format(), &stored.data[..]),
            control_values: Rom::new(control.format(), &stored.controls[..]),
            data: Register::data(beat.data.format()),
            control: Register::data(control.format()),
            filled: Register::control(BIT).stages(Self::LATENCY),
            beat,
        }
    }
}

impl Logic for Store {
    #[hdl_gen]
    fn update(&mut self) {
        self.pipeline.tick.next = self.clock.tick.val();
        self.pipeline.reset.next = self.clock.reset.val();
        self.pipeline.enable.next = self.has_room.val() | !self.filled.q.val();
        clock!(self, pipeline, address, entries, entry, filled);
        clock!(self, pipeline, data_values, control_values, data, control);
        self.address.advance.next = true;
        self.filled.d.next = true;
        self.entries.address.next = self.address.value.val();
        self.entry.d.next = self.entries.data.val();
        self.data_values.address.next = self.entry.q.val() >> self.entry_fields.data;
        self.control_values.address.next = self.entry.q.val() >> self.entry_fields.control;
        self.data.d.next = self.data_values.data.val();
        self.control.d.next = self.control_values.data.val();

        self.offered.next = self.filled.q.val();
        self.beat.data.next = self.data.q.val();
        self.beat.user.next = self.control.q.val() >> self.control_fields.user;
        self.beat.last.next = (self.control.q.val() >> self.control_fields.last).any();
    }
}
