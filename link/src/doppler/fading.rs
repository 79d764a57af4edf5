//! A user's largest Doppler shift, from the width of its channel's spectrum.
//!
//! Scatter from all around has Jakes's spectrum, whose rms width is the largest shift over √2. A
//! direct path adds one line to it, and a carrier offset moves it without widening it.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

/// Past this many Doppler cycles from one reading to the next, the spectrum is not trusted.
const FASTEST: f64 = 0.2;
/// Frequencies that are further than this from the middle of the spectrum hold only noise.
const REACH: f64 = 0.3;
/// A band is worth widening while its spectrum is this many times the noise.
const OVER_NOISE: f64 = 1.5;
/// Noise alone all but never gathers this many points' worth of power above that level.
const SIGNIFICANT: f64 = 30.0;
/// The Hann window adds this to the variance of any spectrum, in points squared.
const WINDOW_VARIANCE: f64 = 1.0 / 3.0;
/// Scatter below this share of the power is what is left of a channel that stands still.
const STILL: f64 = 1e-4;
/// Noise that could hide scatter with this share of the power is worth a warning.
const FAINTEST: f64 = 0.01;
/// With fewer Doppler cycles than this, the estimate may be off by more than a quarter.
const FEWEST_CYCLES: f64 = 20.0;

/// Why an estimate may be far off.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Doubt {
    #[error(
        "the pilots span about {cycles:.0} Doppler cycles, and a sound estimate takes \
         {FEWEST_CYCLES}; record for longer"
    )]
    FewCycles { cycles: f64 },
    #[error(
        "the scattered signal is too close to the noise to measure, as it is behind a strong direct \
         path, so the estimate may be far off; record with less noise or more pilots"
    )]
    FaintScatter,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Fading {
    /// The largest shift, in cycles from one reading to the next.
    pub cycles_per_reading: f64,
    pub doubt: Option<Doubt>,
}

impl Fading {
    /// Each track is the gain of one part of the band, read at even intervals. `None` if the gains
    /// change too fast to follow, or are mostly noise.
    pub fn measure(tracks: &[Vec<Complex64>]) -> Option<Self> {
        let size = tracks.first()?.len();
        let fft = FftPlanner::new().plan_fft_forward(size);
        let hann = |time: usize| (PI * time as f64 / size as f64).sin().powi(2);
        let window: Vec<f64> = (0..size).map(hann).collect();
        let spectrum = Spectrum::of(tracks, &window, &*fft);
        let total: f64 = spectrum.powers.iter().sum();
        let whole = spectrum.band().filter(|band| band.power > total / 2.0)?;

        let line = spectrum.strongest_line();
        let without = |track: &Vec<Complex64>| without_line(track, line, &window);
        let rest: Vec<_> = tracks.iter().map(without).collect();
        let rest = Spectrum::of(&rest, &window, &*fft);
        let Some(scatter) = rest.band().filter(|band| band.power > STILL * whole.power) else {
            let hidden = (OVER_NOISE - 1.0) * 2.0 * FASTEST * size as f64 + SIGNIFICANT;
            let is_noisy = rest.noise * hidden > FAINTEST * whole.power;
            return Some(Self {
                cycles_per_reading: 0.0,
                doubt: is_noisy.then_some(Doubt::FaintScatter),
            });
        };

        // A direct path makes the whole look too narrow. Without one, the strongest line lies at an
        // edge, and the rest looks too narrow. So the wider of the two is right either way.
        let cycles = whole.half_width.max(scatter.half_width);
        // The narrower the scatter, the more a chance peak of the noise beside it weighs.
        let doubt = match scatter.density > rest.noise * (2.5 + 200.0 / cycles.max(FEWEST_CYCLES)) {
            false => Some(Doubt::FaintScatter),
            true => (cycles < FEWEST_CYCLES).then_some(Doubt::FewCycles { cycles }),
        };
        let cycles_per_reading = cycles / size as f64;
        (cycles_per_reading <= FASTEST).then_some(Self {
            cycles_per_reading,
            doubt,
        })
    }
}

/// The tracks' summed power spectrum. A point is one cycle in the length of a track.
struct Spectrum {
    powers: Vec<f64>,
    /// The point that the power gathers around.
    middle: isize,
    /// The noise in a point.
    noise: f64,
}

/// The part of a spectrum that stands above the noise, with the noise taken off.
struct Band {
    power: f64,
    /// The mean power in a point.
    density: f64,
    /// That of the Jakes spectrum with the same rms width, in points.
    half_width: f64,
}

impl Spectrum {
    fn of(tracks: &[Vec<Complex64>], window: &[f64], fft: &dyn Fft<f64>) -> Self {
        let size = window.len() as f64;
        let mut powers = vec![0.0; window.len()];
        for track in tracks {
            let mut values: Vec<_> = track.iter().zip(window).map(|(x, w)| x * w).collect();
            fft.process(&mut values);
            for (power, value) in powers.iter_mut().zip(values) {
                *power += value.norm_sqr();
            }
        }
        let pull = |(point, &power)| Complex64::from_polar(power, TAU * point as f64 / size);
        let turns = powers.iter().enumerate().map(pull).sum::<Complex64>().arg() / TAU;
        let mut spectrum = Self {
            powers,
            middle: (turns * size).round() as isize,
            noise: 0.0,
        };
        let far = spectrum.reach()..size as isize - spectrum.reach();
        let noise = far.clone().map(|offset| spectrum.at(offset));
        spectrum.noise = noise.sum::<f64>() / far.len() as f64;
        spectrum
    }

