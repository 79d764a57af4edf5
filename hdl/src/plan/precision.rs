//! Number formats: the narrowest that meet the error limit, and the output scale.
//!
//! Both tables hold odd integers and leave the last bit out. Inverting the stored bits then
//! negates exactly, with no carry.

use std::f64::consts::SQRT_2;

use lutwave_golden::{Modulation, Spec, Spreading};
use num_complex::{Complex, Complex64};

use super::levels::Levels;
use super::points::Weighting;
use crate::bits::{index_bits, signed_bits};

const FULL_SCALE: f64 = i16::MAX as f64;

/// The error, in output codes rms, that is allowed however small the signal is.
const ERROR_FLOOR: f64 = 0.6;

/// The mean squared error of rounding a complex value to odd integers.
const ODD_ROUNDING_NOISE: f64 = 2.0 / 3.0;

/// The noise power of rounding I and Q to whole codes.
const ROUNDING_NOISE: f64 = 1.0 / 6.0;

/// Multiplier widths to try, each with the widest table that is worth trying before the next.
/// An iCE40 multiplier takes 16 bits and an ECP5's takes 18.
const MULTIPLIER_TIERS: [(u32, u32); 4] = [(16, 16), (18, 18), (23, 22), (29, 28)];

/// The formats along the datapath.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Precision {
    /// Stored bits of a LUT1 value.
    pub table_bits: u32,
    /// Bits of a sub-band's sum of rows.
    pub sum_bits: u32,
    /// Low bits of that sum that the multiplier does not take.
    pub sum_drop: u32,
    /// Whether they are rounded off. Cutting them off is as good where an even count of odd
    /// terms leaves one bit in question at most.
    pub sum_rounds: bool,
    /// Bits of a LUT2 value, with its sign and its last bit.
    pub phasor_bits: u32,
    pub phasor_amplitude: f64,
    /// Low bits that are cut off each product.
    pub product_drop: u32,
    /// Bits below an output code that the sum over sub-bands keeps.
    pub guard_bits: u32,
    /// Bits of the sum over sub-bands.
    pub total_bits: u32,
    /// Whether any input can overflow the output.
    pub saturates: bool,
    /// Output codes for a tone of amplitude 1.
    #[serde(skip)]
    pub scale: f64,
    /// The predicted rms error for random data on every subcarrier.
    #[serde(skip)]
    pub expected_error_db: f64,
    /// The rms error that the core stays within.
    #[serde(skip)]
    pub error_db: f64,
}

impl Precision {
    /// A phasor times its gain keeps one more bit below the point, and needs one more above.
    pub const GAIN_FRACTION_BITS: u32 = 1;

    pub fn operand_bits(&self) -> u32 {
        self.sum_bits - self.sum_drop
    }

    /// Bits of the phasor as the Hadamard product takes it.
    pub fn factor_bits(&self, has_gain: bool) -> u32 {
        self.phasor_bits
            + if has_gain {
                1 + Self::GAIN_FRACTION_BITS
            } else {
                0
            }
    }
}

/// The nearest odd integer.
pub(super) fn nearest_odd(value: Complex64) -> Complex<i32> {
    let odd = |part: f64| 2 * (part / 2.0).floor() as i32 + 1;
    Complex::new(odd(value.re), odd(value.im))
}

/// What table integers are to the prototype.
pub(super) fn table_gain(levels: &Levels, table_bits: u32) -> f64 {
    f64::from((1 << table_bits) - 1) / levels.entry_peak
}

/// All that the choice of formats depends on.
pub(super) struct Demands<'a> {
    pub spec: &'a Spec,
    pub weighting: Weighting,
    pub terms: usize,
    pub levels: Levels,
    /// Empty where there is no table, and so no rounding of it.
    pub table: &'a [Vec<Complex64>],
}

/// One sub-band's signal and noise powers, in output codes squared.
#[derive(Clone, Copy)]
struct Powers {
    signal: f64,
    table_noise: f64,
    phasor_noise: f64,
    /// The one part that does not shrink with the signal.
    operand_noise: f64,
}

