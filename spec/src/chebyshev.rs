//! The Dolph-Chebyshev filter: the narrowest main lobe for a given side-lobe level.

use std::f64::consts::PI;

use num_complex::Complex64;
use rustfft::FftPlanner;

/// `length` taps with unit gain at DC and every side lobe `sidelobe_db` below it.
/// They are exactly symmetric, and proportional to SciPy's `chebwin`.
pub fn chebyshev_taps(length: usize, sidelobe_db: f64) -> Vec<f64> {
    if length <= 1 {
        return vec![1.0; length];
    }
    let order = length - 1;
    let peak = (10_f64.powf(sidelobe_db / 20.0).acosh() / order as f64).cosh();
    // The frequency response at `length` points, with the delay of half the order.
    let response = |point: usize| {
        let half_angle = PI * point as f64 / length as f64;
        let amplitude = polynomial(order, peak * half_angle.cos());
        Complex64::from_polar(amplitude, -half_angle * order as f64)
    };
    let mut taps: Vec<_> = (0..length).map(response).collect();
    FftPlanner::new()
        .plan_fft_inverse(length)
        .process(&mut taps);
    let sum: f64 = taps.iter().map(|tap| tap.re).sum();
    let symmetric = |index: usize| (taps[index].re + taps[order - index].re) / (2.0 * sum);
    (0..length).map(symmetric).collect()
}

/// The Chebyshev polynomial of the first kind.
fn polynomial(order: usize, x: f64) -> f64 {
    if x.abs() <= 1.0 {
        (order as f64 * x.acos()).cos()
    } else {
        x.signum().powi(order as i32) * (order as f64 * x.abs().acosh()).cosh()
    }
}
