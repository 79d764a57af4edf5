//! How much of a subcarrier's power a moving user hears on each other bin.

use std::f64::consts::PI;

/// Directions of arrival to average over. The integrand is band-limited, so for shifts of up to
/// one spacing this many give full double precision.
const DIRECTIONS: usize = 16;

/// A subcarrier's sinc² spectrum, smeared by one user's Jakes spectrum and read at whole bins.
pub(super) struct Leakage {
    by_distance: Vec<f64>,
}

impl Leakage {
    /// `doppler` is the largest shift over the spacing, and `bins` the width of the band.
    pub fn new(doppler: f64, bins: usize) -> Self {
        let mut by_distance = vec![0.0; bins];
        for direction in 0..DIRECTIONS {
            let shift = doppler * (PI * (direction as f64 + 0.5) / DIRECTIONS as f64).cos();
            // Taking the sine of the shift alone keeps a still user's leakage exactly zero.
            let sine = (PI * shift).sin();
            for (distance, power) in by_distance.iter_mut().enumerate() {
                let angle = PI * (distance as f64 - shift);
                let amplitude = if angle.abs() < 1e-9 {
                    1.0
                } else {
                    sine / angle
                };
                *power += amplitude * amplitude / DIRECTIONS as f64;
            }
        }
        Self { by_distance }
    }

    /// The share of a subcarrier's power that stays on its own bin.
    pub fn wanted(&self) -> f64 {
        self.by_distance[0]
    }

    /// The mean interference on the `heard` bins from unit power on the `sent` bins, over the
    /// wanted power. A bin does not interfere with itself.
    pub fn between(&self, sent: &[usize], heard: &[usize]) -> f64 {
        let onto = |bin: usize| {
            let others = sent.iter().filter(|&&other| other != bin);
            others
                .map(|other| self.by_distance[other.abs_diff(bin)])
                .sum::<f64>()
        };
        heard.iter().map(|&bin| onto(bin)).sum::<f64>() / heard.len() as f64 / self.wanted()
    }

    /// [`Self::between`] for `count` bins that are `spacing` apart, onto themselves.
    pub fn within_comb(&self, count: usize, spacing: usize) -> f64 {
        let pairs =
            (1..count).map(|apart| (count - apart) as f64 * self.by_distance[apart * spacing]);
        2.0 * pairs.sum::<f64>() / count as f64 / self.wanted()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_power_is_lost() {
        for doppler in [0.0, 0.06, 0.5, 1.0] {
            let leakage = Leakage::new(doppler, 100_000);
            let total = 2.0 * leakage.by_distance.iter().sum::<f64>() - leakage.wanted();
            assert!((total - 1.0).abs() < 1e-5, "{doppler}: {total}");
        }
    }

    #[test]
    fn a_long_comb_follows_the_inverse_square_of_its_spacing() {
        let leakage = Leakage::new(0.02, 8192);
        for spacing in 1..=4 {
            let expected = (PI * 0.02 / spacing as f64).powi(2) / 6.0;
            let comb: Vec<usize> = (0..2000).map(|index| index * spacing).collect();
            let found = leakage.within_comb(comb.len(), spacing);
            assert!((found / expected - 1.0).abs() < 0.01, "{spacing}: {found}");
            assert!((found / leakage.between(&comb, &comb) - 1.0).abs() < 1e-9);
        }
    }
}
