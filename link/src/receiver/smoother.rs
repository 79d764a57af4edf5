//! The channel across one sub-band, from one look at known tones.
//!
//! Dividing by the pilot is not enough: spreading leaves some of its tones near zero, and muting
//! leaves others empty. So this is a Wiener filter for echoes that are spread evenly over some
//! span, and both the span and the noise are those that explain the pilots best.

use std::f64::consts::PI;
use std::ops::Range;

use lutwave_spec::{Format, Waveform};
use num_complex::Complex64;

use super::cholesky::Cholesky;

/// Tones that are filtered together. The work grows with the cube of this.
const LONGEST_RUN: usize = 32;
/// Runs that the span and the noise are chosen by.
const RUNS_TO_FIT: usize = 4;
/// Spans of delay, as parts of a symbol. The last ties no tone to another.
const SPANS: [f64; 6] = [0.0, 1. / 256., 1. / 64., 1. / 16., 0.25, 1.0];
/// Noise is tried from the pilots' own power down, in this many steps of 3 dB.
const NOISE_STEPS: i32 = 24;

/// All that pilots have shown of a sub-band's tones.
#[derive(Clone, Debug)]
pub(crate) struct Sounding {
    /// The sum of what was received times the conjugate of what was sent.
    pub matched: Vec<Complex64>,
    /// The energy that was sent.
    pub energy: Vec<f64>,
}

impl Sounding {
    pub fn new(received: &[Complex64], sent: &[Complex64]) -> Self {
        let pairs = received.iter().zip(sent);
        Self {
            matched: pairs.map(|(got, sent)| got * sent.conj()).collect(),
            energy: sent.iter().map(Complex64::norm_sqr).collect(),
        }
    }

    fn runs(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let tones = self.energy.len();
        let count = tones.div_ceil(LONGEST_RUN);
        (0..count).map(move |run| run * tones / count..(run + 1) * tones / count)
    }

    /// Each tone as the root of its energy times the channel, plus noise of the bins' own power.
    fn readings(&self, run: Range<usize>) -> Vec<Complex64> {
        let root = |tone: usize| self.energy[tone].sqrt().max(f64::MIN_POSITIVE);
        run.map(|tone| self.matched[tone] / root(tone)).collect()
    }

    /// The channel's mean power.
    fn power(&self) -> f64 {
        let readings = self.readings(0..self.energy.len());
        readings.iter().map(Complex64::norm_sqr).sum::<f64>() / self.energy.iter().sum::<f64>()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Smoother {
    /// The channel's correlation between tones that are 0, 1, 2… steps apart.
    correlation: Vec<Complex64>,
    /// The step that each tone lies on, unless that is its own number.
    places: Vec<usize>,
    noise: f64,
}

impl Smoother {
    /// The most likely filter for these soundings of evenly spaced tones. There is at least one.
    pub fn fit(waveform: &Waveform, soundings: &[&Sounding]) -> Self {
        Self::fit_places(waveform, waveform.stride, &[], soundings)
    }

    /// The same for one sub-band's tones, however they lie.
    pub fn fit_format(format: &Format, soundings: &[&Sounding]) -> Self {
        match format.is_scattered() {
            true => Self::fit_places(format.waveform(), 1, format.tone_bins(), soundings),
            false => Self::fit(format.waveform(), soundings),
        }
    }

    /// A step is `stride` bins.
    fn fit_places(
        waveform: &Waveform,
        stride: usize,
        places: &[usize],
        soundings: &[&Sounding],
    ) -> Self {
        let runs = soundings.iter().flat_map(|s| s.runs().map(move |r| (s, r)));
        let runs: Vec<_> = runs.take(RUNS_TO_FIT).collect();
        let level = |s: &&Sounding| s.power() * s.energy.iter().sum::<f64>();
        let loudest = soundings.iter().map(level).fold(1e-30, f64::max) / waveform.tones() as f64;

        let mut best = (f64::INFINITY, Self::new(0.0, places, loudest));
        for span in SPANS {
            let mut smoother = Self::new(span * stride as f64, places, loudest);
            for step in 0..NOISE_STEPS {
                smoother.noise = loudest / 2_f64.powi(step);
                let costs = runs
                    .iter()
                    .map(|(s, run)| smoother.negative_log_likelihood(s, run.clone()));
                let cost: f64 = costs.sum();
                if cost < best.0 - 1e-6 {
                    best = (cost, smoother.clone());
                }
            }
        }
        best.1
    }

    /// A quarter of the span is early, for a recording that starts a little late.
    fn new(span: f64, places: &[usize], noise: f64) -> Self {
        let correlation = |apart: usize| match PI * span * apart as f64 {
            0.0 => Complex64::ONE,
            angle => Complex64::from_polar(angle.sin() / angle, -angle / 2.0),
        };
        let steps = places.last().map_or(LONGEST_RUN, |last| last + 1);
        Self {
            correlation: (0..steps).map(correlation).collect(),
            places: places.to_vec(),
            noise,
        }
    }

    /// The noise in a bin that explains the pilots best.
    pub fn noise(&self) -> f64 {
        self.noise
    }

    /// The channel at each tone.
    pub fn channel(&self, sounding: &Sounding) -> Vec<Complex64> {
        let energy: f64 = sounding.energy.iter().sum();
        let mean = sounding.matched.iter().sum::<Complex64>() / energy;
        let power = sounding.power();
        let run_channel = |run: Range<usize>| -> Vec<Complex64> {
            if sounding.energy[run.clone()].iter().sum::<f64>() < 1e-9 * energy {
                return vec![mean; run.len()];
            }
            let mut weights = sounding.readings(run.clone());
            self.covariance(sounding, run.clone()).solve(&mut weights);
            for (weight, tone) in weights.iter_mut().zip(run.clone()) {
                *weight *= sounding.energy[tone].sqrt() * power;
            }
            let at = |tone| -> Complex64 {
                let others = run.clone().zip(&weights);
                others.map(|(other, w)| self.between(tone, other) * w).sum()
            };
            run.clone().map(at).collect()
        };
        sounding.runs().flat_map(run_channel).collect()
    }

    /// The negative log-likelihood of a run's readings.
    fn negative_log_likelihood(&self, sounding: &Sounding, run: Range<usize>) -> f64 {
        let covariance = self.covariance(sounding, run.clone());
        let energy = &sounding.energy[run.clone()];
        let unsounded = energy.iter().filter(|&&energy| energy == 0.0).count();
        let misfit = covariance.whiten(&mut sounding.readings(run));
        misfit + covariance.log_determinant() - unsounded as f64 * self.noise.ln()
    }

    fn covariance(&self, sounding: &Sounding, run: Range<usize>) -> Cholesky {
        let power = sounding.power();
        let amplitude = |tone: usize| (sounding.energy[tone] * power).sqrt();
        let first = run.start;
        let amplitudes: Vec<_> = run.map(amplitude).collect();
        // The floor keeps the matrix definite when a later pilot is far louder than the first.
        let noise = self
            .noise
            .max(1e-12 * amplitudes.iter().map(|a| a * a).sum::<f64>());
        Cholesky::new(amplitudes.len(), |row, column| {
            let signal =
                self.between(first + row, first + column) * amplitudes[row] * amplitudes[column];
            signal + if row == column { noise } else { 0.0 }
        })
    }

    fn between(&self, tone: usize, other: usize) -> Complex64 {
        let place = |tone: usize| self.places.get(tone).copied().unwrap_or(tone);
        let correlation = self.correlation[place(tone).abs_diff(place(other))];
        match tone >= other {
            true => correlation,
            false => correlation.conj(),
        }
    }
}
