//! The close look at a hit: its exact time and carrier offset, and whether it is the pattern at all.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::correlation::rotate;
use super::finder::Hit;
use super::history::History;
use super::pattern::Pattern;
use super::products::Products;

/// Noise passes this score once in 10¹⁴ tries.
const LEAST_SCORE: f64 = 32.0;
/// A pattern that is too short to reach that score must reach this part of its best.
const LEAST_SHARE: f64 = 0.6;
/// A hit's offset is off by less than this many bins.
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
        let products = Products::new(pattern, &tuned(speed)[margin..], &pattern.tones);
        let (turn, energy) = products.best_turn(0.0, 0.0);
        (speed + turn / pitch, energy)
    });
    let (speed, _) = tried.max_by(|a, b| a.1.total_cmp(&b.1))?;

    let samples = tuned(speed);
    let late = best_delay(pattern, &samples, margin) + margin as f64;
    let whole = (late.round() as usize).min(2 * margin);
    let products = Products::new(pattern, &samples[whole..], &pattern.tones);
    let (turn, _) = products.best_turn(0.0, 0.0);
    let (score, best, strength) = products.likeness(turn, late - whole as f64);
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
