//! Chooses the narrowest widths that meet the error limit, and with them the output scale.

use std::f64::consts::SQRT_2;

use lutwave_spec::{Format, Spec};

use super::error_budget::{ErrorBudget, Powers};
use super::formats::Draft;
use super::narrowing::Widths;
use super::points::Weighting;
use super::precision::{Precision, WIDEST_OPERAND};
use super::schedule::is_crowded;
use super::table_error::TableError;
use crate::bits::{index_bits, signed_bits};
use crate::plan::error_limit::{FULL_SCALE, ODD_ROUNDING_NOISE};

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
    pub drafts: &'a [Draft<'a>],
    /// Output codes that are left free for the error of another engine at the same scale.
    pub headroom: f64,
}

impl Demands<'_> {
    /// `None` if the level lies so far above full scale that no format can hold it.
    pub fn choose(&self) -> Option<Precision> {
        let budgets: Vec<_> = self.drafts.iter().map(ErrorBudget::new).collect();
        let with_error = |(precision, powers): (Precision, Vec<Powers>)| {
            // A format that is next to silent has no relative error worth stating.
            let least = 1e-6 * largest(powers.iter().map(|powers| powers.signal));
            let audible = || {
                budgets
                    .iter()
                    .zip(&powers)
                    .filter(|(_, powers)| powers.signal >= least)
            };
            let expected =
                largest(audible().map(|(budget, &powers)| budget.expected_error_db(powers)));
            let stated = largest(audible().map(|(budget, &powers)| budget.stated_error_db(powers)));
            Precision {
                expected_error_db: (expected * 10.0).round() / 10.0,
                error_db: (stated * 10.0).ceil() / 10.0,
                ..precision
            }
        };
        let fixed_bits = if self.has_table() {
            self.spec.core().table_bits
        } else {
            Some(1)
        };
        // A user who sets the table's width accepts its noise, but no more than that.
        let is_enough = |(_, powers): &(Precision, Vec<Powers>)| {
            let mut formats = budgets.iter().zip(powers);
            formats.all(|(budget, &powers)| {
                budget.allows(fixed_bits.map_or(powers, |_| powers.with_exact_table()))
            })
        };
        let mut table_errors = [const { None }; 32];
        let mut widest = None;
        for (operand_bits, phasor_bits, most_table_bits) in TIERS {
            let sides = Sides {
                operand_bits,
                phasor_bits,
            };
            for table_bits in fixed_bits.map_or(8..=most_table_bits, |bits| bits..=bits) {
                let errors = table_errors[table_bits as usize]
                    .get_or_insert_with(|| self.table_errors(table_bits));
                let Some(widths) = self.widths(table_bits, errors, sides) else {
                    continue;
                };
                if let Some(found) = widths
                    .narrowings(budgets[0].limit.relative())
                    .find(is_enough)
                {
                    // Where many samples a clock change the multiplier's form anyway, a wider operand is
                    // cheaper than two ranges.
                    let may_widen = is_crowded(self.spec)
                        && self.spec.core().max_subbands <= 2
                        && found.0.range_bits > 0;
                    let wider = self.widths(
                        table_bits,
                        errors,
                        Sides {
                            operand_bits: WIDEST_OPERAND,
                            ..sides
                        },
                    );
                    let wider = wider
                        .map(|widths| widths.narrowed(0, false))
                        .filter(|wider| {
                            may_widen
                                && wider.0.has_even_sums(self.weighting)
                                && wider.0.factor_bits(self.spec.core().gain) < WIDEST_OPERAND
                                && is_enough(wider)
                        });
                    return Some(with_error(wider.unwrap_or(found)));
                }
                widest = Some(widths.narrowed(0, true));
            }
        }
        widest.map(with_error)
    }

    /// What table integers are to the drafts' values.
    pub fn table_gain(&self, table_bits: u32) -> f64 {
        f64::from((1 << table_bits) - 1)
            / largest(self.drafts.iter().map(|draft| draft.levels.entry_peak))
    }

    fn has_table(&self) -> bool {
        self.drafts[0].plan.rows.has_table()
    }

    fn table_errors(&self, table_bits: u32) -> Vec<TableError> {
        let gain = self.table_gain(table_bits);
        let error = |draft: &Draft| {
            let (plan, fft_size) = (draft.plan, draft.spec.waveform().fft_size);
            TableError::measure(&draft.values, gain, &plan.rows, &plan.columns, fft_size)
        };
        self.drafts.iter().map(error).collect()
    }

    /// The largest magnitude of one sub-band's sum of rows, alone and with the tail of any format
    /// added. Both are for the largest factor of the core's weighting.
    fn peaks(&self) -> (f64, f64) {
        let of = |peak: &dyn Fn(&Draft) -> f64| {
            let share = |draft: &Draft| {
                draft.plan.weighting.rated_peak() * draft.plan.boost() / self.weighting.rated_peak()
            };
            largest(self.drafts.iter().map(|draft| peak(draft) * share(draft)))
        };
        let alone = of(&|draft| draft.levels.sum_peak);
        let overlapped = |step: usize| {
            let [head, tail] =
                [0, 1].map(|part| of(&|draft| draft.levels.overlap_peaks[step][part]));
            head + tail
        };
        let overlap = 0..self.drafts[0].levels.overlap_peaks.len();
        (alone, overlap.map(overlapped).fold(alone, f64::max))
    }

    fn widths(&self, table_bits: u32, errors: &[TableError], sides: Sides) -> Option<Widths> {
        let (wave, core) = (self.spec.waveform(), self.spec.core());
        let gain = self.table_gain(table_bits);
        let layers = if wave.tail_length() > 0 { 2.0 } else { 1.0 };
        let subbands = core.max_subbands as f64;
        let terms = largest(
            self.drafts
                .iter()
                .map(|draft| draft.plan.rows.summed_terms() as f64),
        );
        let (sum_peak, overlapped_peak) = self.peaks();
        // `iq` can carry a little more than the default scale has room for.
        let overdrive = if self.weighting == Weighting::Product {
            SQRT_2
        } else {
            1.0
        };
        let table_slack = if self.has_table() {
            terms * SQRT_2
        } else {
            0.0
        };
        let reach = |peak: f64, layers: f64| {
            (peak * gain + layers * table_slack) * self.weighting.rated_peak()
        };

        let sum_reach = reach(sum_peak, 1.0) * overdrive;
        let rounding_room = 1.0 + f64::from(2 - sides.operand_bits as i32).exp2();
        let sum_bits = signed_bits((sum_reach * rounding_room) as i64);
        let sum_drop = sum_bits.saturating_sub(sides.operand_bits);
        let step = f64::from(sum_drop).exp2();
        let operand_slack = if sum_drop > 0 { layers * SQRT_2 } else { 0.0 };
        let operand_reach = subbands * (reach(overlapped_peak, layers) / step + operand_slack);
        let operand_unit = gain * self.weighting.unit() / step;

        // Output codes for one step of the operand.
        let (codes_per_step, reserve) = match core.level_dbfs {
            Some(level) => {
                let load = subbands * largest(self.spec.formats().iter().map(Format::power));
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

        let table_step = codes_per_step / step;
        let gain_step = f64::from(core.gain) * 0.5f64.powi(Precision::GAIN_FRACTION_BITS as i32);
        let of_format = |(draft, error): (&Draft, &TableError)| {
            let (plan, wave) = (draft.plan, draft.spec.waveform());
            let duty = 1.0 + wave.tail_length() as f64 / wave.shortest_symbol() as f64;
            let mean_power = plan.weighting.mean_power() * plan.boost().powi(2);
            let signal = draft.levels.power * mean_power * (scale / self.weighting.unit()).powi(2);
            let per_table_noise =
                duty * plan.rows.summed_terms() as f64 * mean_power * table_step.powi(2);
            let phasor_noise = signal * ODD_ROUNDING_NOISE / phasor_amplitude.powi(2);
            let powers = Powers {
                signal,
                table_noise: per_table_noise * error.noise,
                row_noise: per_table_noise * error.row_noise,
                aligned_error: subbands
                    * error.aligned
                    * (plan.weighting.rated_peak() * plan.boost())
                    * table_step,
                phasor_noise: most_gain * phasor_noise,
                gain_noise: phasor_noise * gain_step.powi(2),
                operand_noise: 0.0,
                coarse_noise: 0.0,
                fine_range: f64::INFINITY,
                peak_error: FULL_SCALE * SQRT_2 * (1.0 + gain_step) / phasor_amplitude,
            };
            (powers, duty)
        };
        let formats = self.drafts.iter().zip(errors).map(of_format).collect();
        Some(Widths {
            precision,
            formats,
            codes_per_step,
        })
    }
}

fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::NEG_INFINITY, f64::max)
}
