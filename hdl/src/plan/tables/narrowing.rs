//! How a sub-band's sum of rows is narrowed to the width of a multiplier.

use std::f64::consts::SQRT_2;

use super::error_budget::Powers;
use super::precision::Precision;
use crate::bits::index_bits;

/// The mean squared error of cutting or rounding 0, 1, 2 or more bits off a complex sum. A sum is
/// odd or even with the count of its terms, and the worse of the two stands here.
const CUT_NOISE: [f64; 4] = [0.0, 0.5, 0.625, 0.67];
const ROUNDED_NOISE: [f64; 4] = [0.0, 0.5, 0.25, 0.19];

/// Cutting also biases, so it may add only this much noise, in output codes squared.
const MOST_CUT_NOISE: f64 = 0.1;

/// Widths that are settled but for how the sum of rows is narrowed to the operand.
pub(super) struct Widths {
    pub precision: Precision,
    /// For each format: its powers, and the samples that are computed for each one that is sent.
    pub formats: Vec<(Powers, f64)>,
    /// Output codes for one step of the operand.
    pub codes_per_step: f64,
}

impl Widths {
    pub fn narrowed(&self, range_bits: u32, rounds: bool) -> (Precision, Vec<Powers>) {
        let fine_drop = self.precision.sum_drop - range_bits;
        let fine_step = self.codes_per_step / f64::from(range_bits).exp2();
        let noises = if rounds { ROUNDED_NOISE } else { CUT_NOISE };
        let fine_steps = f64::from(self.precision.operand_bits() - 1).exp2();
        let coarse_step = f64::from(range_bits > 0) * self.codes_per_step;
        let precision = Precision {
            range_bits,
            sum_rounds: rounds && fine_drop > 0,
            ..self.precision
        };
        let narrowed = |&(powers, duty): &(Powers, f64)| Powers {
            operand_noise: duty * noises[fine_drop.min(3) as usize] * fine_step.powi(2),
            coarse_noise: duty * coarse_step.powi(2),
            fine_range: (fine_steps * fine_step).powi(2),
            peak_error: powers.peak_error + SQRT_2 * coarse_step,
            ..powers
        };
        (precision, self.formats.iter().map(narrowed).collect())
    }

    /// The ways to narrow the sum, from the least logic up: cut, round, two ranges, and both.
    pub fn narrowings(
        &self,
        relative_limit: f64,
    ) -> impl Iterator<Item = (Precision, Vec<Powers>)> {
        // Even the smallest sample of the coarse range must keep the bits that the limit asks for.
        let needed_bits = 1 + index_bits(relative_limit.recip() as usize);
        let spare_bits = self.precision.operand_bits().saturating_sub(needed_bits);
        let ranges = 1..=self.precision.sum_drop.min(spare_bits);
        let two_ranges = [false, true]
            .into_iter()
            .flat_map(move |rounds| ranges.clone().map(move |bits| (bits, rounds)));
        [(0, false), (0, true)]
            .into_iter()
            .chain(two_ranges)
            .map(|(range_bits, rounds)| self.narrowed(range_bits, rounds))
            .filter(|(precision, powers)| {
                precision.sum_rounds
                    || powers
                        .iter()
                        .all(|powers| powers.operand_noise <= MOST_CUT_NOISE)
            })
    }
}
