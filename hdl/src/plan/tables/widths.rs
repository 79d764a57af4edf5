//! Chooses the narrowest widths that meet the error limit, and with them the output scale.

use std::f64::consts::SQRT_2;

use lutwave_spec::Spec;
use num_complex::Complex64;

use super::columns::Columns;
use super::error_budget::{ErrorBudget, Powers};
use super::levels::Levels;
use super::points::Weighting;
use super::precision::{Precision, table_gain};
use super::rows::Rows;
use super::table_error::TableError;
use crate::bits::{index_bits, signed_bits};
use crate::plan::error_limit::{FULL_SCALE, ODD_ROUNDING_NOISE};

/// The mean squared error of cutting or rounding 0, 1, 2 or more bits off a complex sum. A sum is
/// odd or even with the count of its terms, and the worse of the two stands here.
const CUT_NOISE: [f64; 4] = [0.0, 0.5, 0.625, 0.67];
const ROUNDED_NOISE: [f64; 4] = [0.0, 0.5, 0.25, 0.19];

/// Cutting also biases, so it may add only this much noise, in output codes squared.
const MOST_CUT_NOISE: f64 = 0.1;

/// How far a stored phasor, with its gain, may exceed its amplitude.
const PHASOR_SLACK: f64 = 2.5;

/// The widths of the Hadamard product's two sides.
#[derive(Clone, Copy)]
struct Sides {
    operand_bits: u32,
    phasor_bits: u32,
}

/// Operand and phasor widths to try, and the widest table that is worth trying before the next.
/// An iCE40 multiplier takes 16 bits and an ECP5's takes 18.
const TIERS: [(u32, u32, u32); 7] = [
    (16, 16, 16),
    (18, 16, 18),
    (18, 18, 18),
    (23, 16, 22),
    (23, 18, 22),
    (29, 18, 28),
    (29, 29, 28),
];

/// All that the choice of widths depends on.
pub(crate) struct Demands<'a> {
    pub spec: &'a Spec,
    pub weighting: Weighting,
    pub rows: &'a Rows,
    pub columns: &'a Columns,
    pub levels: &'a Levels,
    /// Empty where there is no table, and so no rounding of it.
    pub table: &'a [Vec<Complex64>],
    /// Output codes that are left free for the error of another engine at the same scale.
    pub headroom: f64,
}

