//! Finds where each symbol's runs start, from its format and its place in that format's list of
//! prefixes, and keeps that until the sequencer takes it. It is never stalled.

use crate::bits::index_bits;
use crate::blocks::general::Counter;
use crate::blocks::input::format_number;
use crate::kit::*;
use crate::plan::Plan;

bit_fields! {
    struct Start(steps: usize, places: usize) {
        first_run: index_bits(steps),
        next_place: index_bits(places),
    }
}

/// Holds the first run of each waiting symbol.
#[derive(ClockedBlock)]
pub struct FormatQueue {
    pub clock: Clocking,
    /// With a symbol's last beat.
    pub ends_symbol: Flag,
    pub format: Wire,
    pub restart: Flag,
    /// The first run is there from the second clock after `ends_symbol`.
    pub first_run: Wire,
    pub take: Flag,
    /// For each format and place. A place past a list's end is its first.
    starts: Rom,
    has_counted: Register<bool>,
    found: Register<bool>,
    write_place: Counter,
    read_place: Counter,
    numbers: Vec<Constant>,
    waiting: Vec<Register<i64>>,
    fields: Start,
    place_bits: Constant,
}

impl FormatQueue {
    pub const LATENCY: usize = 1;

    pub fn new(plan: &Plan) -> Self {
        let (program, capacity) = (plan.program(), plan.schedule().buffer_capacity());
        let places = program.first_steps.iter().map(Vec::len).max().unwrap_or(1);
        let fields = Start::new(program.steps.len(), places);
        let of_format = |first_steps: &Vec<usize>| {
            let start = |place: usize| {
                let place = if place < first_steps.len() { place } else { 0 };
                (first_steps[place] as i64) << fields.first_run
                    | (((place + 1) % places) as i64) << fields.next_place
            };
            (0..places.next_power_of_two())
                .map(start)
                .collect::<Vec<_>>()
        };
        let starts: Vec<i64> = program.first_steps.iter().flat_map(of_format).collect();
        Self {
            clock: Clocking::input(),
            ends_symbol: Flag::input(),
            format: Wire::input(format_number(plan.spec())),
            restart: Flag::input(),
            first_run: Wire::output(fields.first_run.format()),
            take: Flag::input(),
            starts: Rom::new(fields.format(), starts).gated(),
            has_counted: Register::control(BIT),
            found: Register::control(BIT),
            write_place: Counter::new(capacity),
            read_place: Counter::new(capacity),
            numbers: (0..capacity).map(Constant::new).collect(),
            waiting: (0..capacity)
                .map(|_| Register::control(fields.first_run.format()).gated())
                .collect(),
            fields,
            place_bits: Constant::new(index_bits(places)),
        }
    }
}

impl Logic for FormatQueue {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self,
            clock,
            starts,
            has_counted,
            found,
            write_place,
            read_place
        );
        self.has_counted.d.next = self.has_counted.q.val() | self.ends_symbol.val();
        self.starts.read.next = self.ends_symbol.val();
        if self.restart.val() | !self.has_counted.q.val() {
            self.starts.address.next = self.format.val() << self.place_bits.val();
        } else {
            self.starts.address.next = (self.format.val() << self.place_bits.val())
                | (self.starts.data.val() >> self.fields.next_place);
        }
        self.found.d.next = self.ends_symbol.val();
        self.write_place.advance.next = self.found.q.val();
        self.read_place.advance.next = self.take.val();
        for i in 0..self.waiting.len() {
            clock!(self, clock, waiting[i]);
            self.waiting[i].load.next =
                self.found.q.val() & (self.write_place.value.val() == self.numbers[i].val());
            self.waiting[i].d.next = self.starts.data.val() >> self.fields.first_run;
        }
        self.first_run.next = self.waiting[0].q.val();
        for i in 1..self.waiting.len() {
            if self.read_place.value.val() == self.numbers[i].val() {
                self.first_run.next = self.waiting[i].q.val();
            }
        }
    }
}
