//! Counts the samples of each run and the runs of each symbol.
//!
//! A run is a stretch of samples that are all made in the same way. A small ROM lists the runs, and is
//! read one run ahead. Either it is played in a circle, or each symbol says where its runs start, which
//! takes a clock more. A symbol starts one clock after `symbol_waits`, or straight after the one before.

use super::counter::Counter;
use crate::bits::index_bits;
use crate::kit::*;

/// One entry of the ROM.
#[derive(Clone, Copy)]
pub struct RunEntry {
    pub length: usize,
    pub ends_symbol: bool,
    /// Whatever the parent wants to know of the run.
    pub role: i64,
}

bit_fields! {
    struct EntryWord(length_bits: u32, role_bits: u32) {
        /// Samples after the first.
        more: length_bits,
        single: 1,
        ends_symbol: 1,
        role: role_bits,
    }
}

/// Steps through the samples and runs of each waiting symbol.
#[derive(ClockedBlock)]
pub struct RunCounter {
    pub clock: Clocking,
    pub symbol_waits: Flag,
    pub first_run: Wire,
    /// The waiting symbol is taken at the next enabled clock.
    pub takes_symbol: Flag,
    pub running: Flag,
    /// A sample would end at this clock, if one were playing.
    pub last_clock: Flag,
    pub sample_end: Flag,
    /// A sample ends, or none plays.
    pub step: Flag,
    pub first_sample: Flag,
    /// The sample is its run's last, and its symbol's. Both stay high while no symbol plays.
    pub run_done: Flag,
    pub symbol_done: Flag,
    /// Samples of the run after this one.
    pub remaining: Wire,
    pub role: Wire,
    pub coming_role: Wire,
    /// The ROM's read enable and address, for others to follow.
    pub fetch: Flag,
    pub run: Wire,
    circle: Optional<Counter>,
    next_run: Register<i64>,
    /// The ROM shows a run that has not been played.
    primed: Register<bool>,
    /// That run is not its symbol's last.
    continues: Flag,
    may_start: Flag,
    runs: Rom,
    proceed: Flag,
    is_running: Register<bool>,
    is_first: Register<bool>,
    at_run_end: Register<bool>,
    in_last_run: Register<bool>,
    count: Register<i64>,
    current_role: Register<i64>,
    fields: EntryWord,
}

impl RunCounter {
    pub fn new(runs: &[RunEntry], role: WordFormat, in_a_circle: bool) -> Self {
        let run = unsigned(index_bits(runs.len()));
        let longest = runs.iter().map(|entry| entry.length).max().unwrap_or(1);
        let fields = EntryWord::new(index_bits(longest), role.bits);
        let word = |entry: &RunEntry| {
            (entry.length as i64 - 1) << fields.more
                | (entry.length == 1) << fields.single
                | entry.ends_symbol << fields.ends_symbol
                | entry.role << fields.role
        };
        let high_at_reset = || Register::data(BIT).reset_to(true).gated();
        Self {
            clock: Clocking::input(),
            symbol_waits: Flag::input(),
            first_run: Wire::input(run),
            takes_symbol: Flag::output(),
            running: Flag::output(),
            last_clock: Flag::input(),
            sample_end: Flag::output(),
            step: Flag::output(),
            first_sample: Flag::output(),
            run_done: Flag::output(),
            symbol_done: Flag::output(),
            remaining: Wire::output(fields.more.format()),
            role: Wire::output(role),
            coming_role: Wire::output(role),
            fetch: Flag::output(),
            run: Wire::output(run),
            circle: Optional::when(in_a_circle, || Counter::new(runs.len())),
            next_run: Register::data(run)
                .stages(usize::from(!in_a_circle))
                .gated(),
            primed: Register::control(BIT).gated(),
            continues: Flag::local(),
            may_start: Flag::local(),
            runs: Rom::new(fields.format(), runs.iter().map(word).collect::<Vec<_>>()).gated(),
            proceed: Flag::local(),
            is_running: Register::control(BIT).gated(),
            is_first: Register::data(BIT).gated(),
            at_run_end: high_at_reset(),
            in_last_run: high_at_reset(),
            count: Register::data(fields.more.format()).gated(),
            current_role: Register::data(role).gated(),
            fields,
        }
    }
}

impl Logic for RunCounter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, next_run, primed, runs, is_running, is_first);
        clock!(self, clock, at_run_end, in_last_run, count, current_role);
        self.running.next = self.is_running.q.val();
        self.first_sample.next = self.is_first.q.val();
        self.run_done.next = self.at_run_end.q.val();
        self.remaining.next = self.count.q.val();
        self.role.next = self.current_role.q.val();
        self.coming_role.next = self.runs.data.val() >> self.fields.role;

        // The samples of a run.
        self.sample_end.next = self.running.val() & self.last_clock.val();
        self.step.next = self.last_clock.val() | !self.running.val();
        self.symbol_done.next = self.run_done.val() & self.in_last_run.q.val();
        if self.circle.present.val() {
            self.may_start.next = self.symbol_waits.val();
        } else {
            self.may_start.next = self.primed.q.val();
        }
        self.proceed.next = !self.symbol_done.val() | self.may_start.val();
        self.is_running.load.next = self.step.val();
        self.is_running.d.next = self.proceed.val();
        self.is_first.load.next = self.step.val();
        self.is_first.d.next = self.symbol_done.val();
        self.count.load.next = self.step.val();
        self.at_run_end.load.next = self.step.val() & self.proceed.val();
        if self.run_done.val() {
            self.count.d.next = self.runs.data.val() >> self.fields.more;
            self.at_run_end.d.next = (self.runs.data.val() >> self.fields.single).any();
        } else {
            self.count.d.next = self.count.q.val() - 1;
            self.at_run_end.d.next = self.count.q.val() == 1;
        }

        // The runs of a symbol.
        self.in_last_run.load.next = self.step.val() & self.proceed.val() & self.run_done.val();
        self.in_last_run.d.next = (self.runs.data.val() >> self.fields.ends_symbol).any();
        self.current_role.load.next = self.step.val() & self.run_done.val();
        self.current_role.d.next = self.coming_role.val();
        self.fetch.next = self.in_last_run.load.val() | !self.primed.q.val();
        self.continues.next = self.primed.q.val() & !self.in_last_run.d.val();
        self.primed.load.next = self.fetch.val();
        if self.circle.present.val() {
            clock!(self, clock, circle);
            self.circle.advance.next = self.fetch.val();
            self.run.next = self.circle.value.val();
            self.primed.d.next = true;
            self.takes_symbol.next =
                self.step.val() & self.symbol_done.val() & self.symbol_waits.val();
            self.next_run.d.next = 0;
        } else {
            if self.continues.val() {
                self.run.next = self.next_run.q.val();
            } else {
                self.run.next = self.first_run.val();
            }
            self.primed.d.next = self.continues.val() | self.symbol_waits.val();
            self.takes_symbol.next =
                self.fetch.val() & !self.continues.val() & self.symbol_waits.val();
            self.next_run.d.next = self.run.val() + 1;
        }
        self.next_run.load.next = self.fetch.val();
        self.runs.read.next = self.fetch.val();
        self.runs.address.next = self.run.val();
    }
}
