//! Correlation by FFT, and the small tools that go with it.

use std::f64::consts::TAU;
use std::sync::Arc;

use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

/// Multiplies the samples by a tone that starts as `first`.
pub(super) fn rotate(samples: &mut [Complex64], first: Complex64, speed: f64) {
    let (mut turn, step) = (first, Complex64::cis(speed));
    for sample in samples {
        *sample *= turn;
        turn *= step;
    }
}

/// The value's phase alone, or zero if it has none.
pub(super) fn phasor(value: Complex64) -> Complex64 {
    value / value.norm_sqr().sqrt().max(f64::MIN_POSITIVE)
}

/// Where a smooth function is largest, within `steps` steps of `around`.
pub(super) fn summit(around: f64, step: f64, steps: i32, height: impl Fn(f64) -> f64) -> f64 {
    let grid = (-steps..=steps).map(|index| around + f64::from(index) * step);
    let highest = grid
        .map(|at| (at, height(at)))
        .max_by(|a, b| a.1.total_cmp(&b.1));
    let (at, top) = highest.expect("the grid has its middle");
    let (below, above) = (height(at - step), height(at + step));
    let bend = (2.0 * top - below - above).max(f64::MIN_POSITIVE);
    at + step * (0.5 * (above - below) / bend).clamp(-1.0, 1.0)
}

/// An FFT whose points run from the lowest frequency to the highest.
#[derive(Clone)]
pub(super) struct Correlator(Arc<dyn Fft<f64>>);

impl Correlator {
    /// For stretches of up to this many samples.
    pub fn new(length: usize) -> Self {
        Self(FftPlanner::new().plan_fft_forward(length.next_power_of_two()))
    }

    pub fn size(&self) -> usize {
        self.0.len()
    }

    pub fn speed(&self, point: usize) -> f64 {
        TAU * (point as f64 / self.size() as f64 - 0.5)
    }

    /// The spectrum of samples that come after `lead` zeros.
    pub fn spectrum(&self, lead: usize, samples: &[Complex64]) -> Vec<Complex64> {
        let mut points = vec![Complex64::ZERO; self.size()];
        points[lead..][..samples.len()].copy_from_slice(samples);
        self.0.process(&mut points);
        points.rotate_left(self.size() / 2);
        points
    }

    /// A cross-spectrum as it would be if what was heard had come `delay` earlier.
    pub fn advanced(&self, cross: &[Complex64], delay: f64) -> Vec<Complex64> {
        let mut points = cross.to_vec();
        let first = Complex64::cis(self.speed(0) * delay);
        rotate(&mut points, first, TAU * delay / self.size() as f64);
        points
    }

    /// The delay, within `reach` of zero, at which a cross-spectrum shows the most likeness.
    pub fn best_delay(&self, cross: &[Complex64], reach: usize) -> f64 {
        // A forward transform gives the delays in reverse.
        let mut likeness = cross.to_vec();
        self.0.process(&mut likeness);
        let at = |delay: &i64| likeness[(-delay).rem_euclid(self.size() as i64) as usize];
        let delays = -(reach as i64)..=reach as i64;
        let whole = delays.max_by(|a, b| at(a).norm_sqr().total_cmp(&at(b).norm_sqr()));
        let height = |delay| self.advanced(cross, delay).iter().sum::<Complex64>().norm();
        summit(whole.unwrap_or(0) as f64, 0.3, 1, height)
    }
}
