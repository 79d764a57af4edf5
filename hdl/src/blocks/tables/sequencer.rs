//! Plays waiting symbols: counts the slots of each sample and the samples of each run.
//!
//! A small ROM lists the runs of one cycle of prefixes. A symbol's first strobe comes two clocks after
//! its `commit`, or straight after the symbol before it.

use super::buses::Strobes;
use super::column_counter::ColumnCounter;
use crate::bits::index_bits;
use crate::blocks::general::{Counter, Occupancy};
use crate::kit::*;
use crate::plan::{Plan, Run, TailTiming};

bit_fields! {
    /// What a run is to its symbol.
    struct Role() {
        /// It has one sample.
        single: 1,
        ends_symbol: 1,
        /// It is the last that is sent; a tail may follow.
        ends_output: 1,
        head: 1,
        tail: 1,
    }
}

/// Steps through the slots, samples and runs of each waiting symbol.
#[derive(ClockedBlock)]
pub struct Sequencer {
    pub clock: Clocking,
    /// A whole symbol is in the buffer. It counts while the pipeline is stalled, too.
    pub commit: Flag,
    /// High for one clock when the buffer has room for one more symbol.
    pub vacated: Flag,
    /// One for each path.
    pub strobes: Vec<Strobes>,
    /// The last clock of a sample. The three flags below tell of that sample.
    pub sample_end: Flag,
    /// The previous symbol's tail is added to it.
    pub in_head: Flag,
    /// It belongs to the tail, and is kept for the next symbol instead of being sent.
    pub in_tail: Flag,
    /// It is the symbol's last to be sent.
    pub is_last: Flag,
    unstalled: Clocking,
    waiting: Occupancy,
    vacancy: Register<bool>,

    term_clock: Counter,
    term_slot: Counter,
    band_slot: Counter,
    bank: Counter,
    band_end: Flag,

    next_run: Counter,
    primed: Register<bool>,
    fetch: Flag,
    /// Each run's samples after the first.
    lengths: Rom,

    roles: Rom,
    role: Register<i64>,
    remaining: Register<i64>,
    running: Register<bool>,
    /// These two stay high while no symbol plays.
    run_done: Register<bool>,
    in_last_run: Register<bool>,
    first_sample: Register<bool>,
    step: Flag,
    symbol_done: Flag,
    proceed: Flag,
    column_counters: Vec<ColumnCounter>,
    fields: Role,
    band_slot_bits: Constant,
    buffer_in_registers: Choice,
}

/// One entry of the ROM.
struct Step {
    /// What each path plays, with its lead.
    runs: [(Run, usize); 2],
    role: i64,
}

fn program(plan: &Plan) -> Vec<Step> {
    let wave = plan.spec().waveform();
    let tail_follows = plan.schedule().tail == TailTiming::After;
    let fields = Role::new();
    let mut steps = Vec::new();
    for &prefix in &wave.cyclic_prefix {
        let pattern = plan.columns().pattern(prefix);
        let runs: Vec<Run> = pattern
            .runs
            .iter()
            .copied()
            .chain(pattern.tail.filter(|_| tail_follows))
            .collect();
        for (index, &run) in runs.iter().enumerate() {
            let role = (run.length == 1) << fields.single
                | (index + 1 == runs.len()) << fields.ends_symbol
                | (index + 1 == pattern.runs.len()) << fields.ends_output
                | (index == 0 && pattern.tail.is_some()) << fields.head
                | (index == pattern.runs.len()) << fields.tail;
            // A second path's work counts during the first run only, which is as long as the tail.
            let beside = (pattern.tail.unwrap_or(run), wave.fft_size);
            steps.push(Step {
                runs: [(run, pattern.lead), beside],
                role,
            });
        }
    }
    steps
}

impl Sequencer {
    /// Clocks from `commit` to the first strobe.
    pub const LATENCY: usize = 2;

    pub fn new(plan: &Plan) -> Self {
        let schedule = plan.schedule();
        let (steps, fields) = (program(plan), Role::new());
        let lengths: Vec<i64> = steps
            .iter()
            .map(|step| step.runs[0].0.length as i64 - 1)
            .collect();
        let length = unsigned(index_bits(
            steps
                .iter()
                .map(|step| step.runs[0].0.length)
                .max()
                .unwrap_or(1),
        ));
        let column_counter = |path: usize| {
            let runs: Vec<_> = steps.iter().map(|step| step.runs[path]).collect();
            ColumnCounter::new(plan, path, &runs)
        };
        let high_at_reset = || Register::data(BIT).reset_to(true).gated();
        Self {
            clock: Clocking::input(),
            commit: Flag::input(),
            vacated: Flag::output(),
            strobes: vec![Strobes::new(plan, Direction::Out); schedule.paths()],
            sample_end: Flag::output(),
            in_head: Flag::output(),
            in_tail: Flag::output(),
            is_last: Flag::output(),
            unstalled: Clocking::local(),
            waiting: Occupancy::new(schedule.buffer_capacity()),
            vacancy: Register::control(BIT),
            term_clock: Counter::new(schedule.term_clocks),
            term_slot: Counter::new(schedule.term_slots),
            band_slot: Counter::new(schedule.band_slots),
            bank: Counter::new(schedule.banks),
            band_end: Flag::local(),

            next_run: Counter::new(steps.len()),
            primed: Register::control(BIT),
            fetch: Flag::local(),
            lengths: Rom::new(length, lengths).gated(),
            roles: Rom::new(
                fields.format(),
                steps.iter().map(|step| step.role).collect::<Vec<_>>(),
            )
            .gated(),
            role: Register::data(fields.format()).gated(),
            remaining: Register::data(length).gated(),
            running: Register::control(BIT).gated(),
            run_done: high_at_reset(),
            in_last_run: high_at_reset(),
            first_sample: Register::data(BIT).gated(),
            step: Flag::local(),
            symbol_done: Flag::local(),
            proceed: Flag::local(),
            column_counters: (0..schedule.paths()).map(column_counter).collect(),
            fields,
            band_slot_bits: Constant::new(index_bits(schedule.band_slots)),
            buffer_in_registers: Choice::new(schedule.buffer_in_registers),
        }
    }
}

