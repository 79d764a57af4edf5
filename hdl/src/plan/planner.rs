//! Makes a plan from a spec, one decision after another.

use lutwave_spec::{Engine, Spec};
use num_complex::{Complex, Complex64};

use super::columns::Columns;
use super::error::PlanError;
use super::levels::Levels;
use super::memory_map::MemoryMap;
use super::output::OutputPlan;
use super::phases::Phases;
use super::points::Weighting;
use super::precision::{self, Precision};
use super::resources::{Family, Resources, Shape};
use super::rows::Rows;
use super::schedule::Schedule;
use super::widths::Demands;
use super::{prototype, size_limit};

/// Integer tables, number formats and the schedule of one core.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(super) spec: Spec,
    pub(super) rows: Rows,
    pub(super) columns: Columns,
    pub(super) weighting: Weighting,
    pub(super) table: Vec<Vec<Complex<i32>>>,
    pub(super) phases: Phases,
    pub(super) precision: Precision,
    pub(super) schedule: Schedule,
    pub(super) memory_map: MemoryMap,
}

impl Plan {
    pub fn new(spec: &Spec) -> Result<Self, PlanError> {
        refuse_unbuilt(spec)?;
        let wave = spec.waveform();
        let rows = Rows::new(spec);
        let columns = Columns::new(spec, rows.layout);
        size_limit::check_early(spec, &rows, &columns)?;

        let weighting = Weighting::new(wave.modulation, rows.layout);
        let prototype = prototype::fill(spec, &rows, &columns.stored());
        let levels = Levels::measure(&prototype, &rows, &columns, weighting);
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
            memory_map: MemoryMap::new(spec, &rows, weighting, &schedule),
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

    pub fn output(&self) -> OutputPlan {
        OutputPlan {
            total_bits: self.precision.total_bits,
            guard_bits: self.precision.guard_bits,
            saturates: self.precision.saturates,
            overlap: self.spec.waveform().tail_length(),
            queue_depth: self.schedule.queue_depth(&self.spec),
        }
    }

    pub fn precision(&self) -> &Precision {
        &self.precision
    }
}

/// Refuses the keys that only the golden model follows.
fn refuse_unbuilt(spec: &Spec) -> Result<(), PlanError> {
    let keys = [
        (spec.engine() == Engine::Transform, "core.engine"),
        (spec.has_formats(), "format"),
        (spec.phase_steps().is_some(), "core.phase_steps"),
        (spec.format().is_weighted(), "waveform.tone_gains"),
        (spec.format().is_scattered(), "waveform.tone_bins"),
        (spec.has_kernels(), "core.table"),
        (spec.samples_per_clock() > 1, "core.samples_per_clock"),
    ];
    match keys.into_iter().find(|(is_used, _)| *is_used) {
        Some((_, key)) => Err(PlanError {
            key,
            message: "no core can be built with this setting; `model --float` takes it".into(),
        }),
        None => Ok(()),
    }
}
