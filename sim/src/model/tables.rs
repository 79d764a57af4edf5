//! The table engine's arithmetic: LUT1, the adder tree, LUT2 and the Hadamard product.

use std::sync::Arc;

use lutwave_hdl::Plan;
use lutwave_hdl::plan::Precision;
use lutwave_spec::{Gain, TaggedSymbol};

use super::arithmetic::{Value, circle, gain_factor, gauss_product, product};
use super::rows::RowAdder;

#[derive(Clone, Debug)]
pub struct Tables<'a> {
    plan: &'a Plan,
    /// Shared, so that a model is cheap to clone.
    circle: Arc<[Value]>,
}

impl<'a> Tables<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        Self {
            plan,
            circle: circle(plan.phases()).into(),
        }
    }

    /// Adds the samples of a symbol with this prefix, and its tail, to `total`.
    pub fn add(&self, symbol: &TaggedSymbol, prefix: usize, total: &mut [Value]) {
        let (spec, turn) = (self.plan.spec(), self.circle.len());
        let number = spec.format_of(symbol);
        let (format, modulation) = (
            &self.plan.formats()[number],
            spec.formats()[number].waveform().modulation,
        );
        let (adder, pattern) = (
            RowAdder { format, modulation },
            format.columns.pattern(prefix),
        );
        let mut sums = vec![Value::ZERO; total.len()];
        for placed in spec.place(symbol) {
            adder.sum_rows(placed.subband, pattern, &mut sums);
            let step = format.step(placed.position.into());
            let origin = placed.phase * turn / spec.phase_steps().unwrap_or(1);
            let phase = (origin + turn - step * pattern.lead % turn) % turn;
            let gain = spec.core().gain.then_some(placed.subband.gain);
            self.add_shifted(&sums, step, phase, gain, total);
        }
    }

    /// LUT2, the Hadamard product and the sum over sub-bands.
    fn add_shifted(
        &self,
        sums: &[Value],
        step: usize,
        mut phase: usize,
        gain: Option<Gain>,
        total: &mut [Value],
    ) {
        let precision = self.plan.precision();
        let three_multipliers = self.plan.schedule().three_multipliers;
        let turn = self.circle.len();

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
