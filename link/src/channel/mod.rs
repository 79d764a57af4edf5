//! What happens to a signal on its way: echoes, fading, a carrier offset and noise.

mod jakes;
mod noise;

use std::f64::consts::TAU;
use std::ops::Range;

use num_complex::Complex64;
use rand::Rng;

pub use jakes::Jakes;
pub(crate) use noise::random_phase;
pub use noise::{add_noise, gaussian};

/// One echo.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Path {
    /// In samples.
    pub delay: usize,
    /// Under fading, only its magnitude counts.
    pub gain: Complex64,
}

/// A kind of channel. The default leaves a signal as it is.
#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    /// A channel scales these to a total power of 1, so one at least must have a gain.
    pub paths: Vec<Path>,
    /// In subcarrier spacings.
    pub carrier_offset: f64,
    /// If set, each path fades on its own with this largest shift, in subcarrier spacings.
    pub doppler: Option<f64>,
}

impl Default for Profile {
    fn default() -> Self {
        let (delay, gain) = (0, Complex64::ONE);
        Self {
            paths: vec![Path { delay, gain }],
            carrier_offset: 0.0,
            doppler: None,
        }
    }
}

/// One draw from a [`Profile`], which a signal passes through piece by piece. It adds no noise.
#[derive(Clone, Debug)]
pub struct Channel {
    paths: Vec<(Path, Option<Jakes>)>,
    fft_size: f64,
    /// The carrier offset, in radians a sample.
    speed: f64,
    /// The latest inputs, as far back as the longest delay.
    history: Vec<Complex64>,
    time: u64,
}

impl Channel {
    pub fn new(profile: &Profile, fft_size: usize, rng: &mut impl Rng) -> Self {
        let fft_size = fft_size as f64;
        let power: f64 = profile.paths.iter().map(|path| path.gain.norm_sqr()).sum();
        let paths = profile.paths.iter().map(|&Path { delay, gain }| {
            let gain = gain / power.sqrt();
            let fading = profile
                .doppler
                .map(|shift| Jakes::new(shift / fft_size, rng));
            (Path { delay, gain }, fading)
        });
        let longest = profile.paths.iter().map(|path| path.delay).max();
        Self {
            paths: paths.collect(),
            fft_size,
            speed: TAU * profile.carrier_offset / fft_size,
            history: vec![Complex64::ZERO; longest.unwrap_or(0)],
            time: 0,
        }
    }

    /// Turns the next samples that are sent into those that arrive.
    pub fn apply(&mut self, samples: &mut [Complex64]) {
        let times = self.time..self.time + samples.len() as u64;
        let now = self.history.len();
        self.history.extend_from_slice(samples);
        samples.fill(Complex64::ZERO);
        for (path, fading) in &self.paths {
            let sent = self.history[now - path.delay..].iter();
            let echoes = samples.iter_mut().zip(sent.map(|sent| sent * path.gain));
            match fading {
                None => echoes.for_each(|(sum, echo)| *sum += echo),
                Some(fading) => echoes
                    .zip(fading.gains(times.clone()))
                    .for_each(|((sum, echo), gain)| *sum += echo * gain),
            }
        }
        if self.speed != 0.0 {
            let turns = self.carrier(times.start);
            samples
                .iter_mut()
                .zip(turns)
                .for_each(|(s, turn)| *s *= turn);
        }
        self.history.drain(..samples.len());
        self.time = times.end;
    }

    /// What a receiver that knows the channel takes for its gain at each of `bins`: the mean over
    /// `times`, which count samples from the first that was applied.
    pub fn response(&self, bins: &[f64], times: Range<u64>) -> Vec<Complex64> {
        let count = (times.end - times.start) as usize;
        let mut response = vec![Complex64::ZERO; bins.len()];
        for (path, fading) in &self.paths {
            let turns = self.carrier(times.start).take(count);
            let mean = match fading {
                None if self.speed == 0.0 => Complex64::ONE,
                None => turns.sum::<Complex64>() / count as f64,
                Some(fading) => {
                    let gains = turns.zip(fading.gains(times.clone()));
                    gains.map(|(turn, gain)| turn * gain).sum::<Complex64>() / count as f64
                }
            };
            let lag = -TAU * path.delay as f64 / self.fft_size;
            for (sum, bin) in response.iter_mut().zip(bins) {
                *sum += path.gain * mean * Complex64::cis(lag * bin);
            }
        }
        response
    }

    /// Whether the response changes with time.
    pub fn varies(&self) -> bool {
        self.speed != 0.0 || self.paths.iter().any(|(_, fading)| fading.is_some())
    }

    fn carrier(&self, from: u64) -> impl Iterator<Item = Complex64> {
        let first = Complex64::cis(self.speed * from as f64);
        let turn = Complex64::cis(self.speed);
        std::iter::successors(Some(first), move |phase| Some(phase * turn))
    }
}

#[cfg(test)]
mod tests;
