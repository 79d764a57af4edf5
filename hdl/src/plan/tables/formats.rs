//! One format's share of LUT1, before it is rounded and after.

use lutwave_spec::Spec;
use num_complex::{Complex, Complex64};

use super::beats::Source;
use super::columns::Columns;
use super::levels::Levels;
use super::points::Weighting;
use super::prototype;
use super::rows::Rows;

/// The rows and columns of one format, and how its sub-bands are moved into place.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FormatPlan {
    pub rows: Rows,
    pub columns: Columns,
    pub weighting: Weighting,
    /// The lightest QPSK planes of the core, which this format leaves out.
    pub unused_planes: u32,
    /// LUT1: odd integers by row and column.
    pub table: Vec<Vec<Complex<i32>>>,
    /// Phases of LUT2 that one bin advances by in one sample.
    pub(crate) bin_step: usize,
    /// The same for the prototype at position 0.
    pub(crate) base_step: usize,
    turn: usize,
}

impl FormatPlan {
    /// The layout alone, with an empty table.
    pub(crate) fn new(spec: &Spec, index: usize, turn: usize) -> Self {
        let (wave, rows) = (
            spec.formats()[index].waveform(),
            Rows::of_format(spec, index),
        );
        let weighting = Weighting::new(wave.modulation, rows.layout);
        let half_bin_step = turn / (2 * wave.fft_size);
        let base =
            (i64::from(wave.half_shift) - rows.half_bins[0]).rem_euclid(2 * wave.fft_size as i64);
        Self {
            columns: Columns::new(&spec.of_format(index), rows.layout),
            weighting,
            unused_planes: Weighting::of_core(spec, rows.layout).planes() - weighting.planes(),
            rows,
            table: Vec::new(),
            bin_step: 2 * half_bin_step,
            base_step: base as usize * half_bin_step,
            turn,
        }
    }

    /// Phases of LUT2 that a sub-band at `position` advances by in one sample.
    pub fn step(&self, position: i64) -> usize {
        (position * self.bin_step as i64 + self.base_step as i64).rem_euclid(self.turn as i64)
            as usize
    }

    /// A row's entry as a sample reads it, with the source's reflection and turns already made.
    pub(crate) fn entry(&self, row: usize, source: Source) -> Complex<i32> {
        let stored = self.table[row][source.column];
        let value = match (source.reflected, self.weighting) {
            (false, _) => stored,
            (true, Weighting::Product) => stored.conj(),
            // The 1 + j in the row is not to be conjugated, which leaves a swap.
            (true, _) => Complex::new(stored.im, stored.re),
        };
        value * Complex::<i32>::I.powu(u32::from(self.rows.spin_of_row(row) * source.shifts))
    }

    /// What the factors of its own weighting are multiplied by, for taking the heaviest planes.
    pub(crate) fn boost(&self) -> f64 {
        f64::from(1 << self.unused_planes)
    }
}

/// A format's rows in floating point, scaled so that all formats have one unit.
pub(crate) struct Draft<'a> {
    /// The spec of this format alone.
    pub spec: Spec,
    pub plan: &'a FormatPlan,
    /// Empty where there is no table, and so no rounding of it.
    pub values: Vec<Vec<Complex64>>,
    pub levels: Levels,
}

impl<'a> Draft<'a> {
    pub fn new(whole: &Spec, index: usize, plan: &'a FormatPlan) -> Self {
        let spec = whole.of_format(index);
        let mut values = prototype::fill(&spec, &plan.rows, &plan.columns.stored());
        let unit = Weighting::of_core(whole, plan.rows.layout).unit();
        let gain = unit / (plan.weighting.unit() * plan.boost());
        values.iter_mut().flatten().for_each(|value| *value *= gain);
        let levels = Levels::measure(&values, &plan.rows, &plan.columns, plan.weighting);
        Self {
            spec,
            plan,
            values,
            levels,
        }
    }
}
