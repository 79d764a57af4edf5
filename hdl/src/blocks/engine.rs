//! Computes samples: LUT1, a lane for each sub-band that runs at once, and the sum over sub-bands.
//!
//! All lanes share one LUT1 unless their inputs select its rows; then each has its own. `total` is
//! valid `latency()` clocks after the last `band_end` cue of a sample.

use super::{Cues, Lane, RowTable, RowValue, Summer, Writes, share_format};
use crate::kit::*;
use crate::plan::Plan;

#[derive(ClockedBlock)]
pub struct Engine {
    pub clock: Clocking,
    pub writes: Writes,
    pub cues: Cues,
    pub total: [Wire; 2],
    lut1: Vec<RowTable>,
    lanes: Vec<Lane>,
    band_end: Register<bool>,
    first_band: Register<bool>,
    summer: Summer,
    table_of_lane: Wiring,
    lane_numbers: Vec<Constant>,
    _term_lanes: usize,
}

impl Engine {
    pub fn new(plan: &Plan, engine: usize) -> Self {
        let schedule = plan.schedule();
        let readers = if plan.rows().are_shared() {
            schedule.band_lanes
        } else {
            1
        };
        let lut1: Vec<_> = (0..schedule.band_lanes / readers)
            .map(|_| RowTable::new(plan, engine, readers))
            .collect();
        let lanes: Vec<_> = (0..schedule.band_lanes)
            .map(|_| Lane::new(plan, lut1[0].latency()))
            .collect();
        let total = signed(plan.precision().total_bits);
        Self {
            clock: Clocking::input(),
            writes: Writes::new(plan, Direction::In),
            cues: Cues::new(plan, Direction::In),
            total: rails(|| Wire::output(total)),
            lut1,
            band_end: Register::data(BIT).stages(lanes[0].latency()),
            first_band: Register::data(BIT).stages(lanes[0].latency()),
            summer: Summer::new(
                share_format(plan),
                &vec![0; lanes.len()],
                schedule.band_slots,
                total,
            ),
            table_of_lane: (0..lanes.len()).map(|lane| lane / readers).collect(),
            lane_numbers: (0..lanes.len()).map(Constant::new).collect(),
            lanes,
            _term_lanes: schedule.term_lanes,
        }
    }

    pub fn latency(&self) -> usize {
        self.lanes[0].latency() + self.summer.latency()
    }
}

impl Logic for Engine {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, band_end, first_band, summer);
        for i in 0..self.lut1.len() {
            clock!(self, clock, lut1[i]);
            Cues::link(&mut self.cues, &mut self.lut1[i].cues);
            for term in 0..self._term_lanes {
                self.lut1[i].words[term].next = self.lanes[i].words[term].val();
            }
        }
        for i in 0..self.lanes.len() {
            clock!(self, clock, lanes[i]);
            Writes::link(&mut self.writes, &mut self.lanes[i].writes);
            Cues::link(&mut self.cues, &mut self.lanes[i].cues);
            self.lanes[i].selected.next = self.writes.band_lane.val() == self.lane_numbers[i].val();
            for term in 0..self._term_lanes {
                RowValue::link(
                    &mut self.lut1[self.table_of_lane[i]].rows[term],
                    &mut self.lanes[i].rows[term],
                );
            }
            for rail in 0..2 {
                self.summer.inputs[i][rail].next = self.lanes[i].shifted[rail].val();
            }
        }
        self.band_end.d.next = self.cues.band_end.val();
        self.first_band.d.next = self.cues.first_band.val();
        self.summer.add.next = self.band_end.q.val();
        self.summer.first.next = self.first_band.q.val();
        for rail in 0..2 {
            self.total[rail].next = self.summer.sum[rail].val();
        }
    }
}
