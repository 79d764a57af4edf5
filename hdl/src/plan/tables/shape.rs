//! The memories and multipliers of the table engine, and the schedule that takes the fewest.

use lutwave_spec::{Spec, port};

use super::memory_map::{MemoryMap, wants_block_buffer};
use super::points::Weighting;
use super::program::Program;
use super::schedule::{Schedule, Workload};
use super::table_plan::Tables;
use super::walk_table::WalkTable;
use crate::bits::{delay_ram_depth, index_bits};
use crate::plan::resources::{Family, Memory, Multiplier, Parts, Resources};

/// All that the size of a core depends on.
#[derive(Clone, Copy)]
pub(crate) struct Shape<'a> {
    pub spec: &'a Spec,
    pub tables: &'a Tables,
    pub program: &'a Program,
}

impl Shape<'_> {
    /// The schedule that takes the least of an ECP5, and of equals the quickest.
    pub fn cheapest_schedule(&self, work: &Workload) -> Schedule {
        let mut candidates = Schedule::candidates(
            self.spec,
            work,
            &self.tables.formats,
            self.tables.weighting,
            &self.tables.precision,
        );
        // More slots on the same lanes gain nothing, and there can be tens of thousands.
        candidates.dedup_by_key(|schedule| Schedule {
            band_slots: 0,
            ..*schedule
        });
        let cost = |schedule: &Schedule| {
            // A released spec must keep its schedule, which sets its latency and can set its last
            // bits. So the ranking takes no account of how memories are packed.
            let parts = self.parts_when(schedule, false);
            let Resources { block_rams, dsps } = parts.resources(Family::Ecp5);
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
        self.parts_when(schedule, true)
    }

    fn parts_when(&self, schedule: &Schedule, is_packed: bool) -> Parts {
        Parts {
            memories: self.memories(schedule, is_packed),
            multipliers: self.multipliers(schedule),
        }
    }

    /// Sub-bands that are computed at once, in all paths.
    fn lanes(&self, schedule: &Schedule) -> usize {
        self.spec.samples_per_clock() * schedule.paths() * schedule.band_lanes
    }

    /// Good enough to rank schedules, and no more.
    fn rough_luts(&self, schedule: &Schedule) -> usize {
        let per_term = match self.tables.weighting {
            Weighting::Product => 200,
            weighting => weighting.planes() * (4 * self.tables.precision.table_bits + 12),
        };
        let accumulator = if schedule.term_slots > 1 {
            4 * self.tables.precision.sum_bits
        } else {
            0
        };
        let lane = schedule.term_lanes * per_term as usize + accumulator as usize + 250;
        self.lanes(schedule) * lane
    }

    /// Unless they are packed, each ROM stands alone and each RAM has a power of two of words.
    fn memories(&self, schedule: &Schedule, is_packed: bool) -> Vec<Memory> {
        let (tables, precision) = (self.tables, &self.tables.precision);
        let map = MemoryMap::new(self.spec, &tables.formats, &tables.twins, schedule);
        let lanes = self.lanes(schedule);
        let (rom, ram) = (Memory::rom, Memory::ram);
        let phase_bits = index_bits(tables.phases.turn);
        let header_bits =
            phase_bits + index_bits(self.spec.phase_steps().unwrap_or(1)) + map.gain_bits;

        let mut memories = vec![rom(
            tables.phases.turn / 8,
            2 * (precision.phasor_bits - 2),
            lanes,
        )];
        let samples = self.spec.samples_per_clock();
        let readers = samples
            * if map.shares_rows() {
                1
            } else {
                schedule.band_lanes
            };
        if let Some(kernels) = &tables.kernels {
            for lane in 0..schedule.term_lanes {
                let walks = WalkTable::new(
                    self.spec,
                    &tables.formats,
                    kernels,
                    self.program,
                    &map,
                    [lane, 0],
                );
                let line = delay_ram_depth(schedule.band_slots * schedule.term_slots - 1);
                memories.push(rom(walks.entries.len(), 2 * precision.table_bits, readers));
                memories.push(rom(walks.walks.len(), walks.varying_bits(), readers));
                memories.extend(line.map(|depth| ram(depth, walks.offset_bits() + 2, readers)));
            }
        } else {
            let apart: Vec<_> = (0..map.roms.len()).map(|rom| vec![rom]).collect();
            for columns in &self.program.columns {
                for pack in if is_packed { &map.packs } else { &apart } {
                    let pages = &map.roms[pack[0]];
                    let depth =
                        pages.starts(|format| columns[format].stored.len())[pages.pages.len()];
                    memories.push(rom(
                        depth,
                        pack.len() as u32 * 2 * precision.table_bits,
                        readers,
                    ));
                }
            }
        }
        if !schedule.buffer_in_registers {
            let ram = |depth, bits, copies| match (is_packed, wants_block_buffer(self.spec, depth))
            {
                (false, _) => ram(usize::next_power_of_two(depth), bits, copies),
                (true, false) => ram(depth, bits, copies),
                (true, true) => Memory::frame_ram(depth, bits, copies),
            };
            let copies = schedule.band_lanes * if map.columns_are_slots { samples } else { 1 };
            let bands = schedule.banks * schedule.band_slots;
            memories.extend(
                (0..schedule.term_lanes)
                    .map(|lane| ram(bands << map.slot_bits, map.word_bits(lane), copies)),
            );
            memories.push(ram(bands, header_bits, copies));
        }
        memories.extend(
            delay_ram_depth(schedule.band_slots - 1).map(|depth| ram(depth, phase_bits, lanes)),
        );
        memories
    }

    fn multipliers(&self, schedule: &Schedule) -> Vec<Multiplier> {
        let (precision, has_gain) = (&self.tables.precision, self.spec.core().gain);
        let lanes = self.lanes(schedule);
        let parallel = 4 / schedule.product_clocks();
        let bits = (precision.operand_bits(), precision.factor_bits(has_gain));
        let mut multipliers = vec![if schedule.three_multipliers {
            Multiplier {
                bits: (
                    bits.0 + u32::from(!precision.has_even_sums(self.tables.weighting)),
                    bits.1,
                ),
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
        if self
            .tables
            .weighting
            .multiplies(&self.tables.formats[0].rows)
        {
            let copies = lanes * schedule.term_lanes * 4 / schedule.term_clocks;
            multipliers.push(Multiplier {
                bits: (16, precision.table_bits + 1),
                copies,
            });
        }
        multipliers
    }
}
