//! Walks one path through LUT1's columns, run by run.
//!
//! `fetch` reads the run at `run` ahead of time. `step` moves on by one beat: with `begin_run` to
//! the start of the run that was read, and otherwise within the current run.

use crate::bits::index_bits;
use crate::blocks::general::ModularAdder;
use crate::kit::*;
use crate::plan::{Plan, Run};

bit_fields! {
    /// How a [`Run`] reads its columns.
    struct Manner(turn: usize) {
        descending: 1,
        reflected: 1,
        shifts: 2,
        lead: index_bits(turn),
    }
}

/// Gives the column of LUT1 for each sample.
#[derive(ClockedBlock)]
pub struct ColumnCounter {
    pub clock: Clocking,
    pub fetch: Flag,
    pub run: Wire,
    pub step: Flag,
    pub begin_run: Flag,
    pub column: Wire,
    pub shifts: Wire,
    pub reflected: Flag,
    pub lead: Wire,
    first_columns: Rom,

    manners: Rom,
    manner: Register<i64>,
    stride: Wire,
    current: Register<i64>,
    fields: Manner,
    /// Where the columns are the input's own points.
    wrapper: ModularAdder,
    points_in_a_beat: Constant,
    wraps: Choice,
}

impl ColumnCounter {
    pub fn new(plan: &Plan, path: usize) -> Self {
        let runs: Vec<_> = plan
            .program()
            .steps
            .iter()
            .map(|step| (step.runs[path], step.leads[path]))
            .collect();
        let (columns, turn) = (plan.program().most_columns(path), plan.phases().turn);
        let column = unsigned(index_bits(columns));
        let fields = Manner::new(turn);
        let manner = |(run, lead): &(Run, usize)| {
            run.descending << fields.descending
                | run.reflected << fields.reflected
                | i64::from(run.shifts) << fields.shifts
                | (*lead as i64) << fields.lead
        };
        let first_columns: Vec<i64> = runs.iter().map(|(run, _)| run.column as i64).collect();
        Self {
            clock: Clocking::input(),
            fetch: Flag::input(),
            run: Wire::input(unsigned(index_bits(runs.len()))),
            step: Flag::input(),
            begin_run: Flag::input(),
            column: Wire::output(column),
            shifts: Wire::output(unsigned(2)),
            reflected: Flag::output(),
            lead: Wire::output(unsigned(index_bits(turn))),
            first_columns: Rom::new(column, first_columns).gated(),
            manners: Rom::new(fields.format(), runs.iter().map(manner).collect::<Vec<_>>()).gated(),
            manner: Register::data(fields.format()).gated(),
            stride: Wire::local(column),
            current: Register::data(column).gated(),
            fields,
            wrapper: ModularAdder::sum(columns),
            points_in_a_beat: Constant::new(plan.spec().samples_per_clock() % columns),
            wraps: Choice::new(plan.memory_map().columns_are_slots),
        }
    }
}

impl Logic for ColumnCounter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, first_columns, manners, manner, current);
        self.first_columns.read.next = self.fetch.val();
        self.first_columns.address.next = self.run.val();
        self.manners.read.next = self.fetch.val();
        self.manners.address.next = self.run.val();
        self.manner.load.next = self.step.val() & self.begin_run.val();
        self.manner.d.next = self.manners.data.val();

        if (self.manner.q.val() >> self.fields.descending).any() {
            self.stride.next = -1;
        } else {
            self.stride.next = 1;
        }
        self.wrapper.a.next = self.current.q.val();
        self.wrapper.b.next = self.points_in_a_beat.val();
        self.current.load.next = self.step.val();
        if self.begin_run.val() {
            self.current.d.next = self.first_columns.data.val();
        } else if !self.wraps.val() {
            self.current.d.next = self.current.q.val() + self.stride.val();
        } else {
            self.current.d.next = self.wrapper.result.val();
        }
        self.column.next = self.current.q.val();
        self.reflected.next = (self.manner.q.val() >> self.fields.reflected).any();
        self.shifts.next = self.manner.q.val() >> self.fields.shifts;
        self.lead.next = self.manner.q.val() >> self.fields.lead;
    }
}