impl Demands<'_> {
    /// `None` if the level lies so far above full scale that no format can hold it.
    pub fn choose(&self) -> Option<Precision> {
        let fixed_bits = if self.table.is_empty() {
            Some(1)
        } else {
            self.spec.core().table_bits
        };
        let mut table_noises = [None; 32];
        let mut widest = None;
        for (multiplier_bits, most_table_bits) in MULTIPLIER_TIERS {
            for table_bits in fixed_bits.map_or(8..=most_table_bits, |bits| bits..=bits) {
                let noise = *table_noises[table_bits as usize]
                    .get_or_insert_with(|| self.table_noise(table_bits));
                let Some((precision, powers)) = self.formats(table_bits, noise, multiplier_bits)
                else {
                    continue;
                };
                // A user who sets the table's width accepts its noise, but no more than that.
                let judged = if fixed_bits.is_some() {
                    Powers {
                        table_noise: 0.0,
                        ..powers
                    }
                } else {
                    powers
                };
                if self.meets_limit(judged, self.noise_margin()) {
                    return Some(self.with_error(precision, powers));
                }
                widest = Some((precision, powers));
            }
        }
        widest.map(|(precision, powers)| self.with_error(precision, powers))
    }

    /// Room in noise power for inputs that are less kind than the average.
    fn noise_margin(&self) -> f64 {
        let wave = self.spec.waveform();
        // Spreading can put all of a symbol on one tone, which a filter or editing then weakens.
        let can_fade =
            wave.spreading != Spreading::None && (wave.taps.len() > 1 || wave.editing.is_some());
        // A short symbol has too few samples for their errors to average out.
        if can_fade || wave.fft_size < 64 {
            6.0
        } else {
            2.0
        }
    }

    /// The mean squared error of a table entry, in its own integers. A table that happens to
    /// round well on average gets no credit, since single entries may not.
    fn table_noise(&self, table_bits: u32) -> f64 {
        if self.table.is_empty() {
            return 0.0;
        }
        let gain = table_gain(&self.levels, table_bits);
        let error = |value: &Complex64| {
            let rounded = nearest_odd(value * gain);
            (value * gain - Complex64::new(rounded.re.into(), rounded.im.into())).norm_sqr()
        };
        let entries = self.table.iter().map(Vec::len).sum::<usize>();
        (self.table.iter().flatten().map(error).sum::<f64>() / entries as f64)
            .max(ODD_ROUNDING_NOISE)
    }

    fn formats(
        &self,
        table_bits: u32,
        table_noise: f64,
        multiplier_bits: u32,
    ) -> Option<(Precision, Powers)> {
        let (wave, core) = (self.spec.waveform(), self.spec.core());
        let gain = table_gain(&self.levels, table_bits);
        let layers = if wave.tail_length() > 0 { 2.0 } else { 1.0 };
        let subbands = core.max_subbands as f64;
        // `iq` can carry a little more than the default scale has room for.
        let overdrive = if self.weighting == Weighting::Product {
            SQRT_2
        } else {
            1.0
        };
        let table_slack = if self.table.is_empty() {
            0.0
        } else {
            self.terms as f64 * SQRT_2
        };
        let reach = |peak: f64, layers: f64| {
            (peak * gain + layers * table_slack) * self.weighting.rated_peak()
        };

        let sum_reach = reach(self.levels.sum_peak, 1.0) * overdrive;
        let rounding_room = 1.0 + f64::from(2 - multiplier_bits as i32).exp2();
        let sum_bits = signed_bits((sum_reach * rounding_room) as i64);
        let sum_drop = sum_bits.saturating_sub(multiplier_bits);
        let step = f64::from(sum_drop).exp2();
        let operand_slack = if sum_drop > 0 { layers * SQRT_2 } else { 0.0 };
        let operand_reach =
            subbands * (reach(self.levels.overlapped_peak, layers) / step + operand_slack);
        let operand_unit = gain * self.weighting.unit() / step;

        // Output codes for one step of the operand, and how far a phasor may exceed its amplitude.
        let phasor_slack = 2.5;
        let (codes_per_step, reserve) = match core.level_dbfs {
            Some(level) => {
                let load = subbands * wave.subcarriers as f64;
                (
                    FULL_SCALE * 10f64.powf(level / 20.0) / load.sqrt() / operand_unit,
                    0.0,
                )
            }
            None => ((FULL_SCALE - 1.0) / operand_reach, phasor_slack),
        };
        let largest_phasor = f64::from((1 << (multiplier_bits - 1)) - 1);
        let shift = u32::try_from((largest_phasor / codes_per_step).log2().floor() as i64).ok()?;
        let shift_weight = f64::from(shift).exp2();
        let phasor_amplitude = codes_per_step * shift_weight - reserve;
        let codes_per_step = phasor_amplitude / shift_weight;
        let scale = codes_per_step * operand_unit;

        // Cutting the products biases the sum by up to one guard step each: keep it to ⅛ of a code.
        let shift = shift
            + if core.gain {
                Precision::GAIN_FRACTION_BITS
            } else {
                0
            };
        let guard_bits = shift.min(3 + index_bits(core.max_subbands * layers as usize));
        let most_gain = if core.gain { 2.0 } else { 1.0 };
        let output_reach =
            operand_reach * overdrive * most_gain * (phasor_amplitude + phasor_slack)
                / shift_weight
                + 0.75;
        let sum_rounds =
            sum_drop > 2 || self.terms % 2 == 1 || self.weighting == Weighting::Product;
        let precision = Precision {
            table_bits,
            sum_bits,
            sum_drop,
            sum_rounds: sum_rounds && sum_drop > 0,
            phasor_bits: multiplier_bits,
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
        let sum_noise = table_noise * self.terms as f64 * self.weighting.mean_power();
        let operand_noise = [0.0, 0.25, 0.25].get(sum_drop as usize).unwrap_or(&0.18);
        let powers = Powers {
            signal,
            table_noise: duty * sum_noise * (codes_per_step / step).powi(2),
            phasor_noise: signal * most_gain * ODD_ROUNDING_NOISE / phasor_amplitude.powi(2),
            operand_noise: duty * operand_noise * codes_per_step.powi(2),
        };
        Some((precision, powers))
    }

    fn limit_db(&self) -> f64 {
        if self.spec.core().max_subbands == 1 {
            -72.0
        } else {
            -60.0
        }
    }

    /// Holds the noise against the limit from one weak sub-band up to the full load.
    fn meets_limit(&self, powers: Powers, margin: f64) -> bool {
        let (wave, core) = (self.spec.waveform(), self.spec.core());
        // A few QAM points, or any `iq` input, can be far weaker than the average.
        let weaker_steps = match wave.modulation {
            Modulation::Bpsk | Modulation::Pi2Bpsk | Modulation::Qpsk => 0,
            Modulation::Qam16 | Modulation::Qam64 | Modulation::Qam256 if wave.subcarriers >= 8 => {
                1
            }
            _ => 12,
        };
        // Past this the saturation flag of a sample near full scale would be a matter of chance.
        let ceiling = if core.level_dbfs.is_some() {
            12.0
        } else {
            f64::INFINITY
        };
        let relative = 10f64.powf(self.limit_db() / 20.0);
        (1..=core.max_subbands).all(|subbands| {
            (0..=weaker_steps).all(|step| {
                let (signal, noise) = powers.loaded(subbands, 0.5f64.powi(step));
                let allowed = (relative * signal.sqrt()).clamp(ERROR_FLOOR, ceiling);
                margin * noise + ROUNDING_NOISE <= allowed * allowed
            })
        })
    }

    fn with_error(&self, precision: Precision, powers: Powers) -> Precision {
        let (signal, noise) = powers.loaded(self.spec.core().max_subbands, 1.0);
        let relative_db = |noise: f64| 10.0 * ((noise + ROUNDING_NOISE) / signal).log10();
        let floor_db = 10.0 * (ERROR_FLOOR.powi(2) / signal).log10();
        let stated_db = if self.spec.core().table_bits.is_none() && self.meets_limit(powers, 1.0) {
            self.limit_db()
        } else {
            relative_db(noise) + 10.0 * (2.0 * self.noise_margin()).log10()
        };
        Precision {
            expected_error_db: (relative_db(noise) * 10.0).round() / 10.0,
            error_db: (stated_db.max(floor_db) * 10.0).ceil() / 10.0,
            ..precision
        }
    }
}

impl Powers {
    /// Signal and noise for `subbands` sub-bands at a fraction of the average power.
    fn loaded(self, subbands: usize, fraction: f64) -> (f64, f64) {
        let count = subbands as f64;
        let product_bias = 1.0 / 64.0;
        let noise = fraction * (self.table_noise + self.phasor_noise) + self.operand_noise;
        (
            (count * fraction * self.signal).min(FULL_SCALE.powi(2)),
            count * noise + product_bias,
        )
    }
}
