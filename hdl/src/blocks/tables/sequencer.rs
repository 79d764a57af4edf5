//! Plays waiting symbols: counts the slots of each sample, and walks the paths through their columns.
//!
//! A symbol's first strobe comes `latency()` clocks after its `commit`, or straight after the symbol before it.

use super::buses::Strobes;
use super::column_counter::ColumnCounter;
use super::format_queue::FormatQueue;
use crate::bits::index_bits;
use crate::blocks::general::{Counter, Occupancy, RunCounter, RunEntry};
use crate::blocks::input::{Beat, Payload};
use crate::kit::*;
use crate::plan::{Plan, Step};

bit_fields! {
    /// What a run is to its symbol.
    struct Role(plan: &Plan) {
        /// It is the last that is sent; a tail may follow.
        ends_output: 1,
        /// A bit for each sample of a beat.
        head: plan.spec().samples_per_clock() as u32,
        tail: 1,
        row_set: index_bits(plan.program().row_sets()),
    }
}

/// Steps through the slots, samples and runs of each waiting symbol.
#[derive(ClockedBlock)]
pub struct Sequencer {
    pub clock: Clocking,
    /// A whole symbol is in the buffer. It counts while the pipeline is stalled, too.
    pub commit: Flag,
    /// For the symbols' formats.
    pub beat: Beat,
    pub payload: Payload,
    /// High for one clock when the buffer has room for one more symbol.
    pub vacated: Flag,
    /// One for each path.
    pub strobes: Vec<Strobes>,
    /// The last clock of a sample. The three flags below tell of that sample.
    pub sample_end: Flag,
    /// For each of a beat's samples: the previous symbol's tail is added to it.
    pub in_head: Wire,
    /// It belongs to the tail, and is kept for the next symbol instead of being sent.
    pub in_tail: Flag,
    /// It is the symbol's last to be sent.
    pub is_last: Flag,
    unstalled: Clocking,
    format_queue: Optional<FormatQueue>,
    late_commit: Register<bool>,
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
    bank_bits: Constant,
    buffer_in_registers: Choice,
    _latency: usize,
}

impl Sequencer {
    pub fn new(plan: &Plan) -> Self {
        let (schedule, program, fields) = (plan.schedule(), plan.program(), Role::new(plan));
        let entry = |step: &Step| RunEntry {
            length: step.runs[0].length,
            ends_symbol: step.ends_symbol,
            role: step.ends_output << fields.ends_output
                | ((1_i64 << step.head_samples) - 1) << fields.head
                | step.is_tail << fields.tail
                | (step.row_set as i64) << fields.row_set,
        };
        let entries: Vec<_> = program.steps.iter().map(entry).collect();
        let has_formats = plan.spec().has_formats();
        // Scaling may have given the queue its time already.
        let wait = usize::from(has_formats && plan.tables().scaling_clocks(plan.spec()) == 0)
            * FormatQueue::LATENCY;
        Self {
            clock: Clocking::input(),
            commit: Flag::input(),
            beat: Beat::new(plan.spec(), Direction::In),
            payload: Payload::new(plan.spec(), Direction::In),
            vacated: Flag::output(),
            strobes: vec![Strobes::new(plan, Direction::Out); schedule.paths()],
            sample_end: Flag::output(),
            in_head: Wire::output(fields.head.format()),
            in_tail: Flag::output(),
            is_last: Flag::output(),
            unstalled: Clocking::local(),
            format_queue: Optional::when(has_formats, || FormatQueue::new(plan)),
            late_commit: Register::control(BIT).stages(wait),
            waiting: Occupancy::new(schedule.buffer_capacity()),
            vacancy: Register::control(BIT),
            term_clock: Counter::new(schedule.term_clocks),
            term_slot: Counter::new(schedule.term_slots),
            band_slot: Counter::new(schedule.band_slots),
            bank: Counter::new(schedule.banks),
            band_end: Flag::local(),
            runs: RunCounter::new(&entries, fields.format(), !has_formats),
            column_counters: (0..schedule.paths())
                .map(|path| ColumnCounter::new(plan, path))
                .collect(),
            fields,
            bank_bits: Constant::new(index_bits(schedule.banks)),
            buffer_in_registers: Choice::new(schedule.buffer_in_registers),
            _latency: 2 + wait + usize::from(has_formats),
        }
    }

    /// Clocks from `commit` to the first strobe.
    pub fn latency(&self) -> usize {
        self._latency
    }
}

impl Logic for Sequencer {
    #[hdl_gen]
    fn update(&mut self) {
        self.unstalled.tick.next = self.clock.tick.val();
        self.unstalled.reset.next = self.clock.reset.val();
        self.unstalled.enable.next = true;
        clock!(self, unstalled, late_commit, waiting, vacancy);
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
        self.late_commit.d.next = self.commit.val();
        self.waiting.up.next = self.late_commit.q.val();
        self.waiting.down.next = self.clock.enable.val() & self.runs.takes_symbol.val();
        if self.format_queue.present.val() {
            clock!(self, unstalled, format_queue);
            self.format_queue.ends_symbol.next = self.beat.last_of_symbol.val();
            self.format_queue.format.next = self.payload.format.val();
            self.format_queue.restart.next = self.payload.restart.val();
            self.format_queue.take.next = self.waiting.down.val();
            self.runs.first_run.next = self.format_queue.first_run.val();
        } else {
            self.runs.first_run.next = 0;
        }
        if self.buffer_in_registers.val() {
            self.vacancy.d.next =
                self.clock.enable.val() & self.sample_end.val() & self.runs.first_sample.val();
        } else {
            self.vacancy.d.next = self.clock.enable.val() & self.bank.advance.val();
        }
        self.vacated.next = self.vacancy.q.val();

        self.is_last.next =
            self.runs.run_done.val() & (self.runs.role.val() >> self.fields.ends_output).any();
        self.in_head.next = self.runs.role.val() >> self.fields.head;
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
                (self.band_slot.value.val() << self.bank_bits.val()) | self.bank.value.val();
            self.strobes[i].term_slot.next = self.term_slot.value.val();
            self.strobes[i].row_set.next = self.runs.role.val() >> self.fields.row_set;
            self.strobes[i].column.next = self.column_counters[i].column.val();
            self.strobes[i].shifts.next = self.column_counters[i].shifts.val();
            self.strobes[i].reflected.next = self.column_counters[i].reflected.val();
            self.strobes[i].lead.next = self.column_counters[i].lead.val();
        }
    }
}