impl Demands<'_> {
    /// `None` if the level lies so far above full scale that no format can hold it.
    pub fn choose(&self) -> Option<Precision> {
        let budget = ErrorBudget::new(self.spec, self.weighting, self.levels);
        let with_error = |(precision, powers)| Precision {
            expected_error_db: (budget.expected_error_db(powers) * 10.0).round() / 10.0,
            error_db: (budget.stated_error_db(powers) * 10.0).ceil() / 10.0,
            ..precision
        };
        let fixed_bits = if self.table.is_empty() {
            Some(1)
        } else {
            self.spec.core().table_bits
        };
        // A user who sets the table's width accepts its noise, but no more than that.
        let is_enough = |&(_, powers): &(Precision, Powers)| {
            budget.allows(fixed_bits.map_or(powers, |_| powers.with_exact_table()))
        };
        let mut table_errors = [None; 32];
        let mut widest = None;
        for (operand_bits, phasor_bits, most_table_bits) in TIERS {
            let sides = Sides {
                operand_bits,
                phasor_bits,
            };
            for table_bits in fixed_bits.map_or(8..=most_table_bits, |bits| bits..=bits) {
                let error = *table_errors[table_bits as usize]
                    .get_or_insert_with(|| self.table_error(table_bits));
                let Some(widths) = self.widths(table_bits, error, sides) else {
                    continue;
                };
                if let Some(found) = widths.narrowings(budget.limit.relative()).find(is_enough) {
                    return Some(with_error(found));
                }
                widest = Some(widths.narrowed(0, true));
            }
        }
        widest.map(with_error)
    }

    fn table_error(&self, table_bits: u32) -> TableError {
        let (gain, fft_size) = (
            table_gain(self.levels, table_bits),
            self.spec.waveform().fft_size,
        );
        TableError::measure(self.table, gain, self.rows, self.columns, fft_size)
    }

    fn widths(&self, table_bits: u32, error: TableError, sides: Sides) -> Option<Widths> {
        let (wave, core) = (self.spec.waveform(), self.spec.core());
        let gain = table_gain(self.levels, table_bits);
        let layers = if wave.tail_length() > 0 { 2.0 } else { 1.0 };
        let (subbands, terms) = (core.max_subbands as f64, self.rows.summed_terms() as f64);
        // `iq` can carry a little more than the default scale has room for.
        let overdrive = if self.weighting == Weighting::Product {
            SQRT_2
        } else {
            1.0
        };
        let table_slack = if self.table.is_empty() {
            0.0
        } else {
            terms * SQRT_2
        };
        let reach = |peak: f64, layers: f64| {
            (peak * gain + layers * table_slack) * self.weighting.rated_peak()
        };

        let sum_reach = reach(self.levels.sum_peak, 1.0) * overdrive;
        let rounding_room = 1.0 + f64::from(2 - sides.operand_bits as i32).exp2();
        let sum_bits = signed_bits((sum_reach * rounding_room) as i64);
        let sum_drop = sum_bits.saturating_sub(sides.operand_bits);
        let step = f64::from(sum_drop).exp2();
        let operand_slack = if sum_drop > 0 { layers * SQRT_2 } else { 0.0 };
        let operand_reach =
            subbands * (reach(self.levels.overlapped_peak, layers) / step + operand_slack);
        let operand_unit = gain * self.weighting.unit() / step;

        // Output codes for one step of the operand.
        let (codes_per_step, reserve) = match core.level_dbfs {
            Some(level) => {
                let load = subbands * wave.subcarriers as f64;
                (
                    FULL_SCALE * 10f64.powf(level / 20.0) / load.sqrt() / operand_unit,
                    0.0,
                )
            }
            None => (
                (FULL_SCALE - 1.0 - self.headroom) / operand_reach,
                PHASOR_SLACK,
            ),
        };
        let largest_phasor = f64::from((1 << (sides.phasor_bits - 1)) - 1);
        let shift = u32::try_from((largest_phasor / codes_per_step).log2().floor() as i64).ok()?;
        let shift_weight = f64::from(shift).exp2();
        let phasor_amplitude = codes_per_step * shift_weight - reserve;
        let codes_per_step = phasor_amplitude / shift_weight;
        let scale = codes_per_step * operand_unit;

        // Cutting the products biases the sum by up to one guard step each: keep it to ⅛ of a code.
        let shift = shift + u32::from(core.gain) * Precision::GAIN_FRACTION_BITS;
        let guard_bits = shift.min(3 + index_bits(core.max_subbands * layers as usize));
        let most_gain = if core.gain { 2.0 } else { 1.0 };
        let output_reach =
            operand_reach * overdrive * most_gain * (phasor_amplitude + PHASOR_SLACK)
                / shift_weight
                + 0.75
                + self.headroom;
        let precision = Precision {
            table_bits,
            sum_bits,
            sum_drop,
            range_bits: 0,
            sum_rounds: false,
            phasor_bits: sides.phasor_bits,
            phasor_amplitude,
            product_drop: shift - guard_bits,
            guard_bits,
            total_bits: signed_bits(output_reach as i64).max(16) + guard_bits,
            saturates: output_reach > FULL_SCALE,
            scale,
            expected_error_db: 0.0,
            error_db: 0.0,
        };

        let duty = 1.0 + wave.tail_length() as f64 / wave.shortest_symbol() as f64;
        let signal = self.levels.power
            * self.weighting.mean_power()
            * (scale / self.weighting.unit()).powi(2);
        let table_step = codes_per_step / step;
        let per_table_noise = duty * terms * self.weighting.mean_power() * table_step.powi(2);
        let phasor_noise = signal * ODD_ROUNDING_NOISE / phasor_amplitude.powi(2);
        let gain_step = f64::from(core.gain) * 0.5f64.powi(Precision::GAIN_FRACTION_BITS as i32);
        let powers = Powers {
            signal,
            table_noise: per_table_noise * error.noise,
            row_noise: per_table_noise * error.row_noise,
            aligned_error: subbands * error.aligned * self.weighting.rated_peak() * table_step,
            phasor_noise: most_gain * phasor_noise,
            gain_noise: phasor_noise * gain_step.powi(2),
            operand_noise: 0.0,
            coarse_noise: 0.0,
            fine_range: f64::INFINITY,
            peak_error: FULL_SCALE * SQRT_2 * (1.0 + gain_step) / phasor_amplitude,
        };
        Some(Widths {
            precision,
            powers,
            codes_per_step,
            duty,
        })
    }
}

/// Widths that are settled but for how the sum of rows is narrowed to the operand.
struct Widths {
    precision: Precision,
    powers: Powers,
    /// Output codes for one step of the operand.
    codes_per_step: f64,
    /// Samples that are computed for each one that is sent.
    duty: f64,
}

impl Widths {
    fn narrowed(&self, range_bits: u32, rounds: bool) -> (Precision, Powers) {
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
        let powers = Powers {
            operand_noise: self.duty * noises[fine_drop.min(3) as usize] * fine_step.powi(2),
            coarse_noise: self.duty * coarse_step.powi(2),
            fine_range: (fine_steps * fine_step).powi(2),
            peak_error: self.powers.peak_error + SQRT_2 * coarse_step,
            ..self.powers
        };
        (precision, powers)
    }

    /// The ways to narrow the sum, from the least logic up: cut, round, two ranges, and both.
    fn narrowings(&self, relative_limit: f64) -> impl Iterator<Item = (Precision, Powers)> {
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
                precision.sum_rounds || powers.operand_noise <= MOST_CUT_NOISE
            })
    }
}
