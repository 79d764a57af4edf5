//! The table engine's arithmetic: LUT1, the adder tree, LUT2 and the Hadamard product.

use lutwave_hdl::Plan;
use lutwave_hdl::plan::{Pattern, Precision, RowUse, Run, Weighting};
use lutwave_spec::{Gain, Point, Subband, TaggedSymbol};

use super::arithmetic::{Value, circle, gain_factor, gauss_product, product};

#[derive(Clone, Debug)]
pub struct Tables<'a> {
    plan: &'a Plan,
    circle: Vec<Value>,
}

impl<'a> Tables<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        Self {
            plan,
            circle: circle(plan.phases()),
        }
    }

    /// Adds the samples of a symbol with this prefix, and its tail, to `total`.
    pub fn add(&self, symbol: &TaggedSymbol, prefix: usize, total: &mut [Value]) {
        let (spec, pattern) = (self.plan.spec(), self.plan.columns().pattern(prefix));
        let mut sums = vec![Value::ZERO; total.len()];
        for placed in spec.place(symbol) {
            self.sum_rows(placed.subband, pattern, &mut sums);
            let step = self.plan.phases().step(placed.position.into());
            let gain = spec.core().gain.then_some(placed.subband.gain);
            self.add_shifted(&sums, step, pattern.lead, gain, total);
        }
    }

    /// LUT1 and the adder tree: one sub-band at the prototype's place.
    fn sum_rows(&self, subband: &Subband, pattern: &Pattern, sums: &mut [Value]) {
        let terms = self.terms(subband);
        if !self.plan.rows().has_table() {
            let point = if self.plan.weighting() == Weighting::Product {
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
                    .zip(&self.plan.table()[row][run.columns()])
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
        let (rows, weighting) = (self.plan.rows(), self.plan.weighting());
        let modulation = self.plan.spec().waveform().modulation;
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
                weighting.factor(modulation, first.word, index),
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
            let weights = match (row.mirrored != run.reflected, self.plan.weighting()) {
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

    /// LUT2, the Hadamard product and the sum over sub-bands.
    fn add_shifted(
        &self,
        sums: &[Value],
        step: usize,
        lead: usize,
        gain: Option<Gain>,
        total: &mut [Value],
    ) {
        let precision = self.plan.precision();
        let three_multipliers = self.plan.schedule().three_multipliers;
        let turn = self.circle.len();
        let mut phase = (turn - step * lead % turn) % turn;
        for (total, sum) in total.iter_mut().zip(sums) {
            let (operand, extra_bits) = operand(*sum, precision);
            let mut phasor = self.circle[phase];
            if let Some(gain) = gain {
                phasor = product(
                    phasor,
                    gain_factor(gain),
                    Gain::FRAC_NBITS - Precision::GAIN_FRACTION_BITS,
                );
            }
            let shifted = if three_multipliers {
                gauss_product(operand, phasor, precision.product_drop)
            } else {
                product(operand, phasor, precision.product_drop)
            };
            *total += Value::new(shifted.re >> extra_bits, shifted.im >> extra_bits);
            phase += step;
            if phase >= turn {
                phase -= turn;
            }
        }
    }
}

/// A sum of rows at the multiplier's width, and how many more low bits it has for being small.
fn operand(sum: Value, precision: &Precision) -> (Value, u32) {
    let (drop, range_bits) = (precision.fine_drop(), precision.range_bits);
    let half = i64::from(precision.sum_rounds) << drop >> 1;
    let fine = [sum.re, sum.im].map(|part| (part + half) >> drop);
    let end = 1 << (precision.operand_bits() - 1);
    let fits = |part| (-end..end).contains(&part);
    let is_coarse = (range_bits > 0) & !(fits(fine[0]) & fits(fine[1]));
    let lost_bits = range_bits * u32::from(is_coarse);
    let [re, im] = fine.map(|part| part >> lost_bits | i64::from(is_coarse));
    (Value::new(re, im), range_bits - lost_bits)
}
