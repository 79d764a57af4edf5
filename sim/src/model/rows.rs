//! LUT1 and the adder tree, for one format.

use lutwave_hdl::plan::{FormatPlan, Pattern, RowUse, Run, Weighting};
use lutwave_spec::{Modulation, Point, Subband};

use super::arithmetic::Value;

pub struct RowAdder<'a> {
    pub format: &'a FormatPlan,
    pub modulation: Modulation,
}

impl RowAdder<'_> {
    /// One sub-band at the prototype's place.
    pub fn sum_rows(&self, subband: &Subband, pattern: &Pattern, sums: &mut [Value]) {
        let terms = self.terms(subband);
        if !self.format.rows.has_table() {
            let point = if self.format.weighting == Weighting::Product {
                Value::ONE
            } else {
                Value::new(1, 1)
            };
            let repeated = terms.iter().cycle().skip(pattern.runs[0].column);
            sums.iter_mut()
                .zip(repeated)
                .for_each(|(sum, (factor, _))| *sum = factor * point);
            return;
        }
        sums.fill(Value::ZERO);
        let mut rest = sums;
        for run in pattern.runs.iter().chain(&pattern.tail) {
            let (stretch, later) = rest.split_at_mut(run.length);
            for (row, [per_re, per_im]) in self.weights(&terms, run) {
                for (sum, entry) in stretch
                    .iter_mut()
                    .zip(&self.format.table[row][run.columns()])
                {
                    *sum += per_re * i64::from(entry.re) + per_im * i64::from(entry.im);
                }
            }
            if run.descending {
                stretch.reverse();
            }
            rest = later;
        }
    }

    /// Each term's factor, zero if it is muted, and its row.
    fn terms(&self, subband: &Subband) -> Vec<(Value, RowUse)> {
        let (rows, weighting) = (&self.format.rows, self.format.weighting);
        let modulation = self.modulation;
        let append = |key: usize, (_, point): (usize, &Point)| {
            key << modulation.bits() | point.word as usize & ((1 << modulation.bits()) - 1)
        };
        let term = |(term, subcarriers): (usize, &std::ops::Range<usize>)| {
            let mut points = subband.sent_points(subcarriers.clone()).peekable();
            let Some(&(index, first)) = points.peek() else {
                return (Value::ZERO, RowUse::default());
            };
            let bypass = usize::from(subband.bypass && rows.has_bypass);
            let key = if weighting == Weighting::Stored {
                points.fold(bypass, append)
            } else {
                bypass
            };
            (
                weighting.factor(modulation, first.word, index) * (1 << self.format.unused_planes),
                rows.select(term, key),
            )
        };
        rows.terms.iter().enumerate().map(term).collect()
    }

    /// The rows that a run reads, each once, with what a step of its stored real and imaginary
    /// parts adds to the sum.
    fn weights(&self, terms: &[(Value, RowUse)], run: &Run) -> Vec<(usize, [Value; 2])> {
        let weigh = |&(factor, row): &(Value, RowUse)| {
            let factor = factor * Value::I.powu(u32::from(row.spin * run.shifts));
            let weights = match (row.mirrored != run.reflected, self.format.weighting) {
                (false, _) => [factor, factor * Value::I],
                (true, Weighting::Product) => [factor, -factor * Value::I],
                // The 1 + j in the row is not to be conjugated, which leaves a swap.
                (true, _) => [factor * Value::I, factor],
            };
            (row.row, weights)
        };
        let unmuted = terms.iter().filter(|(factor, _)| *factor != Value::ZERO);
        let mut rows: Vec<_> = unmuted.map(weigh).collect();
        rows.sort_unstable_by_key(|(row, _)| *row);
        rows.dedup_by(|(row, [re, im]), (kept, weights)| {
            if row == kept {
                *weights = [weights[0] + *re, weights[1] + *im];
            }
            row == kept
        });
        rows
    }
}
