//! What a core takes on a chip, predicted from its memories and multipliers as Yosys maps them.

use lutwave_spec::{Spec, port};

use super::columns::Columns;
use super::memory_map::MemoryMap;
use super::points::Weighting;
use super::precision::Precision;
use super::rows::Rows;
use super::schedule::{Schedule, TailTiming};
use crate::bits::{delay_ram_depth, index_bits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// 18 kbit block RAMs and 18 × 18 multipliers.
    Ecp5,
    /// 4 kbit block RAMs and 16 × 16 multipliers.
    Ice40,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Resources {
    pub block_rams: usize,
    pub dsps: usize,
}

/// All that the size of a core depends on.
#[derive(Clone, Copy)]
pub(super) struct Shape<'a> {
    pub spec: &'a Spec,
    pub rows: &'a Rows,
    pub columns: &'a Columns,
    pub weighting: Weighting,
    pub precision: &'a Precision,
}

struct Memory {
    depth: usize,
    bits: u32,
    writable: bool,
    copies: usize,
}

struct Multiplier {
    bits: (u32, u32),
    copies: usize,
}

impl Shape<'_> {
    /// The schedule that takes the least of an ECP5, and of equals the quickest.
    pub fn cheapest_schedule(&self) -> Schedule {
        let mut candidates =
            Schedule::candidates(self.spec, self.rows, self.weighting, self.precision);
        // More slots on the same lanes gain nothing, and there can be tens of thousands.
        candidates.dedup_by_key(|schedule| Schedule {
            band_slots: 0,
            ..*schedule
        });
        let cost = |schedule: &Schedule| {
            let Resources { block_rams, dsps } = self.resources(schedule, Family::Ecp5);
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

    pub fn resources(&self, schedule: &Schedule, family: Family) -> Resources {
        Resources {
            block_rams: self
                .memories(schedule)
                .iter()
                .map(|memory| memory.copies * memory.block_rams(family))
                .sum(),
            dsps: self
                .multipliers(schedule)
                .iter()
                .map(|multiplier| multiplier.copies * multiplier.dsps(family))
                .sum(),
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
        let rom = |depth, bits, copies| Memory {
            depth,
            bits,
            writable: false,
            copies,
        };
        let ram = |depth, bits, copies| Memory {
            depth,
            bits,
            writable: true,
            copies,
        };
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
        if schedule.tail != TailTiming::None {
            memories.push(ram(
                (wave.tail_length() + 1).next_power_of_two(),
                precision.total_bits,
                2,
            ));
        }
        memories.extend(
            schedule
                .queue_depth(self.spec)
                .map(|depth| ram(depth, port::Q.end() as u32 + 2, 1)),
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

impl Memory {
    /// None where logic or distributed RAM is cheaper, by the costs in Yosys's memory library.
    fn block_rams(&self, family: Family) -> usize {
        let (shapes, block_cost): (&[(usize, usize)], _) = match family {
            Family::Ecp5 => (
                &[
                    (512, 36),
                    (1024, 18),
                    (2048, 9),
                    (4096, 4),
                    (8192, 2),
                    (16384, 1),
                ],
                128.0,
            ),
            Family::Ice40 => (&[(256, 16), (512, 8), (1024, 4), (2048, 2)], 64.0),
        };
        let bits = self.bits as usize;
        let cost_in = |(depth, width): (usize, usize), cell_cost: f64| {
            let slices = self.depth.div_ceil(depth);
            // A ROM's slices may share a block; a RAM's are written apart.
            let cells = if self.writable {
                slices * bits.div_ceil(width)
            } else {
                (slices * bits).div_ceil(width)
            };
            (
                cells,
                cells as f64 * cell_cost + 0.5 * ((slices - 1) * bits) as f64,
            )
        };
        let in_blocks = shapes.iter().map(|&shape| cost_in(shape, block_cost));
        let (blocks, cost) = in_blocks
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or_default();
        let in_fabric = match (self.writable, family) {
            (false, _) => (self.depth * bits) as f64 / 16.0,
            (true, Family::Ecp5) => cost_in((16, 4), 4.0).1,
            (true, Family::Ice40) => (self.depth * bits) as f64,
        };
        if cost < in_fabric { blocks } else { 0 }
    }
}

impl Multiplier {
    fn dsps(&self, family: Family) -> usize {
        let pieces = |bits: u32| match family {
            Family::Ecp5 => (bits - 1).div_ceil(17),
            Family::Ice40 => (bits - 1).div_ceil(16),
        };
        (pieces(self.bits.0) * pieces(self.bits.1)) as usize
    }
}
