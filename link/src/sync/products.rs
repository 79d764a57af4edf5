//! What was heard times the conjugate of a pattern, for each window and tone. Whatever the echoes
//! and the delay, a tone's products differ from window to window only by the offsets that are left.

use num_complex::Complex64;

use super::correlation::{phasor, summit};
use super::pattern::Pattern;

/// A turn from one window to the next is looked for within this many radians.
const MOST_TURN: f64 = 0.6;

pub(super) struct Products {
    windows: Vec<Vec<Complex64>>,
    /// The magnitude of the pattern in each, and the speed of each tone.
    known: Vec<f64>,
    speeds: Vec<f64>,
}

impl Products {
    /// At these tones, in half bins, of a signal that starts as the pattern does.
    pub fn new(pattern: &Pattern, signal: &[Complex64], tones: &[i64]) -> Self {
        let mut windows = pattern.look(signal, tones);
        let known = match tones == pattern.tones {
            true => pattern.windows.concat(),
            false => pattern.look(&pattern.samples, tones).concat(),
        };
        for (heard, known) in windows.iter_mut().flatten().zip(&known) {
            *heard *= known.conj();
        }
        let speed = |&tone: &i64| pattern.band.speed(tone as f64 / 2.0);
        Self {
            windows,
            known: known.iter().map(|value| value.norm_sqr().sqrt()).collect(),
            speeds: tones.iter().map(speed).collect(),
        }
    }

    /// The turn from each window to the next that fits best, and the energy that it gathers. The
    /// signal is taken to gain a delay of `drift` in each, which leaves the speed `centre` unturned.
    pub fn best_turn(&self, drift: f64, centre: f64) -> (f64, f64) {
        let own = |speed: &f64| Complex64::cis((centre - speed) * drift);
        let own: Vec<_> = self.speeds.iter().map(own).collect();
        let energy = |turn| -> f64 {
            let common = Complex64::cis(turn);
            let sum = |(tone, own): (usize, &Complex64)| {
                let (products, turn) = (self.windows.iter().map(|w| w[tone]), own * common);
                products.fold(Complex64::ZERO, |sum, product| sum * turn + product)
            };
            own.iter()
                .enumerate()
                .map(sum)
                .map(|sum| sum.norm_sqr())
                .sum()
        };
        let step = 0.5 / self.windows.len() as f64;
        let turn = summit(0.0, step, (MOST_TURN / step) as i32, energy);
        (turn, energy(turn))
    }

    /// The score of all phases together, the most that it can be, and the sum's plain magnitude.
    pub fn likeness(&self, turn: f64, delay: f64) -> (f64, f64, f64) {
        let mean = self.known.iter().sum::<f64>() / self.known.len() as f64;
        let weights: Vec<_> = self
            .known
            .iter()
            .map(|known| (known / mean).min(1.0))
            .collect();
        let advances: Vec<_> = self
            .speeds
            .iter()
            .map(|s| Complex64::cis(s * delay))
            .collect();
        let aligned = self
            .windows
            .iter()
            .enumerate()
            .flat_map(|(number, window)| {
                let back = Complex64::cis(-turn * number as f64);
                window.iter().zip(&advances).map(move |(p, a)| p * a * back)
            });
        let (mut phases, mut plain) = (Complex64::ZERO, Complex64::ZERO);
        for (product, weight) in aligned.zip(&weights) {
            phases += phasor(product) * weight;
            plain += product;
        }
        let energy: f64 = weights.iter().map(|weight| weight * weight).sum();
        let best = weights.iter().sum::<f64>().powi(2);
        (phases.norm_sqr() / energy, best / energy, plain.norm())
    }
}
