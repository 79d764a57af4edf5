//! How far LUT1's integers are from the prototype, in their own units.

use num_complex::Complex64;

use super::columns::{Columns, Run};
use super::rows::{Layout, Rows};
use crate::bits::nearest_odd;

use crate::plan::error_limit::ODD_ROUNDING_NOISE;

#[derive(Clone, Copy, Default)]
pub(crate) struct TableError {
    /// The mean squared error. A table that happens to round well gets no credit for it, since
    /// single entries may not.
    pub noise: f64,
    /// The same for the row that rounds worst, or for a term of the input that does.
    pub row_noise: f64,
    /// What the terms' errors add up to with the same data on every subcarrier, at a sample where
    /// every tone has phase zero. There all sub-bands are off by this much together.
    pub aligned: f64,
}

impl TableError {
    pub fn measure(
        table: &[Vec<Complex64>],
        gain: f64,
        rows: &Rows,
        columns: &Columns,
        fft_size: usize,
    ) -> Self {
        if table.is_empty() {
            return Self::default();
        }
        let error = |value: &Complex64| {
            let rounded = nearest_odd(value * gain);
            value * gain - Complex64::new(rounded.re.into(), rounded.im.into())
        };
        let squared = |value: &Complex64| error(value).norm_sqr();
        let of_row = |row: &Vec<Complex64>| row.iter().map(squared).sum::<f64>() / row.len() as f64;
        let row_noises: Vec<f64> = table.iter().map(of_row).collect();
        let noise = (row_noises.iter().sum::<f64>() / table.len() as f64).max(ODD_ROUNDING_NOISE);

        // Spread rows are shifted copies of one pulse, so with equal data their errors can add up.
        let mixed_rows = if rows.layout == Layout::Mixtures {
            &table[..rows.terms.len()]
        } else {
            &[]
        };
        let of_column = |column: usize| {
            mixed_rows
                .iter()
                .map(|row| error(&row[column]))
                .sum::<Complex64>()
                .norm_sqr()
        };
        let mixed_noise = (0..columns.count).map(of_column).sum::<f64>()
            / (columns.count * rows.terms.len()) as f64;

        let of_sample = |(run, column): (&Run, usize)| {
            summed_error(rows, run, |row| error(&table[row][column]))
        };
        let aligned_samples = columns.patterns().flat_map(|pattern| {
            pattern
                .played()
                .skip(pattern.lead % fft_size)
                .step_by(fft_size)
        });
        Self {
            noise,
            row_noise: row_noises
                .into_iter()
                .fold(noise.max(mixed_noise), f64::max),
            aligned: aligned_samples.map(of_sample).fold(0.0, f64::max),
        }
    }
}

/// A bound on the sum of the terms' errors at one sample of a run, if all terms carry the same data.
fn summed_error(rows: &Rows, run: &Run, error_of_row: impl Fn(usize) -> Complex64) -> f64 {
    let terms = 0..rows.terms.len();
    if rows.layout == Layout::Direct {
        let worst = |term| {
            rows.choices(term)
                .map(|row| error_of_row(row).norm())
                .fold(0.0, f64::max)
        };
        return terms.map(worst).sum();
    }
    let of_key = |key| {
        // A mirrored row's error is conjugated, so those are summed apart.
        let mut sums = [Complex64::ZERO; 2];
        for row in terms.clone().map(|term| rows.select(term, key)) {
            let turn = Complex64::I.powu(u32::from(row.spin * run.shifts));
            sums[usize::from(row.mirrored)] += turn * error_of_row(row.row);
        }
        sums[0].norm() + sums[1].norm()
    };
    (0..=usize::from(rows.has_bypass))
        .map(of_key)
        .fold(0.0, f64::max)
}
