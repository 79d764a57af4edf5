//! Chooses the narrowest bins, data and twiddle factors that meet the error limit.

use std::f64::consts::SQRT_2;

use lutwave_spec::{Kind, Modulation, Spec};

use super::bins::{BinPlan, weights};
use super::stages::{Chain, Stages};
use crate::plan::error_limit::{ERROR_FLOOR, ErrorLimit, FULL_SCALE, ODD_ROUNDING_NOISE};

/// Output codes by which the worst sample may be off. The default scale leaves them free.
pub(crate) const HEADROOM: f64 = 64.0;

/// Two rails of the widest sums still fit one word of a delay line.
const MOST_OPERAND_BITS: u32 = 27;

#[derive(Clone, Debug)]
pub(super) struct Widths {
    pub bins: BinPlan,
    pub stages: Stages,
    pub operand_bits: u32,
    pub twiddle_bits: u32,
}

impl Widths {
    pub fn choose(spec: &Spec, scale: f64, is_one_pass: bool) -> Option<Self> {
        // An iCE40 multiplier takes 16 bits and an ECP5's takes 18.
        let factors = |operand_bits| {
            [16, 18, 23]
                .into_iter()
                .filter(move |&bits| bits <= 18 || operand_bits > 18)
        };
        let sizes = (16..=MOST_OPERAND_BITS).flat_map(|operand_bits| {
            factors(operand_bits).flat_map(move |twiddle_bits| {
                (16..=operand_bits)
                    .step_by(2)
                    .map(move |bin_bits| (operand_bits, twiddle_bits, bin_bits))
            })
        });
        let (weights, budget) = (weights(spec), Budget::new(spec, scale));
        let planned = sizes.map(|(operand_bits, twiddle_bits, bin_bits)| {
            let bins = BinPlan::new(spec, &weights, bin_bits, twiddle_bits);
            let chain = Chain {
                spec,
                bins: &bins,
                scale,
                operand_bits,
                twiddle_bits,
            };
            let stages = if is_one_pass {
                chain.in_one_pass()
            } else {
                chain.in_passes()
            };
            Self {
                bins,
                stages,
                operand_bits,
                twiddle_bits,
            }
        });
        planned.into_iter().find(|widths| budget.allows(widths))
    }

    /// The predicted error for random data on every subcarrier, in dB.
    pub fn expected_error_db(&self, spec: &Spec, scale: f64) -> f64 {
        let signal = Budget::new(spec, scale).full_load;
        10.0 * ((self.noise(signal) + self.output_noise()) / signal).log10()
    }

    /// In output codes squared, for a signal of this power.
    fn noise(&self, signal: f64) -> f64 {
        let relative = self
            .amplitudes()
            .map(|amplitude| ODD_ROUNDING_NOISE / amplitude.powi(2));
        self.stages.noise + signal * relative.sum::<f64>()
    }

    /// What rounding to whole codes adds. It is worst with one bit to round off.
    fn output_noise(&self) -> f64 {
        if self.stages.fraction_bits == 1 {
            0.25
        } else {
            0.1875
        }
    }

    fn amplitudes(&self) -> impl Iterator<Item = f64> {
        self.stages
            .pairs
            .iter()
            .filter_map(|pair| Some(pair.twiddle?.1))
    }
}

struct Budget {
    limit: ErrorLimit,
    scale: f64,
    subbands: f64,
    /// The power of random data on every subcarrier.
    full_load: f64,
    /// The signal power at which the limit is tightest, and the most that counts as that.
    tightest: [f64; 2],
    /// Room in noise power.
    margin: f64,
}

impl Budget {
    fn new(spec: &Spec, scale: f64) -> Self {
        let (wave, core, limit) = (spec.waveform(), spec.core(), ErrorLimit::new(spec));
        let subbands = core.max_subbands as f64;
        let power: f64 = weights(spec).iter().map(|weight| weight.norm_sqr()).sum();
        let full_load = subbands * power * scale * scale;
        let at_floor = (ERROR_FLOOR / limit.relative()).powi(2);
        let loudest = if wave.modulation == Modulation::Iq {
            4.0
        } else {
            3.0
        };
        // With a level, the limit is counted from it however weak the signal is.
        let level = core
            .level_dbfs
            .map_or(0.0, |db| FULL_SCALE.powi(2) * 10f64.powf(db / 10.0));
        Self {
            limit,
            scale,
            subbands,
            full_load,
            tightest: [level.max(at_floor), (loudest * level).max(at_floor)],
            // Edges add noise of their own, and a short symbol has too few samples to average over.
            margin: if wave.kind == Kind::CpOfdm && wave.fft_size >= 256 {
                1.5
            } else {
                3.0
            },
        }
    }

    fn allows(&self, widths: &Widths) -> bool {
        let [reference, signal] = self.tightest;
        let noise = self.margin * widths.noise(signal) + widths.output_noise();
        let most_peak_error =
            self.limit.peak_ratio * self.limit.allowed(self.full_load.max(reference));
        noise <= self.limit.allowed(reference).powi(2)
            && self.peak_error(widths) <= most_peak_error.min(0.75 * HEADROOM)
    }

    /// Codes by which a sample is off where all bins, and their errors, are in phase.
    fn peak_error(&self, widths: &Widths) -> f64 {
        let bins = &widths.bins;
        let codes = self.subbands * self.scale / bins.unit;
        let peak = codes * bins.reaches.iter().sum::<f64>();
        let of_bins =
            codes * bins.reaches.len() as f64 * bins.noise.sqrt() * (FULL_SCALE / peak).min(1.0);
        let of_twiddles: f64 = widths
            .amplitudes()
            .map(|amplitude| peak.min(FULL_SCALE) * SQRT_2 / amplitude)
            .sum();
        // A peak far above full scale leaks into samples that are not.
        let weakest = widths.amplitudes().fold(f64::INFINITY, f64::min);
        of_bins + of_twiddles + (peak - FULL_SCALE).max(0.0) / (4.0 * weakest)
    }
}
