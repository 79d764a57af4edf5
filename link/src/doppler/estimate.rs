//! A user's Doppler shift from how often its received power falls through the mean.

use std::f64::consts::{E, TAU};

use num_complex::Complex64;
use rustfft::FftPlanner;

/// The power must leave this band around the mean for a crossing to count. Without it, the noise
/// on a channel that stands still would look like motion.
const HYSTERESIS: f64 = 0.05;

/// The noise filter passes this many times the last estimate.
const CUTOFF_RATIO: f64 = 2.0;

const PASSES: usize = 8;

/// The largest Doppler shift, in cycles per reading, of a Rayleigh channel whose gain was read at
/// even intervals. Each track is one pilot subcarrier. `None` if they hold no power.
///
/// Noise crosses the mean too, and far more often than slow fading does. So the tracks are cut
/// down to the band that the last estimate allows and counted again, until that settles.
pub fn estimate_doppler(tracks: &[Vec<Complex64>]) -> Option<f64> {
    // Under Jakes's spectrum the power falls through its mean √(2π)/e times per Doppler cycle.
    let falls_per_cycle = TAU.sqrt() / E;
    let mut planner = FftPlanner::new();
    let mut cutoff = 0.5;
    let mut estimate = 0.0;
    for _ in 0..PASSES {
        let (mut crossings, mut steps) = (0, 0);
        for track in tracks
            .iter()
            .filter(|track| track.iter().any(|gain| gain.norm_sqr() > 0.0))
        {
            crossings += count_crossings(&smooth_power(track, cutoff, &mut planner));
            steps += track.len() - 1;
        }
        if steps == 0 {
            return None;
        }
        estimate = crossings as f64 / 2.0 / steps as f64 / falls_per_cycle;
        if CUTOFF_RATIO * estimate > 0.95 * cutoff {
            break;
        }
        cutoff = CUTOFF_RATIO * estimate;
    }
    Some(estimate)
}

/// The power of `track` without what lies over `cutoff` from its centre frequency, which a carrier
/// offset moves away from zero.
fn smooth_power(track: &[Complex64], cutoff: f64, planner: &mut FftPlanner<f64>) -> Vec<f64> {
    let turn: Complex64 = track.windows(2).map(|pair| pair[1] * pair[0].conj()).sum();
    let centre =
        |(time, gain): (usize, &Complex64)| gain * Complex64::cis(-turn.arg() * time as f64);
    let mut values: Vec<Complex64> = track.iter().enumerate().map(centre).collect();
    // Its mirror image makes the track periodic without a jump.
    values.extend(values.clone().into_iter().rev());
    let size = values.len();
    planner.plan_fft_forward(size).process(&mut values);
    for (bin, value) in values.iter_mut().enumerate() {
        if bin.min(size - bin) as f64 > cutoff * size as f64 {
            *value = Complex64::ZERO;
        }
    }
    planner.plan_fft_inverse(size).process(&mut values);
    values[..track.len()]
        .iter()
        .map(Complex64::norm_sqr)
        .collect()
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
