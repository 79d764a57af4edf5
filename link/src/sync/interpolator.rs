//! Reads a signal between its samples. The resampler cannot: it only runs forward at a set rate.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

/// Steps between two samples. Rounding a time to one costs −55 dB at the highest frequency.
const PHASES: usize = 512;
const MOST_TAPS: usize = 96;

/// A Blackman-windowed sinc for each fraction of a sample.
pub(crate) struct Interpolator {
    taps: usize,
    kernels: Vec<f64>,
}

impl Interpolator {
    /// For a signal whose speeds lie within `half_width` of zero.
    pub fn new(half_width: f64) -> Self {
        let transition = (1.0 - half_width / PI).max(1e-3);
        let taps = ((5.5 / transition) as usize).clamp(8, MOST_TAPS) & !1;
        let weight = |index: usize| {
            let fraction = (index / taps) as f64 / PHASES as f64;
            let distance = (index % taps + 1) as f64 - (taps / 2) as f64 - fraction;
            let angle = TAU * distance / taps as f64;
            let window = 0.42 + 0.5 * angle.cos() + 0.08 * (2.0 * angle).cos();
            match PI * distance {
                0.0 => 1.0,
                angle => window * angle.sin() / angle,
            }
        };
        Self {
            taps,
            kernels: (0..PHASES * taps).map(weight).collect(),
        }
    }

    /// How many samples it needs on each side of a time.
    pub fn reach(&self) -> usize {
        self.taps / 2 + 1
    }

    /// The signal at a time that is at least [`Self::reach`] from both ends.
    pub fn at(&self, samples: &[Complex64], time: f64) -> Complex64 {
        let steps = (time * PHASES as f64 + 0.5) as usize;
        let kernel = &self.kernels[steps % PHASES * self.taps..][..self.taps];
        let near = &samples[steps / PHASES + 1 - self.taps / 2..][..self.taps];
        let mut sum = Complex64::ZERO;
        for (sample, weight) in near.iter().zip(kernel) {
            sum.re += sample.re * weight;
            sum.im += sample.im * weight;
        }
        sum
    }
}
