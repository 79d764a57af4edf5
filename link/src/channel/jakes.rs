//! Rayleigh fading with the Jakes spectrum.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use num_complex::Complex64;
use rand::Rng;

use super::noise::random_phase;

/// Enough for the sum to be close to Gaussian.
const RAYS: usize = 64;

/// The fastest ray turns by no more than this, in radians, between two gains that
/// [`Jakes::gains`] joins with a straight line. The error is then below −70 dB.
const WIDEST_TURN: f64 = 0.04;

/// One fading process of unit mean power: a sum of rays that arrive from all around.
#[derive(Clone, Debug)]
pub struct Jakes {
    /// Each ray's value at sample 0, and its radians a sample.
    rays: Vec<(Complex64, f64)>,
    /// Samples between two gains that are computed in full.
    step: u64,
}

impl Jakes {
    /// `doppler` is the largest shift, in cycles a sample. At 0 the gain is random and constant.
    pub fn new(doppler: f64, rng: &mut impl Rng) -> Self {
        // One ray in each slice of a half circle: no two share a shift, so averages over time
        // agree with averages over processes.
        let ray = |slice: usize| {
            let angle = PI * (slice as f64 + rng.r#gen::<f64>()) / RAYS as f64;
            let start = random_phase(rng) / (RAYS as f64).sqrt();
            (start, TAU * doppler * angle.cos())
        };
        Self {
            rays: (0..RAYS).map(ray).collect(),
            step: (WIDEST_TURN / (TAU * doppler.abs())).clamp(1.0, 1e6) as u64,
        }
    }

    /// The gain at a time, in samples.
    pub fn gain(&self, time: f64) -> Complex64 {
        let rays = self.rays.iter();
        rays.map(|(start, speed)| start * Complex64::cis(speed * time))
            .sum()
    }

    /// The gain at each of these samples, far faster than [`Self::gain`].
    pub fn gains(&self, times: Range<u64>) -> Vec<Complex64> {
        let first = times.start - times.start % self.step;
        let turning = self.rays.iter().map(|(start, speed)| {
            let after = |samples: u64| Complex64::cis(speed * samples as f64);
            (start * after(first), after(self.step))
        });
        let mut turning: Vec<_> = turning.collect();
        let mut next_knot = || {
            let rays = turning.iter_mut();
            rays.map(|(ray, turn)| std::mem::replace(ray, *ray * *turn))
                .sum::<Complex64>()
        };

        let mut gains = Vec::with_capacity(times.end.saturating_sub(times.start) as usize);
        let mut left = next_knot();
        for knot in (first..times.end).step_by(self.step as usize) {
            let right = next_knot();
            let slope = (right - left) / self.step as f64;
            let between = knot.max(times.start)..(knot + self.step).min(times.end);
            gains.extend(between.map(|time| left + slope * (time - knot) as f64));
            left = right;
        }
        gains
    }
}