impl Logic for Sequencer {
    #[hdl_gen]
    fn update(&mut self) {
        self.unstalled.tick.next = self.clock.tick.val();
        self.unstalled.reset.next = self.clock.reset.val();
        self.unstalled.enable.next = true;
        clock!(self, unstalled, waiting, vacancy);
        clock!(
            self, clock, term_clock, term_slot, band_slot, bank, next_run, primed, lengths, roles
        );
        clock!(
            self,
            clock,
            role,
            remaining,
            running,
            run_done,
            in_last_run,
            first_sample
        );

        // The slots of a sample.
        self.band_end.next = self.term_clock.last.val() & self.term_slot.last.val();
        self.sample_end.next =
            self.running.q.val() & self.band_end.val() & self.band_slot.last.val();
        self.term_clock.advance.next = self.running.q.val();
        self.term_slot.advance.next = self.running.q.val() & self.term_clock.last.val();
        self.band_slot.advance.next = self.running.q.val() & self.band_end.val();

        // The samples of a run.
        self.step.next = self.sample_end.val() | !self.running.q.val();
        self.symbol_done.next = self.run_done.q.val() & self.in_last_run.q.val();
        self.proceed.next = !self.symbol_done.val() | self.waiting.any.val();
        self.running.load.next = self.step.val();
        self.running.d.next = self.proceed.val();
        self.first_sample.load.next = self.step.val();
        self.first_sample.d.next = self.symbol_done.val();
        self.remaining.load.next = self.step.val();
        self.run_done.load.next = self.step.val() & self.proceed.val();
        if self.run_done.q.val() {
            self.remaining.d.next = self.lengths.data.val();
            self.run_done.d.next = (self.roles.data.val() >> self.fields.single).any();
        } else {
            self.remaining.d.next = self.remaining.q.val() - 1;
            self.run_done.d.next = self.remaining.q.val() == 1;
        }

        // The runs of a symbol. The ROMs are read one run ahead, first just after reset.
        self.in_last_run.load.next = self.step.val() & self.proceed.val() & self.run_done.q.val();
        self.in_last_run.d.next = (self.roles.data.val() >> self.fields.ends_symbol).any();
        self.role.load.next = self.step.val() & self.run_done.q.val();
        self.role.d.next = self.roles.data.val();
        self.primed.d.next = true;
        self.fetch.next = self.in_last_run.load.val() | !self.primed.q.val();
        self.next_run.advance.next = self.fetch.val();
        self.lengths.read.next = self.fetch.val();
        self.lengths.address.next = self.next_run.value.val();
        self.roles.read.next = self.fetch.val();
        self.roles.address.next = self.next_run.value.val();

        // The symbols.
        self.bank.advance.next = self.sample_end.val() & self.symbol_done.val();
        self.waiting.up.next = self.commit.val();
        self.waiting.down.next = self.clock.enable.val()
            & self.step.val()
            & self.symbol_done.val()
            & self.waiting.any.val();
        if self.buffer_in_registers.val() {
            self.vacancy.d.next =
                self.clock.enable.val() & self.sample_end.val() & self.first_sample.q.val();
        } else {
            self.vacancy.d.next = self.clock.enable.val() & self.bank.advance.val();
        }
        self.vacated.next = self.vacancy.q.val();

        self.is_last.next =
            self.run_done.q.val() & (self.role.q.val() >> self.fields.ends_output).any();
        self.in_head.next = (self.role.q.val() >> self.fields.head).any();
        self.in_tail.next = (self.role.q.val() >> self.fields.tail).any();
        for i in 0..self.column_counters.len() {
            clock!(self, clock, column_counters[i]);
            self.column_counters[i].fetch.next = self.fetch.val();
            self.column_counters[i].run.next = self.next_run.value.val();
            self.column_counters[i].step.next = self.step.val();
            self.column_counters[i].begin_run.next = self.run_done.q.val();
            self.strobes[i].term_end.next = self.term_clock.last.val();
            self.strobes[i].first_term.next = self.term_slot.first.val();
            self.strobes[i].band_end.next = self.band_end.val();
            self.strobes[i].first_band.next = self.band_slot.first.val();
            self.strobes[i].first_sample.next = self.first_sample.q.val();
            self.strobes[i].first_sample_end.next =
                self.first_sample.q.val() & self.sample_end.val();
            self.strobes[i].band_address.next =
                (self.bank.value.val() << self.band_slot_bits.val()) | self.band_slot.value.val();
            self.strobes[i].term_slot.next = self.term_slot.value.val();
            self.strobes[i].column.next = self.column_counters[i].column.val();
            self.strobes[i].shifts.next = self.column_counters[i].shifts.val();
            self.strobes[i].reflected.next = self.column_counters[i].reflected.val();
            self.strobes[i].lead.next = self.column_counters[i].lead.val();
        }
    }
}
