//! A user's Doppler shift from how often its received power passes through the mean.

use std::f64::consts::{E, TAU};

use num_complex::Complex64;
use rustfft::FftPlanner;

/// The power must leave this band around the mean for a crossing to count. Without it, the ripple
/// on a channel that stands still would look like motion.
const HYSTERESIS: f64 = 0.02;

/// The noise filter passes [`WIDENING`] times the band that holds this share of a track's power.
/// Jakes's spectrum peaks at its edges, so that band is nearly all of it.
const CORE_SHARE: f64 = 0.8;
const WIDENING: f64 = 1.5;

/// The largest Doppler shift, in cycles per reading, of a Rayleigh channel whose gain was read at
/// even intervals. Each track is one part of the band. `None` if they hold no power.
pub(super) fn cycles_per_reading(tracks: &[Vec<Complex64>]) -> Option<f64> {
    // Under Jakes's spectrum the power falls through its mean √(2π)/e times per Doppler cycle.
    let crossings_per_cycle = 2.0 * TAU.sqrt() / E;
    let mut planner = FftPlanner::new();
    let (mut crossings, mut steps) = (0, 0);
    for track in tracks
        .iter()
        .filter(|track| track.iter().any(|gain| gain.norm_sqr() > 0.0))
    {
        crossings += count_crossings(&smooth_power(track, &mut planner));
        steps += track.len() - 1;
    }
    (steps > 0).then(|| crossings as f64 / steps as f64 / crossings_per_cycle)
}

/// The power of `track` without the noise that lies outside the fading's band. That noise would
/// cross the mean far more often than slow fading does.
fn smooth_power(track: &[Complex64], planner: &mut FftPlanner<f64>) -> Vec<f64> {
    // A carrier offset moves the band away from zero.
    let turn: Complex64 = track.windows(2).map(|pair| pair[1] * pair[0].conj()).sum();
    let centre =
        |(time, gain): (usize, &Complex64)| gain * Complex64::cis(-turn.arg() * time as f64);
    let mut values: Vec<Complex64> = track.iter().enumerate().map(centre).collect();
    // Its mirror image makes the track periodic without a jump.
    values.extend(values.clone().into_iter().rev());
    let size = values.len();
    planner.plan_fft_forward(size).process(&mut values);
    let kept = (WIDENING * core_width(&values) as f64) as usize + 2;
    if kept < size / 2 {
        values[kept + 1..size - kept].fill(Complex64::ZERO);
    }
    planner.plan_fft_inverse(size).process(&mut values);
    values[..track.len()]
        .iter()
        .map(Complex64::norm_sqr)
        .collect()
}

/// How many bins on each side of zero it takes to hold [`CORE_SHARE`] of the power.
fn core_width(spectrum: &[Complex64]) -> usize {
    let size = spectrum.len();
    let mut lacking =
        CORE_SHARE * spectrum.iter().map(Complex64::norm_sqr).sum::<f64>() - spectrum[0].norm_sqr();
    let mut width = 0;
    while lacking > 0.0 && width < size / 2 {
        width += 1;
        lacking -= spectrum[width].norm_sqr() + spectrum[size - width].norm_sqr();
    }
    width
}

/// Passes through the mean, upward and downward.
fn count_crossings(powers: &[f64]) -> usize {
    let mean = powers.iter().sum::<f64>() / powers.len() as f64;
    let clear = powers
        .iter()
        .filter(|&power| (power - mean).abs() > HYSTERESIS * mean);
    let above: Vec<bool> = clear.map(|&power| power > mean).collect();
    above.windows(2).filter(|pair| pair[0] != pair[1]).count()
}
