//! The close look at a hit: its exact time and carrier offset, and whether it is the pattern at all.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::correlation::{phasor, rotate, summit};
use super::finder::Hit;
use super::history::History;
use super::pattern::Pattern;

/// Noise passes this score once in 10¹⁴ tries.
const LEAST_SCORE: f64 = 32.0;
/// A pattern that is too short to reach that score must reach this part of its best.
const LEAST_SHARE: f64 = 0.6;
/// A hit's turn is off by less than this many radians, and its offset by less than this many bins.
const HIT_ERROR: f64 = 0.6;

/// A pattern that has been found.
#[derive(Clone, Debug)]
pub(crate) struct Arrival {
    /// Which of the scanner's patterns it is.
    pub pattern: usize,
    /// The time of its first sample in the history.
    pub time: f64,
    /// The carrier offset.
    pub speed: f64,
    /// Of two arrivals at nearly the same time, the stronger is the true one.
    pub(super) strength: f64,
}

/// What was heard times the conjugate of the pattern, for each window and tone.
struct Products(Vec<Vec<Complex64>>);

/// Searches half a pitch to each side of a hit on the pattern with this number.
pub(super) fn refine(
    number: usize,
    pattern: &Pattern,
    history: &History,
    hit: &Hit,
) -> Option<Arrival> {
    let (pitch, margin) = (pattern.pitch as f64, pattern.pitch / 2);
    let first = hit.start - margin as i64;
    let times = first..first + (pattern.samples.len() + 2 * margin) as i64;
    let heard = history.less(history.mean(times.clone()), times);
    let tuned = |speed: f64| {
        let mut samples = heard.clone();
        rotate(&mut samples, Complex64::ONE, -speed);
        samples
    };
    let tried = speeds(pattern, hit).map(|speed| {
        let products = Products::new(pattern, &tuned(speed)[margin..]);
        let turn = products.best_turn();
        (speed + turn / pitch, products.energy(turn))
    });
    let (speed, _) = tried.max_by(|a, b| a.1.total_cmp(&b.1))?;

    let samples = tuned(speed);
    let late = best_delay(pattern, &samples, margin) + margin as f64;
    let whole = (late.round() as usize).min(2 * margin);
    let products = Products::new(pattern, &samples[whole..]);
    let turn = products.best_turn();
    let (score, best, strength) = products.likeness(pattern, turn, late - whole as f64);
    // Echoes divide this score among them, and leave the hit's own alone.
    let is_sure = score.max(hit.score) >= LEAST_SCORE.min(LEAST_SHARE * best);
    is_sure.then_some(Arrival {
        pattern: number,
        time: first as f64 + late,
        speed: speed + turn / pitch,
        strength,
    })
}

/// The carrier offsets near the hit's that give its turn. A long prefix leaves several.
fn speeds(pattern: &Pattern, hit: &Hit) -> impl Iterator<Item = f64> {
    let (pitch, rough) = (pattern.pitch as f64, pattern.band.speed(hit.offset));
    let nearest = rough + Complex64::cis(hit.turn - rough * pitch).arg() / pitch;
    let reach = pattern.band.speed(HIT_ERROR);
    let all = (-2..=2).map(move |turns| nearest + TAU * f64::from(turns) / pitch);
    all.filter(move |speed| (speed - rough).abs() <= reach)
}

/// The matched filter's peak. `samples` start `margin` before the pattern is expected.
fn best_delay(pattern: &Pattern, samples: &[Complex64], margin: usize) -> f64 {
    let correlator = &pattern.correlator;
    let mut cross = vec![Complex64::ZERO; correlator.size()];
    for (number, known) in pattern.samples.chunks(pattern.pitch).enumerate() {
        let heard = &samples[number * pattern.pitch..][..known.len() + 2 * margin];
        let (heard, known) = (
            correlator.spectrum(0, heard),
            correlator.spectrum(margin, known),
        );
        for ((sum, heard), known) in cross.iter_mut().zip(heard).zip(known) {
            *sum += heard * known.conj();
        }
    }
    correlator.best_delay(&cross, margin)
}

impl Products {
    fn new(pattern: &Pattern, signal: &[Complex64]) -> Self {
        let mut windows = pattern.look(signal, pattern.windows.len());
        let known = pattern.windows.iter().flatten();
        for (heard, known) in windows.iter_mut().flatten().zip(known) {
            *heard *= known.conj();
        }
        Self(windows)
    }

    /// The turn from each window to the next that is left.
    fn best_turn(&self) -> f64 {
        let step = 0.5 / self.0.len() as f64;
        summit(0.0, step, (HIT_ERROR / step) as i32, |turn| {
            self.energy(turn)
        })
    }

    /// The energy of each tone's sum over the windows, which no echo or delay changes.
    fn energy(&self, turn: f64) -> f64 {
        let (mut sums, back) = (vec![Complex64::ZERO; self.0[0].len()], Complex64::cis(turn));
        for window in &self.0 {
            for (sum, product) in sums.iter_mut().zip(window) {
                *sum = *sum * back + product;
            }
        }
        sums.iter().map(Complex64::norm_sqr).sum()
    }

    /// The score of all phases together, the most that it can be, and the sum's plain magnitude.
    fn likeness(&self, pattern: &Pattern, turn: f64, delay: f64) -> (f64, f64, f64) {
        let known = || pattern.windows.iter().flatten().map(|value| value.norm());
        let mean = known().sum::<f64>() / known().count() as f64;
        let weights: Vec<_> = known().map(|value| (value / mean).min(1.0)).collect();
        let advance = |&tone: &i64| Complex64::cis(pattern.band.speed(tone as f64 / 2.0) * delay);
        let advances: Vec<_> = pattern.tones.iter().map(advance).collect();
        let aligned = self.0.iter().enumerate().flat_map(|(number, window)| {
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
