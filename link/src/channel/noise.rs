//! White Gaussian noise.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rand::Rng;

/// A circular Gaussian value of unit power, by Marsaglia's polar method.
pub fn gaussian(rng: &mut impl Rng) -> Complex64 {
    loop {
        let mut uniform = || 2.0 * rng.r#gen::<f64>() - 1.0;
        let point = Complex64::new(uniform(), uniform());
        let radius = point.norm_sqr();
        if radius > 0.0 && radius < 1.0 {
            return point * (-radius.ln() / radius).sqrt();
        }
    }
}

/// Adds noise whose mean power in a complex sample is `variance`.
pub fn add_noise(samples: &mut [Complex64], variance: f64, rng: &mut impl Rng) {
    let deviation = variance.sqrt();
    for sample in samples {
        *sample += gaussian(rng) * deviation;
    }
}

/// A unit value whose phase is uniform.
pub(crate) fn random_phase(rng: &mut impl Rng) -> Complex64 {
    Complex64::cis(rng.gen_range(0.0..TAU))
}
