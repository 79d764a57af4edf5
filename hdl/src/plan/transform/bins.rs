//! From an input word to the value of its bin: the point, times its weight, its phase and its gain.

use std::f64::consts::SQRT_2;

use lutwave_spec::{Flatten, Gain, IqPart, Modulation, Spec, port};
use num_complex::{Complex, Complex64};

use super::product::{FILL, PRODUCT_NOISE, Product, range};
use crate::plan::error_limit::ODD_ROUNDING_NOISE;
use crate::plan::phases::Phases;

/// A table of up to this many weighted points is cheaper than a multiplier.
const MOST_POINTS: usize = 2048;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BinPlan {
    /// Bits of a bin's real or imaginary part.
    pub bits: u32,
    /// The point of each label, for each class of subcarriers in turn. It is empty for `iq`.
    pub points: Vec<Complex<i32>>,
    /// Low bits of a subcarrier's number that give its class.
    pub class_bits: u32,
    /// Each subcarrier's weight, unless the points hold it already.
    pub weights: Option<(Vec<Complex<i32>>, Product)>,
    pub phases: Option<(Phases, Product)>,
    pub gain: Option<Product>,
    /// The value of a tone of amplitude 1.
    pub(super) unit: f64,
    /// The largest magnitude that each subcarrier's bin can have.
    pub(super) reaches: Vec<f64>,
    /// The mean squared error of a bin, at most.
    pub(super) noise: f64,
}

impl BinPlan {
    pub(super) fn new(spec: &Spec, weights: &[Complex64], bits: u32, factor_bits: u32) -> Self {
        let modulation = spec.waveform().modulation;
        let is_uniform = weights.iter().all(|weight| *weight == weights[0]);
        let (mut plan, is_weighted) = match modulation {
            Modulation::Iq => {
                let common = (is_uniform && weights[0].im == 0.0 && weights[0].re > 1e-6)
                    .then_some(weights[0].re);
                (
                    Self::of_iq(weights.len(), common.unwrap_or(1.0)),
                    common.is_some(),
                )
            }
            _ if is_uniform || weights.len() << modulation.bits() <= MOST_POINTS => {
                (Self::of_labels(modulation, weights, bits), true)
            }
            _ => (
                Self::of_labels(modulation, &vec![Complex64::ONE; weights.len()], bits),
                false,
            ),
        };
        if !is_weighted {
            plan.weigh(weights, bits, factor_bits);
        }
        if let Some(steps) = spec.phase_steps() {
            plan.turn(steps, bits, factor_bits);
        }
        if spec.core().gain {
            plan.amplify(bits);
        }
        plan
    }

    fn of_iq(subcarriers: usize, weight: f64) -> Self {
        let bits = port::I.bits as u32;
        Self {
            bits,
            points: Vec::new(),
            class_bits: 0,
            weights: None,
            phases: None,
            gain: None,
            unit: f64::from(IqPart::ONE.to_bits()) / weight,
            reaches: vec![SQRT_2 * range(bits); subcarriers],
            noise: 0.0,
        }
    }

    fn of_labels(modulation: Modulation, weights: &[Complex64], bits: u32) -> Self {
        let constellation = |index: usize| {
            (0..1 << modulation.bits())
                .map(move |label| modulation.point(label, index) * weights[index])
        };
        let peak = |index| largest(constellation(index).map(Complex64::norm));
        let unit = FILL * range(bits) / largest((0..weights.len()).map(peak));
        let classes = match modulation {
            _ if weights.iter().any(|weight| *weight != weights[0]) => weights.len(),
            Modulation::Pi2Bpsk => weights.len().min(2),
            _ => 1,
        };
        Self {
            bits,
            points: (0..classes)
                .flat_map(constellation)
                .map(|point| nearest(point * unit))
                .collect(),
            class_bits: classes.next_power_of_two().ilog2(),
            unit,
            reaches: (0..weights.len()).map(|index| peak(index) * unit).collect(),
            noise: 1.0 / 6.0,
            ..Self::of_iq(0, 1.0)
        }
    }

    fn weigh(&mut self, weights: &[Complex64], bits: u32, factor_bits: u32) {
        let strongest = largest(weights.iter().map(|weight| weight.norm()));
        let (product, amplitude) = self.fill(bits, factor_bits, 1.0 / 6.0);
        self.unit /= strongest;
        for (reach, weight) in self.reaches.iter_mut().zip(weights) {
            *reach *= weight.norm() / strongest;
        }
        let factors = weights
            .iter()
            .map(|weight| nearest(weight / strongest * amplitude));
        self.weights = Some((factors.collect(), product));
    }

    fn turn(&mut self, steps: usize, bits: u32, factor_bits: u32) {
        let (product, amplitude) = self.fill(bits, factor_bits, ODD_ROUNDING_NOISE);
        // LUT2 needs whole octants, of two phases or more.
        let turn = (0..)
            .map(|doublings| steps << doublings)
            .find(|turn| turn % 8 == 0 && *turn >= 16);
        self.phases = turn.map(|turn| (Phases::new(turn, 0, amplitude), product));
    }

    fn amplify(&mut self, bits: u32) {
        let gain_bits = port::GAIN.bits as u32;
        let drop = gain_bits + self.bits - bits;
        self.gain = Some(Product {
            factor_bits: gain_bits + 1,
            drop,
            bits,
        });
        self.scale_by(range(bits) / range(self.bits), bits);
        self.unit *= f64::from(Gain::ONE.to_bits()) / f64::from(gain_bits).exp2();
    }

    /// Plans a product that fills its result, with factors that are this far off in the mean square.
    fn fill(&mut self, bits: u32, factor_bits: u32, factor_noise: f64) -> (Product, f64) {
        let reach = FILL * range(bits);
        // A little less at each product keeps the gain under a power of two, and the factors large.
        let gain = FILL * reach / largest(self.reaches.iter().copied());
        let (product, amplitude) = Product::with_gain(gain, factor_bits, bits);
        self.scale_by(gain, bits);
        self.noise += factor_noise * (reach / amplitude).powi(2);
        (product, amplitude)
    }

    fn scale_by(&mut self, gain: f64, bits: u32) {
        self.bits = bits;
        self.unit *= gain;
        self.reaches.iter_mut().for_each(|reach| *reach *= gain);
        self.noise = self.noise * gain * gain + PRODUCT_NOISE;
    }
}

/// What each subcarrier is multiplied by between the edges: its tone's weight and the filter's response.
pub(super) fn weights(spec: &Spec) -> Vec<Complex64> {
    let format = spec.format();
    let filtered = |(tone, weight): (usize, Complex64)| {
        let response = format.filter_response(tone);
        match spec.waveform().flatten {
            Flatten::None => weight * response,
            Flatten::Magnitude => weight * response / response.norm(),
            Flatten::Complex => weight,
        }
    };
    format
        .tone_weights()
        .into_iter()
        .enumerate()
        .map(filtered)
        .collect()
}

/// Never zero, so that a filter with a null on every tone divides nothing by it.
fn largest(magnitudes: impl Iterator<Item = f64>) -> f64 {
    magnitudes.fold(1e-6, f64::max)
}

fn nearest(value: Complex64) -> Complex<i32> {
    Complex::new(value.re.round() as i32, value.im.round() as i32)
}
