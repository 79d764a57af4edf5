//! The inverse FFT: a row of pairs, and the work RAM through which it feeds itself for another pass.
//!
//! It reads the bins by address, and gives each sum with its time, so neither side needs reordering.

use super::bin_buffer::BinRead;
use super::interleaver::{Interleaver, rotation};
use super::pair::Pair;
use super::pass_counter::PassCounter;
use super::position::{LEAD, Pass, Position};
use super::work_ram::WorkRam;
use crate::bits::index_bits;
use crate::blocks::general::Counter;
use crate::kit::*;
use crate::plan::Transform;

/// Steps from a position to the read of its value, which takes two more.
const TO_READ: usize = LEAD - 2;

/// Transforms each waiting symbol's bins into its samples.
#[derive(ClockedBlock)]
pub struct Fft {
    pub clock: Clocking,
    /// All moves on at the end of this clock. Each port below holds for a whole step.
    pub step: Flag,
    pub symbol_waits: Flag,
    pub takes_symbol: Flag,
    pub read: BinRead,
    pub bins: [Wire; 2],
    pub valid: Flag,
    pub last: Flag,
    pub instant: Wire,
    pub sums: [Wire; 2],
    pace: Counter,
    stepping: Clocking,
    counter: PassCounter,
    interleaver: Interleaver,
    address: Register<i64>,
    reading: Register<bool>,
    sweeping: Register<bool>,
    reading_last: Register<bool>,
    pairs: Vec<Pair>,
    work: Optional<WorkRam>,
    leaving: Register<bool>,
    left: Counter,
    /// For each bit of the time, the bit of the count that is its inverse.
    time_sources: Vec<Constant>,
    after: Wiring,
    /// The pair where the last pass ends, and the last pair.
    ends: Wiring,
    entry_shift: Constant,
    _joints: usize,
    _latency: usize,
}

impl Fft {
    pub fn new(plan: &Transform) -> Self {
        let (built, bits) = (plan.architecture(), index_bits(plan.size()));
        let pairs: Vec<_> = (0..built.pairs)
            .map(|index| Pair::new(plan, index))
            .collect();
        let exit = (plan.pairs().len() - 1) % built.pairs;
        let through =
            |pairs: &[Pair]| plan.size() + LEAD + pairs.iter().map(Pair::latency).sum::<usize>();
        let steps = (built.passes - 1) * through(&pairs)
            + through(&pairs[..exit])
            + pairs[exit].latency_of_sums();
        let source = |bit| (2 * bits - 1 - bit - rotation(plan, built.passes - 1)) % bits;
        Self {
            clock: Clocking::input(),
            step: Flag::output(),
            symbol_waits: Flag::input(),
            takes_symbol: Flag::output(),
            read: BinRead::new(bits, Direction::Out),
            bins: rails(|| Wire::input(signed(plan.bins().bits))),
            valid: Flag::output(),
            last: Flag::output(),
            instant: Wire::output(unsigned(bits)),
            sums: rails(|| Wire::output(pairs[exit].sums[0].format())),
            pace: Counter::new(built.pace),
            stepping: Clocking::local(),
            counter: PassCounter::new(plan),
            interleaver: Interleaver::new(plan, built.passes),
            address: Register::data(unsigned(bits)).stages(TO_READ - 1),
            reading: Register::control(BIT).stages(TO_READ),
            sweeping: Register::control(BIT).stages(TO_READ),
            reading_last: Register::data(BIT).stages(TO_READ),
            pairs,
            work: Optional::when(built.passes > 1, || WorkRam::new(plan)),
            leaving: Register::control(BIT).stages(LEAD),
            left: Counter::new(plan.size()),
            time_sources: (0..bits).map(|bit| Constant::new(source(bit))).collect(),
            after: (1..built.pairs).collect(),
            ends: [exit, built.pairs - 1].into_iter().collect(),
            entry_shift: Constant::new(plan.entry_shift()),
            _joints: built.pairs - 1,
            _latency: steps,
        }
    }

    /// Steps from the one that sees `symbol_waits` to the last of its sums.
    pub fn latency(&self) -> usize {
        self._latency
    }
}

impl Logic for Fft {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, pace);
        self.pace.advance.next = true;
        self.step.next = self.clock.enable.val() & self.pace.last.val();
        self.stepping.tick.next = self.clock.tick.val();
        self.stepping.reset.next = self.clock.reset.val();
        self.stepping.enable.next = self.step.val();
        clock!(
            self,
            stepping,
            counter,
            interleaver,
            address,
            reading,
            sweeping,
            reading_last,
            leaving,
            left
        );

        self.counter.symbol_waits.next = self.symbol_waits.val();
        self.takes_symbol.next = self.counter.takes_symbol.val();
        self.interleaver.pass.next = self.counter.pass.number.val();
        self.interleaver.count.next = self.counter.position.count.val();
        self.address.d.next = self.interleaver.address.val();
        self.reading.d.next = self.counter.position.valid.val() & self.counter.pass.first.val();
        self.sweeping.d.next = self.counter.sweeping.val();
        self.reading_last.d.next = self.counter.last.val();
        self.read.valid.next = self.reading.q.val();
        self.read.sweeping.next = self.sweeping.q.val();
        self.read.last.next = self.reading_last.q.val();
        self.read.address.next = self.address.q.val();

        Position::link(&mut self.counter.position, &mut self.pairs[0].entering);
        for i in 0..self.pairs.len() {
            clock!(self, stepping, pairs[i]);
            self.pairs[i].running.next = self.clock.enable.val();
            self.pairs[i].first_clock.next = self.pace.first.val();
            Pass::link(&mut self.counter.pass, &mut self.pairs[i].pass);
        }
        for i in 0..self._joints {
            self.pairs[self.after[i]].entering.valid.next = self.pairs[i].leaving.valid.val();
            self.pairs[self.after[i]].entering.count.next = self.pairs[i].leaving.count.val();
            for rail in 0..2 {
                self.pairs[self.after[i]].d[rail].next = self.pairs[i].q[rail].val();
            }
        }
        if self.work.present.val() {
            clock!(self, stepping, work);
            Pass::link(&mut self.counter.pass, &mut self.work.pass);
            self.work.address.next = self.address.q.val();
            self.work.returning.next = self.pairs[self.ends[1]].leaving.valid.val();
            self.counter.returned.next = self.work.returned.val();
            for rail in 0..2 {
                self.work.d[rail].next = self.pairs[self.ends[1]].q[rail].val();
                self.pairs[0].d[rail].next =
                    (self.bins[rail].val() << self.entry_shift.val()) | self.work.q[rail].val();
            }
        } else {
            self.counter.returned.next = false;
            for rail in 0..2 {
                self.pairs[0].d[rail].next = self.bins[rail].val() << self.entry_shift.val();
            }
        }

        self.leaving.d.next = self.pairs[self.ends[0]].summed.val() & self.counter.pass.last.val();
        self.left.advance.next = self.leaving.q.val();
        self.valid.next = self.leaving.q.val();
        self.last.next = self.left.last.val();
        self.instant.next = 0;
        for i in 0..self.time_sources.len() {
            self.instant.next = self.instant.val()
                | (((!self.left.value.val() >> self.time_sources[i].val()) & 1) << i);
        }
        for rail in 0..2 {
            self.sums[rail].next = self.pairs[self.ends[0]].sums[rail].val();
        }
    }
}