    fn reach(&self) -> isize {
        (REACH * self.powers.len() as f64) as isize
    }

    /// The power this many points above the middle.
    fn at(&self, offset: isize) -> f64 {
        self.powers[(self.middle + offset).rem_euclid(self.powers.len() as isize) as usize]
    }

    /// Each side of the band ends where its power over [`OVER_NOISE`] is greatest. That steps over
    /// the gaps between a few strong rays.
    fn band(&self) -> Option<Band> {
        let edge = |from: isize, step: isize| {
            let (mut sum, mut best) = (0.0, (0.0, 0));
            for count in 1..=self.reach() {
                sum += self.at(from + (count - 1) * step) - OVER_NOISE * self.noise;
                if sum > best.0 {
                    best = (sum, count);
                }
            }
            best
        };
        let ((lower, below), (upper, above)) = (edge(-1, -1), edge(0, 1));
        if lower + upper <= SIGNIFICANT * self.noise {
            return None;
        }
        let moment = |order: i32| -> f64 {
            let term = |offset| (self.at(offset) - self.noise) * (offset as f64).powi(order);
            (-below..above).map(term).sum()
        };
        let power = moment(0);
        let variance = moment(2) / power - (moment(1) / power).powi(2) - WINDOW_VARIANCE;
        Some(Band {
            power,
            density: power / (below + above) as f64,
            half_width: (2.0 * variance.max(0.0)).sqrt(),
        })
    }

    /// The frequency of the highest peak, in cycles a reading. Under a Hann window, the three
    /// highest points of a lone line give its place exactly.
    fn strongest_line(&self) -> f64 {
        let offsets = 0..self.powers.len() as isize;
        let peak = offsets.max_by(|&a, &b| self.at(a).total_cmp(&self.at(b)));
        let peak = peak.unwrap_or_default();
        let [below, top, above] = [-1, 0, 1].map(|side| self.at(peak + side).sqrt());
        let fraction = 2.0 * (above - below) / (below + 2.0 * top + above);
        ((self.middle + peak) as f64 + fraction) / self.powers.len() as f64
    }
}

/// `track` less the tone of this frequency that fits it best.
fn without_line(track: &[Complex64], frequency: f64, window: &[f64]) -> Vec<Complex64> {
    let tone = |time: usize| Complex64::cis(TAU * frequency * time as f64);
    let timed = || track.iter().enumerate();
    let products = timed().map(|(time, gain)| gain * tone(time).conj() * window[time]);
    let size = products.sum::<Complex64>() / window.iter().sum::<f64>();
    timed()
        .map(|(time, gain)| gain - size * tone(time))
        .collect()
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::channel::{Jakes, add_noise};
    use crate::decibels::from_db;

    const SHIFT: f64 = 0.06;

    /// A direct path from any side with `direct` times the scatter's power, and a carrier offset.
    fn measure(readings: u64, direct: f64, snr_db: f64, seed: u64) -> Fading {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let line = TAU * SHIFT * rng.gen_range(0.0..PI).cos();
        let gain = |(time, scatter): (u32, Complex64)| {
            let both = scatter + Complex64::from_polar(direct.sqrt(), line * f64::from(time));
            both * Complex64::from_polar((1.0 + direct).sqrt().recip(), 0.4 * f64::from(time))
        };
        let scatter = Jakes::new(SHIFT, &mut rng).gains(0..readings);
        let mut track: Vec<_> = (0..).zip(scatter).map(gain).collect();
        add_noise(&mut track, from_db(-snr_db), &mut rng);
        Fading::measure(&[track]).unwrap()
    }

    fn is_close(fading: Fading) -> bool {
        (fading.cycles_per_reading / SHIFT - 1.0).abs() < 0.25
    }

    /// Ten times the scatter's amplitude is a hundred times its power.
    const DIRECT_PATHS: [f64; 7] = [0.0, 0.1, 0.3, 1.0, 3.0, 10.0, 100.0];

    #[test]
    fn a_direct_path_from_any_side_leaves_the_estimate_within_a_quarter() {
        for direct in DIRECT_PATHS {
            for seed in 0..12 {
                let fading = measure(4000, direct, 20.0, seed);
                let is_right = is_close(fading) && fading.doubt.is_none();
                assert!(is_right, "{direct}, seed {seed}: {fading:?}");
            }
        }
    }

    #[test]
    fn an_estimate_that_noise_or_a_short_recording_spoils_is_doubted() {
        let mut spoiled = 0;
        for (readings, snr_db) in [(64, 30.0), (200, 20.0), (1000, 12.0), (2000, 6.0)] {
            for (seed, &direct) in (0..70).zip(DIRECT_PATHS.iter().cycle()) {
                let fading = measure(readings, direct, snr_db, seed);
                let is_honest = is_close(fading) || fading.doubt.is_some();
                assert!(is_honest, "{readings}, {direct}, seed {seed}: {fading:?}");
                spoiled += usize::from(!is_close(fading));
            }
        }
        assert!(spoiled > 10, "{spoiled}");
    }
}
