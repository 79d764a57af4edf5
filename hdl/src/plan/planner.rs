//! Makes a plan from a spec, one decision after another.

use lutwave_spec::{Engine, Spec};
use num_complex::{Complex, Complex64};

use super::error::PlanError;
use super::output::OutputPlan;
use super::phases::Phases;
use super::resources::{Family, Parts, Resources};
use super::tables::columns::Columns;
use super::tables::levels::Levels;
use super::tables::memory_map::MemoryMap;
use super::tables::points::Weighting;
use super::tables::precision::{self, Precision};
use super::tables::rows::Rows;
use super::tables::schedule::{Schedule, Workload};
use super::tables::shape::Shape;
use super::tables::widths::Demands;
use super::tables::{prototype, size_limit};
use super::transform::{HEADROOM, Transform};
use crate::bits::nearest_odd;

/// Integer tables, number formats and the schedule of one core.
///
/// The tables set the scale under either engine. A transform core builds them only for the rising
/// edge of a filter.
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
    pub(super) transform: Option<Transform>,
}

impl Plan {
    pub fn new(spec: &Spec) -> Result<Self, PlanError> {
        refuse_unbuilt(spec)?;
        let wave = spec.waveform();
        let rows = Rows::new(spec);
        let mut columns = Columns::new(spec, rows.layout);
        let has_transform = spec.engine() == Engine::Transform;
        size_limit::check_early(spec, &rows, &columns)?;

        let weighting = Weighting::new(wave.modulation, rows.layout);
        let mut prototype = prototype::fill(spec, &rows, &columns.stored());
        let levels = Levels::measure(&prototype, &rows, &columns, weighting);
        let demands = Demands {
            spec,
            weighting,
            rows: &rows,
            columns: &columns,
            levels: &levels,
            table: &prototype,
            headroom: if has_transform { HEADROOM } else { 0.0 },
        };
        let mut precision = demands.choose().ok_or_else(|| PlanError {
            key: "core.level_dbfs",
            message: "at this level the filter's gain puts the signal thousands of times above full scale; \
                      remove `level_dbfs`, or use taps whose sum is not so near zero"
                .into(),
        })?;
        size_limit::check(spec, &rows, &columns, precision.table_bits)?;

        let transform = has_transform
            .then(|| Transform::new(spec, &precision))
            .transpose()?;
        let mut work = Workload::whole_symbols(spec);
        if let Some(transform) = &transform {
            precision.expected_error_db = transform.expected_error_db(spec, precision.scale);
            if transform.edge_length() > 0 {
                let kept;
                (columns, kept) = columns.rising_edge();
                prototype
                    .iter_mut()
                    .for_each(|row| *row = row[kept.clone()].to_vec());
                work = transform.edge_workload(spec);
            }
        }

        let gain = precision::table_gain(&levels, precision.table_bits);
        let round_row =
            |row: Vec<Complex64>| row.iter().map(|value| nearest_odd(value * gain)).collect();
        let base_step = i64::from(wave.half_shift) - rows.half_bins[0];
        let shape = Shape {
            spec,
            rows: &rows,
            columns: &columns,
            weighting,
            precision: &precision,
        };
        let schedule = shape.cheapest_schedule(&work);
        Ok(Self {
            memory_map: MemoryMap::new(spec, &rows, weighting, &schedule),
            schedule,
            spec: spec.clone(),
            table: prototype.into_iter().map(round_row).collect(),
            phases: Phases::new(2 * wave.fft_size, base_step, precision.phasor_amplitude),
            rows,
            columns,
            weighting,
            precision,
            transform,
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
        let shape = Shape {
            spec: &self.spec,
            rows: &self.rows,
            columns: &self.columns,
            weighting: self.weighting,
            precision: &self.precision,
        };
        let tables = self.builds_tables().then(|| shape.parts(&self.schedule));
        let transform = self
            .transform()
            .map(|transform| transform.parts(&self.spec));
        let engines = tables.into_iter().chain(transform);
        engines
            .fold(self.output().parts(), Parts::and)
            .resources(family)
    }

    /// The transform engine, if the spec asks for it.
    pub fn transform(&self) -> Option<&Transform> {
        self.transform.as_ref()
    }

    /// Whether the core has a table engine, for whole symbols or for their edges.
    pub fn builds_tables(&self) -> bool {
        self.transform()
            .is_none_or(|transform| transform.edge_length() > 0)
    }

    pub fn output(&self) -> OutputPlan {
        let of_tables = OutputPlan {
            total_bits: self.precision.total_bits,
            guard_bits: self.precision.guard_bits,
            saturates: self.precision.saturates,
            overlap: self.spec.waveform().tail_length(),
            queue_depth: self.schedule.queue_depth(&self.spec),
        };
        self.transform()
            .map_or(of_tables, |transform| transform.samples().output)
    }

    pub fn precision(&self) -> &Precision {
        &self.precision
    }
}

/// Refuses the keys that only the golden model follows.
fn refuse_unbuilt(spec: &Spec) -> Result<(), PlanError> {
    let keys = [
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
