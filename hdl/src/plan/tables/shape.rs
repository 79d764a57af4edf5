//! The memories and multipliers of the table engine, and the schedule that takes the fewest.

use lutwave_spec::{Spec, port};

use super::columns::Columns;
use super::memory_map::MemoryMap;
use super::points::Weighting;
use super::precision::Precision;
use super::rows::Rows;
use super::schedule::{Schedule, Workload};
use crate::bits::{delay_ram_depth, index_bits};
use crate::plan::resources::{Family, Memory, Multiplier, Parts, Resources};

/// All that the size of a core depends on.
#[derive(Clone, Copy)]
pub(crate) struct Shape<'a> {
    pub spec: &'a Spec,
    pub rows: &'a Rows,
    pub columns: &'a Columns,
    pub weighting: Weighting,
    pub precision: &'a Precision,
}

impl Shape<'_> {
    /// The schedule that takes the least of an ECP5, and of equals the quickest.
    pub fn cheapest_schedule(&self, work: &Workload) -> Schedule {
        let mut candidates =
            Schedule::candidates(self.spec, work, self.rows, self.weighting, self.precision);
        // More slots on the same lanes gain nothing, and there can be tens of thousands.
        candidates.dedup_by_key(|schedule| Schedule {
            band_slots: 0,
            ..*schedule
        });
        let cost = |schedule: &Schedule| {
            let Resources { block_rams, dsps } = self.parts(schedule).resources(Family::Ecp5);
            (
                self.rough_luts(schedule) + 200 * block_rams + 400 * dsps,
                schedule.period(),
            )
        };
        candidates
            .into_iter()
            .min_by_key(cost)
            .expect("one sub-band a lane and one term a lane keeps any rate")
    }

    pub fn parts(&self, schedule: &Schedule) -> Parts {
        Parts {
            memories: self.memories(schedule),
            multipliers: self.multipliers(schedule),
        }
    }

    /// Good enough to rank schedules, and no more.
    fn rough_luts(&self, schedule: &Schedule) -> usize {
        let per_term = match self.weighting {
            Weighting::Product => 200,
            weighting => weighting.planes() * (4 * self.precision.table_bits + 12),
        };
        let accumulator = if schedule.term_slots > 1 {
            4 * self.precision.sum_bits
        } else {
            0
        };
        let lane = schedule.term_lanes * per_term as usize + accumulator as usize + 250;
        schedule.paths() * schedule.band_lanes * lane
    }

    fn memories(&self, schedule: &Schedule) -> Vec<Memory> {
        let (wave, precision) = (self.spec.waveform(), self.precision);
        let map = MemoryMap::new(self.spec, self.rows, self.weighting, schedule);
        let lanes = schedule.paths() * schedule.band_lanes;
        let (rom, ram) = (Memory::rom, Memory::ram);
        let phase_bits = index_bits(2 * wave.fft_size);

        let mut memories = vec![rom(
            wave.fft_size / 4,
            2 * (precision.phasor_bits - 2),
            lanes,
        )];
        let readers = if self.rows.are_shared() {
            1
        } else {
            schedule.band_lanes
        };
        for path in 0..schedule.paths() {
            let columns = schedule.columns_of(self.columns, path).len();
            let depths = map
                .roms
                .iter()
                .map(|map| map.rows_before(map.pages.len()) * columns);
            memories.extend(depths.map(|depth| rom(depth, 2 * precision.table_bits, readers)));
        }
        if !schedule.buffer_in_registers {
            let bands = schedule.banks * schedule.band_slots.next_power_of_two();
            memories.extend((0..schedule.term_lanes).map(|lane| {
                ram(
                    bands << map.slot_bits,
                    map.word_bits(lane),
                    schedule.band_lanes,
                )
            }));
            memories.push(ram(bands, phase_bits + map.gain_bits, schedule.band_lanes));
        }
        memories.extend(
            delay_ram_depth(schedule.band_slots - 1).map(|depth| ram(depth, phase_bits, lanes)),
        );
        memories
    }

    fn multipliers(&self, schedule: &Schedule) -> Vec<Multiplier> {
        let (precision, has_gain) = (self.precision, self.spec.core().gain);
        let lanes = schedule.paths() * schedule.band_lanes;
        let parallel = 4 / schedule.product_clocks();
        let bits = (precision.operand_bits(), precision.factor_bits(has_gain));
        let mut multipliers = vec![if schedule.three_multipliers {
            Multiplier {
                bits: (bits.0 + 1, bits.1),
                copies: lanes * 3,
            }
        } else {
            Multiplier {
                bits,
                copies: lanes * parallel,
            }
        }];
        if has_gain {
            multipliers.push(Multiplier {
                bits: (precision.phasor_bits, port::GAIN.bits as u32 + 1),
                copies: lanes * parallel.min(2),
            });
        }
        if self.weighting.multiplies(self.rows) {
            let copies = lanes * schedule.term_lanes * 4 / schedule.term_clocks;
            multipliers.push(Multiplier {
                bits: (16, precision.table_bits + 1),
                copies,
            });
        }
        multipliers
    }
}
