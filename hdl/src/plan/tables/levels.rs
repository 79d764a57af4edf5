//! How large the prototype gets: the figures that widths and the scale follow from.

use num_complex::Complex64;

use super::columns::{Columns, Pattern, Run};
use super::points::Weighting;
use super::rows::Rows;

/// Sizes of the rows, in the prototype's own units.
#[derive(Clone, Debug)]
pub(crate) struct Levels {
    /// The largest real or imaginary part in the table.
    pub entry_peak: f64,
    /// The largest magnitude of one sub-band's sum of rows, whatever their turns.
    pub sum_peak: f64,
    /// The same for each sample of a symbol's head, and of the tail that is added to it.
    pub overlap_peaks: Vec<[f64; 2]>,
    /// The mean over a symbol of the summed power of the rows, for the prefix that has the least.
    pub power: f64,
    /// The same for each term alone, with its weakest row, in rising order.
    pub weakest_terms: Vec<f64>,
}

impl Levels {
    /// The levels of a table that holds one value.
    fn constant(value: Complex64) -> Self {
        Self {
            entry_peak: value.re,
            sum_peak: value.norm(),
            overlap_peaks: Vec::new(),
            power: value.norm_sqr(),
            weakest_terms: vec![value.norm_sqr()],
        }
    }

    pub fn measure(
        table: &[Vec<Complex64>],
        rows: &Rows,
        columns: &Columns,
        weighting: Weighting,
    ) -> Self {
        if !rows.has_table() {
            return Self::constant(weighting.built_in_point() * (rows.terms.len() as f64).sqrt());
        }
        let (peaks, powers) = column_sums(table, rows, columns.count);
        let largest = |values: &mut dyn Iterator<Item = f64>| values.fold(0.0, f64::max);
        let sum_peak = largest(&mut peaks.iter().copied());

        let tails: Vec<Run> = columns
            .patterns()
            .filter_map(|pattern| pattern.tail)
            .collect();
        let heads: Vec<Run> = columns.patterns().map(|pattern| pattern.runs[0]).collect();
        let peak_at =
            |runs: &[Run], step| largest(&mut runs.iter().map(|run| peaks[run.column + step]));
        let overlap = 0..tails.first().map_or(0, |tail| tail.length);
        let overlap_peaks = overlap
            .map(|step| [peak_at(&heads, step), peak_at(&tails, step)])
            .collect();

        let (power, quietest) = columns
            .patterns()
            .map(|pattern| (mean_power(pattern, |column| powers[column]), pattern))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .expect("there is a pattern for each prefix");
        let row_powers: Vec<f64> = table
            .iter()
            .map(|row| mean_power(quietest, |column| row[column].norm_sqr()))
            .collect();
        let weakest_row = |term| {
            rows.choices(term)
                .map(|row| row_powers[row])
                .fold(f64::INFINITY, f64::min)
        };
        let mut weakest_terms: Vec<f64> = (0..rows.terms.len()).map(weakest_row).collect();
        weakest_terms.sort_by(f64::total_cmp);
        Self {
            entry_peak: largest(
                &mut table
                    .iter()
                    .flatten()
                    .map(|value| value.re.abs().max(value.im.abs())),
            ),
            sum_peak,
            overlap_peaks,
            // A format may be silent.
            power: power.max(1e-30),
            weakest_terms,
        }
    }
}

/// The mean over a symbol of a power that each column has.
fn mean_power(pattern: &Pattern, power: impl Fn(usize) -> f64) -> f64 {
    let energy: f64 = pattern.played().map(|(_, column)| power(column)).sum();
    energy / pattern.runs.iter().map(|run| run.length).sum::<usize>() as f64
}

/// For each column, the terms' largest magnitudes summed and their mean powers summed. Of spread
/// and bypassed sub-bands, the higher peak and the lower power count.
fn column_sums(table: &[Vec<Complex64>], rows: &Rows, count: usize) -> (Vec<f64>, Vec<f64>) {
    let (mut peaks, mut powers) = (vec![0.0; count], vec![f64::INFINITY; count]);
    let variants = 1 + usize::from(rows.has_bypass);
    for variant in 0..variants {
        let mut sums = vec![(0.0, 0.0); count];
        for term in 0..rows.terms.len() {
            let choices = (1 << rows.key_bits(term)) / variants;
            let first = rows.select(term, variant * choices).row;
            let mut strongest = vec![0f64; count];
            for row in &table[first..first + choices] {
                for ((value, most), (_, power)) in row.iter().zip(&mut strongest).zip(&mut sums) {
                    *most = most.max(value.norm_sqr());
                    *power += value.norm_sqr() / choices as f64;
                }
            }
            sums.iter_mut()
                .zip(strongest)
                .for_each(|((peak, _), most)| *peak += most.sqrt());
        }
        for (column, (peak, power)) in sums.into_iter().enumerate() {
            peaks[column] = peak.max(peaks[column]);
            powers[column] = power.min(powers[column]);
        }
    }
    (peaks, powers)
}
