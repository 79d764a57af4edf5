//! Makes a plan from a spec, one decision after another.

use lutwave_spec::{Engine, Spec};
use num_complex::Complex;

use super::error::PlanError;
use super::output::OutputPlan;
use super::phases::Phases;
use super::resources::{Family, Parts, Resources};
use super::tables::columns::Columns;
use super::tables::formats::FormatPlan;
use super::tables::memory_map::MemoryMap;
use super::tables::points::Weighting;
use super::tables::precision::{Precision, WIDEST_OPERAND};
use super::tables::program::Program;
use super::tables::rows::Rows;
use super::tables::schedule::{Schedule, Workload};
use super::tables::shape::Shape;
use super::tables::table_plan::Tables;
use super::tables::walk_table::WalkTable;
use super::transform::{HEADROOM, Transform};

/// Integer tables, number formats and the schedule of one core.
///
/// The tables set the scale under either engine. A transform core builds them only for the rising
/// edge of a filter.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(super) spec: Spec,
    pub(super) tables: Tables,
    program: Program,
    schedule: Schedule,
    memory_map: MemoryMap,
    transform: Option<Transform>,
}

impl Plan {
    pub fn new(spec: &Spec) -> Result<Self, PlanError> {
        let has_transform = spec.engine() == Engine::Transform;
        let mut tables = Tables::new(spec, if has_transform { HEADROOM } else { 0.0 })?;
        let transform = has_transform
            .then(|| Transform::new(spec, &tables.precision))
            .transpose()?;
        let mut work = Workload::whole_symbols(spec, tables.scaling_clocks(spec));
        if let Some(transform) = &transform {
            tables.precision.expected_error_db =
                transform.expected_error_db(spec, tables.precision.scale);
            if transform.edge_length() > 0 {
                tables.keep_rising_edge();
                work = transform.edge_workload(spec);
            }
        }

        let program = Program::new(spec, &tables.formats, work.tail, tables.kernels.is_some());
        let schedule = Shape {
            spec,
            tables: &tables,
            program: &program,
        }
        .cheapest_schedule(&work);
        Ok(Self {
            spec: spec.clone(),
            memory_map: MemoryMap::new(spec, &tables.formats, &tables.twins, &schedule),
            tables,
            program,
            schedule,
            transform,
        })
    }

    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    /// Output codes for a tone of amplitude 1.
    pub fn scale(&self) -> f64 {
        self.precision().scale
    }

    /// The rms error against the golden model that the core stays within, for random data.
    pub fn error_db(&self) -> f64 {
        self.precision().error_db
    }

    /// One for each of the spec's formats.
    pub fn formats(&self) -> &[FormatPlan] {
        &self.tables.formats
    }

    /// The first format's rows.
    pub fn rows(&self) -> &Rows {
        &self.formats()[0].rows
    }

    /// The first format's columns.
    pub fn columns(&self) -> &Columns {
        &self.formats()[0].columns
    }

    /// The first format's share of LUT1: odd integers by row and column.
    pub fn table(&self) -> &[Vec<Complex<i32>>] {
        &self.formats()[0].table
    }

    /// The weighting of the format that has the most planes.
    pub fn weighting(&self) -> Weighting {
        self.tables.weighting
    }

    pub fn phases(&self) -> &Phases {
        &self.tables.phases
    }

    pub(crate) fn tables(&self) -> &Tables {
        &self.tables
    }

    pub(crate) fn program(&self) -> &Program {
        &self.program
    }

    /// Whether the multipliers take a sum of rows whole, and only mimic its two ranges. That is
    /// smaller, but too wide for an iCE40, so it is for cores of several samples a clock.
    pub(crate) fn keeps_range_in_place(&self) -> bool {
        let precision = self.precision();
        self.spec.samples_per_clock() > 1
            && !self.schedule.three_multipliers
            && precision.operand_bits() + precision.range_bits <= WIDEST_OPERAND
    }

    /// What a term lane stores for one sample of a beat, if LUT1 is made of kernels.
    pub(crate) fn walk_table(&self, lane: usize, sample: usize) -> Option<WalkTable> {
        let (formats, kernels) = (self.formats(), self.tables.kernels.as_ref()?);
        Some(WalkTable::new(
            &self.spec,
            formats,
            kernels,
            &self.program,
            &self.memory_map,
            [lane, sample],
        ))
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
            tables: &self.tables,
            program: &self.program,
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
            samples: self.spec.samples_per_clock(),
            total_bits: self.precision().total_bits,
            guard_bits: self.precision().guard_bits,
            saturates: self.precision().saturates,
            overlap: self
                .spec
                .waveform()
                .tail_length()
                .div_ceil(self.spec.samples_per_clock()),
            queue_depth: self.schedule.queue_depth(&self.spec),
        };
        self.transform()
            .map_or(of_tables, |transform| transform.samples().output)
    }

    pub fn precision(&self) -> &Precision {
        &self.tables.precision
    }
}
