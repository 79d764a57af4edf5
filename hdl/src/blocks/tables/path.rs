//! Computes a sample at a time: LUT1, a lane for each sub-band that runs at once, and the sum over sub-bands.
//!
//! All lanes share one LUT1 unless their inputs select its rows; then each has its own. `total` is
//! valid `latency()` clocks after the last `band_end` strobe of a sample.

use super::accumulator::Accumulator;
use super::buses::{Header, RowValue, Strobes, term_words};
use super::hadamard::share_format;
use super::kernel_walker::KernelWalker;
use super::lane::Lane;
use super::lut1::Lut1;
use crate::kit::*;
use crate::plan::Plan;

/// Computes one sample at a time, as the sum of its sub-bands.
#[derive(ClockedBlock)]
pub struct Path {
    pub clock: Clocking,
    /// The enable of the sequencer, which always equals this path's own.
    pub common_enable: Flag,
    pub strobes: Strobes,
    /// From each lane's symbol buffer, one clock after `strobes`.
    pub words: Vec<Vec<Wire>>,
    pub headers: Vec<Wire>,
    pub total: [Wire; 2],
    lut1: Vec<Lut1>,
    /// In place of `lut1`, where it is made of kernels: one for each term lane.
    walkers: Vec<Vec<KernelWalker>>,
    lanes: Vec<Lane>,
    band_end: Register<bool>,
    first_band: Register<bool>,
    accumulator: Accumulator,
    table_of_lane: Wiring,

    has_kernels: Choice,
    _term_lanes: usize,
}

impl Path {
    /// `path` is 1 for a tail that is computed beside its symbol, and `sample` its place in a beat.
    pub fn new(plan: &Plan, path: usize, sample: usize) -> Self {
        let schedule = plan.schedule();
        let readers = if plan.memory_map().shares_rows() {
            schedule.band_lanes
        } else {
            1
        };
        let copies = 0..schedule.band_lanes / readers;
        let walkers = |_| {
            (0..schedule.term_lanes)
                .map(|lane| KernelWalker::new(plan, lane, sample))
                .collect()
        };
        let walkers: Vec<Vec<_>> = copies.clone().filter_map(walkers).collect();
        let lut1: Vec<_> = copies
            .skip(walkers.len())
            .map(|_| Lut1::new(plan, path, sample, readers))
            .collect();
        let row_latency = lut1
            .first()
            .map_or_else(|| walkers[0][0].latency(), Lut1::latency);
        let lanes: Vec<_> = (0..schedule.band_lanes)
            .map(|_| Lane::new(plan, sample, row_latency))
            .collect();
        let total = signed(plan.precision().total_bits);
        Self {
            clock: Clocking::input(),
            common_enable: Flag::input(),
            words: vec![term_words(plan, Direction::In); lanes.len()],
            headers: vec![Wire::input(Header::new(plan).format()); lanes.len()],
            strobes: Strobes::new(plan, Direction::In),
            total: rails(|| Wire::output(total)),
            lut1,
            has_kernels: Choice::new(!walkers.is_empty()),
            walkers,
            band_end: Register::data(BIT).stages(lanes[0].latency()),
            first_band: Register::data(BIT).stages(lanes[0].latency()),
            accumulator: Accumulator::new(
                share_format(plan),
                &vec![0; lanes.len()],
                schedule.band_slots,
                total,
            ),
            table_of_lane: (0..lanes.len()).map(|lane| lane / readers).collect(),

            lanes,
            _term_lanes: schedule.term_lanes,
        }
    }

    pub fn latency(&self) -> usize {
        self.lanes[0].latency() + self.accumulator.latency()
    }
}

impl Logic for Path {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, band_end, first_band, accumulator);
        for i in 0..self.lut1.len() {
            clock!(self, clock, lut1[i]);
            self.lut1[i].common_enable.next = self.common_enable.val();
            Strobes::link(&mut self.strobes, &mut self.lut1[i].strobes);
            for term in 0..self._term_lanes {
                self.lut1[i].words[term].next = self.words[i][term].val();
            }
        }
        for i in 0..self.walkers.len() {
            for term in 0..self._term_lanes {
                clock!(self, clock, walkers[i][term]);
                Strobes::link(&mut self.strobes, &mut self.walkers[i][term].strobes);
                self.walkers[i][term].word.next = self.words[i][term].val();
            }
        }
        for i in 0..self.lanes.len() {
            clock!(self, clock, lanes[i]);

            Strobes::link(&mut self.strobes, &mut self.lanes[i].strobes);
            self.lanes[i].header.next = self.headers[i].val();
            for term in 0..self._term_lanes {
                self.lanes[i].words[term].next = self.words[i][term].val();
                if self.has_kernels.val() {
                    RowValue::link(
                        &mut self.walkers[self.table_of_lane[i]][term].row,
                        &mut self.lanes[i].rows[term],
                    );
                } else {
                    RowValue::link(
                        &mut self.lut1[self.table_of_lane[i]].rows[term],
                        &mut self.lanes[i].rows[term],
                    );
                }
            }
            for rail in 0..2 {
                self.accumulator.inputs[i][rail].next = self.lanes[i].shifted[rail].val();
            }
        }
        self.band_end.d.next = self.strobes.band_end.val();
        self.first_band.d.next = self.strobes.first_band.val();
        self.accumulator.add.next = self.band_end.q.val();
        self.accumulator.first.next = self.first_band.q.val();
        for rail in 0..2 {
            self.total[rail].next = self.accumulator.sum[rail].val();
        }
    }
}
