//! Plays waiting symbols: counts the slots of each sample, and walks the paths through their columns.
//!
//! A symbol's first strobe comes two clocks after its `commit`, or straight after the symbol before it.

use super::buses::Strobes;
use super::column_counter::ColumnCounter;
use crate::bits::index_bits;
use crate::blocks::general::{Counter, Occupancy, RunCounter, RunEntry};
use crate::kit::*;
use crate::plan::{Plan, Run, TailTiming};

bit_fields! {
    /// What a run is to its symbol.
    struct Role() {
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
    runs: RunCounter,
    column_counters: Vec<ColumnCounter>,
    fields: Role,
    band_slot_bits: Constant,
    buffer_in_registers: Choice,
}

/// One run of the program.
struct Step {
    /// What each path plays, with its lead.
    runs: [(Run, usize); 2],
    entry: RunEntry,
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
            let entry = RunEntry {
                length: run.length,
                ends_symbol: index + 1 == runs.len(),
                role: (index + 1 == pattern.runs.len()) << fields.ends_output
                    | (index == 0 && pattern.tail.is_some()) << fields.head
                    | (index == pattern.runs.len()) << fields.tail,
            };
            // A second path's work counts during the first run only, which is as long as the tail.
            let beside = (pattern.tail.unwrap_or(run), wave.fft_size);
            steps.push(Step {
                runs: [(run, pattern.lead), beside],
                entry,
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
        let entries: Vec<_> = steps.iter().map(|step| step.entry).collect();
        let column_counter = |path: usize| {
            let runs: Vec<_> = steps.iter().map(|step| step.runs[path]).collect();
            ColumnCounter::new(plan, path, &runs)
        };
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
            runs: RunCounter::new(&entries, fields.format()),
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
        clock!(self, clock, term_clock, term_slot, band_slot, bank, runs);

        // The slots of a sample.
        self.band_end.next = self.term_clock.last.val() & self.term_slot.last.val();
        self.runs.last_clock.next = self.band_end.val() & self.band_slot.last.val();
        self.sample_end.next = self.runs.sample_end.val();
        self.term_clock.advance.next = self.runs.running.val();
        self.term_slot.advance.next = self.runs.running.val() & self.term_clock.last.val();
        self.band_slot.advance.next = self.runs.running.val() & self.band_end.val();

        // The symbols.
        self.runs.symbol_waits.next = self.waiting.any.val();
        self.bank.advance.next = self.sample_end.val() & self.runs.symbol_done.val();
        self.waiting.up.next = self.commit.val();
        self.waiting.down.next = self.clock.enable.val() & self.runs.takes_symbol.val();
        if self.buffer_in_registers.val() {
            self.vacancy.d.next =
                self.clock.enable.val() & self.sample_end.val() & self.runs.first_sample.val();
        } else {
            self.vacancy.d.next = self.clock.enable.val() & self.bank.advance.val();
        }
        self.vacated.next = self.vacancy.q.val();

        self.is_last.next =
            self.runs.run_done.val() & (self.runs.role.val() >> self.fields.ends_output).any();
        self.in_head.next = (self.runs.role.val() >> self.fields.head).any();
        self.in_tail.next = (self.runs.role.val() >> self.fields.tail).any();
        for i in 0..self.column_counters.len() {
            clock!(self, clock, column_counters[i]);
            self.column_counters[i].fetch.next = self.runs.fetch.val();
            self.column_counters[i].run.next = self.runs.run.val();
            self.column_counters[i].step.next = self.runs.step.val();
            self.column_counters[i].begin_run.next = self.runs.run_done.val();
            self.strobes[i].term_end.next = self.term_clock.last.val();
            self.strobes[i].first_term.next = self.term_slot.first.val();
            self.strobes[i].band_end.next = self.band_end.val();
            self.strobes[i].first_band.next = self.band_slot.first.val();
            self.strobes[i].first_sample.next = self.runs.first_sample.val();
            self.strobes[i].first_sample_end.next =
                self.runs.first_sample.val() & self.sample_end.val();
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
