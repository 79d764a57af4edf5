//! The plan: a spec turned into plain data. Every decision is made here, once; the blocks and the
//! bit-exact model only follow it.

mod columns;
mod error_budget;
mod explore;
mod facts;
mod levels;
mod memory_map;
mod phases;
mod points;
mod precision;
mod prototype;
mod resources;
mod rows;
mod schedule;
mod size_limit;
mod table_error;
mod widths;

use lutwave_golden::Spec;
use num_complex::{Complex, Complex64};

pub use columns::{Columns, Pattern, Run};
pub use explore::{Comparison, IfftCost, LayoutCost, explore};
pub use facts::Facts;
use levels::Levels;
pub(crate) use memory_map::{MemoryMap, RomMap};
pub use phases::Phases;
pub use points::Weighting;
pub use precision::Precision;
use resources::Shape;
pub use resources::{Family, Resources};
pub use rows::{Layout, RowUse, Rows};
pub use schedule::{Schedule, TailTiming};
pub use size_limit::describe_bits;
use widths::Demands;

/// Why a checked spec still cannot be built.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct PlanError {
    /// The setting to change, as `table.key`.
    pub key: &'static str,
    message: String,
}

/// Integer tables, number formats and the schedule of one core.
#[derive(Clone, Debug)]
pub struct Plan {
    spec: Spec,
    rows: Rows,
    columns: Columns,
    weighting: Weighting,
    table: Vec<Vec<Complex<i32>>>,
    phases: Phases,
    precision: Precision,
    schedule: Schedule,
    memory_map: MemoryMap,
}

impl Plan {
    pub fn new(spec: &Spec) -> Result<Self, PlanError> {
        let wave = spec.waveform();
        let rows = Rows::new(spec);
        let columns = Columns::new(spec, rows.layout);
        size_limit::check_early(spec, &rows, &columns)?;

        let weighting = Weighting::new(wave.modulation, rows.layout);
        let (prototype, levels) = if rows.layout == Layout::Repeat {
            let point = Complex64::new(
                1.0,
                if weighting == Weighting::Product {
                    0.0
                } else {
                    1.0
                },
            );
            (
                Vec::new(),
                Levels::constant(point * (wave.subcarriers as f64).sqrt()),
            )
        } else {
            let prototype = prototype::fill(spec, &rows, &columns.stored());
            let levels = Levels::measure(&prototype, &rows, &columns);
            (prototype, levels)
        };
        let demands = Demands {
            spec,
            weighting,
            rows: &rows,
            columns: &columns,
            levels: &levels,
            table: &prototype,
        };
        let precision = demands.choose().ok_or_else(|| PlanError {
            key: "core.level_dbfs",
            message: "at this level the filter's gain puts the signal thousands of times above full scale; \
                      remove `level_dbfs`, or use taps whose sum is not so near zero"
                .into(),
        })?;
        size_limit::check(spec, &rows, &columns, precision.table_bits)?;

        let gain = precision::table_gain(&levels, precision.table_bits);
        let round_row = |row: Vec<Complex64>| {
            row.iter()
                .map(|value| precision::nearest_odd(value * gain))
                .collect()
        };
        let base_step = i64::from(wave.half_shift) - rows.half_bins[0];
        let shape = Shape {
            spec,
            rows: &rows,
            columns: &columns,
            weighting,
            precision: &precision,
        };
        let schedule = shape.cheapest_schedule();
        Ok(Self {
            memory_map: MemoryMap::new(&rows, weighting, &schedule),
            schedule,
            spec: spec.clone(),
            table: prototype.into_iter().map(round_row).collect(),
            phases: Phases::new(wave.fft_size, base_step, precision.phasor_amplitude),
            rows,
            columns,
            weighting,
            precision,
        })
    }

    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    /// Output codes for a tone of amplitude 1.
    pub fn scale(&self) -> f64 {
        self.precision.scale
    }

    /// The rms error against the golden model that the core stays within, for random data.
    pub fn error_db(&self) -> f64 {
        self.precision.error_db
    }

    pub fn rows(&self) -> &Rows {
        &self.rows
    }

    pub fn columns(&self) -> &Columns {
        &self.columns
    }

    pub fn weighting(&self) -> Weighting {
        self.weighting
    }

    /// LUT1: odd integers by row and column.
    pub fn table(&self) -> &[Vec<Complex<i32>>] {
        &self.table
    }

    pub fn phases(&self) -> &Phases {
        &self.phases
    }

    pub fn schedule(&self) -> &Schedule {
        &self.schedule
    }

    pub(crate) fn memory_map(&self) -> &MemoryMap {
        &self.memory_map
    }

    /// The block RAMs and DSP blocks that Yosys is expected to use.
    pub fn resources(&self, family: Family) -> Resources {
        let Self {
            spec,
            rows,
            columns,
            precision,
            ..
        } = self;
        Shape {
            spec,
            rows,
            columns,
            weighting: self.weighting,
            precision,
        }
        .resources(&self.schedule, family)
    }

    pub fn precision(&self) -> &Precision {
        &self.precision
    }
}
