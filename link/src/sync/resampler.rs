//! Changes the sample rate of a stream, piece by piece.

use num_complex::Complex64;
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{
    Async, FixedAsync, Resampler as _, SincInterpolationParameters, SincInterpolationType,
    WindowFunction,
};

/// A Blackman filter's length times the width of its transition, in cycles a sample.
const LENGTH_BY_TRANSITION: f64 = 5.5;
/// The narrowest transition, as a part of the lower rate.
const LEAST_TRANSITION: f64 = 1.0 / 48.0;
/// About this many samples are made or taken at a time, whichever is more.
const PIECE: f64 = 4096.0;

/// Two sample rates that are too far apart.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("the sample rates differ by more than {} times", Resampler::MOST_RATIO)]
#[non_exhaustive]
pub struct RateError;

/// The first sample that comes out is at the time of the first that went in, to within a sample.
pub struct Resampler {
    /// There is none if the rates are equal.
    filter: Option<Async<f64>>,
    ratio: f64,
    waiting: Vec<Complex64>,
    /// How many of `waiting` have been used.
    used: usize,
    taken: u64,
    /// Samples given out. It starts below zero, by the filter's delay.
    given: i64,
    has_ended: bool,
}

impl Resampler {
    pub const MOST_RATIO: f64 = 4096.0;

    /// Makes `ratio` samples of each one, and keeps the frequencies within `band` cycles for each
    /// input sample of DC. Others may be lost or folded, but not into that band if it fits both rates.
    pub fn new(ratio: f64, band: f64) -> Result<Self, RateError> {
        if !(Self::MOST_RATIO.recip()..=Self::MOST_RATIO).contains(&ratio) {
            return Err(RateError);
        }
        let filter = (ratio != 1.0).then(|| filter(ratio, band));
        Ok(Self {
            given: -(filter.as_ref().map_or(0, Async::output_delay) as i64),
            filter,
            ratio,
            waiting: Vec::new(),
            used: 0,
            taken: 0,
            has_ended: false,
        })
    }

    pub fn push(&mut self, samples: &[Complex64]) {
        self.waiting.drain(..std::mem::take(&mut self.used));
        self.waiting.extend_from_slice(samples);
        self.taken += samples.len() as u64;
    }

    /// Ends the stream, so that [`Self::pop`] gives all that is left.
    pub fn finish(&mut self) {
        self.has_ended = true;
    }

    /// Whether the stream has ended and all of it has been given out.
    pub fn is_spent(&self) -> bool {
        self.has_ended && self.given >= self.owed()
    }

    /// The next piece, if there is one. It may be empty.
    pub fn pop(&mut self) -> Option<Vec<Complex64>> {
        let wanted = (self.filter.as_ref()).map_or(PIECE as usize, Async::input_frames_next);
        let count = wanted.min(self.waiting.len() - self.used);
        let least = if self.filter.is_some() { wanted } else { 1 };
        if self.is_spent() || (count < least && !self.has_ended) {
            return None;
        }
        let mut piece = self.waiting[self.used..][..count].to_vec();
        self.used += count;
        if let Some(filter) = &mut self.filter {
            // Zeros would make a step of any DC offset.
            piece.resize(wanted, self.waiting.last().copied().unwrap_or_default());
            piece = filtered(filter, &piece);
        }
        let first = self.given;
        self.given += piece.len() as i64;
        if self.has_ended {
            piece.truncate((self.owed() - first) as usize);
        }
        piece.drain(..((-first).max(0) as usize).min(piece.len()));
        Some(piece)
    }

    fn owed(&self) -> i64 {
        (self.taken as f64 * self.ratio).ceil() as i64
    }
}

fn filter(ratio: f64, band: f64) -> Async<f64> {
    let lower = ratio.min(1.0);
    let transition = (lower - 2.0 * band).max(LEAST_TRANSITION * lower);
    // A band that only a carrier offset takes past the output's limit is better folded than lost.
    let cutoff = (band + transition / 2.0).min(0.5);
    let length = (LENGTH_BY_TRANSITION / transition).max(16.0) as usize;
    let parameters = SincInterpolationParameters::new(length, WindowFunction::Blackman)
        .f_cutoff((2.0 * cutoff / lower) as f32)
        .oversampling_factor((64.0 * lower).max(2.0) as usize)
        .interpolation(SincInterpolationType::Linear);
    let piece = (PIECE / ratio.max(1.0)).max(length as f64) as usize;
    Async::new_sinc(ratio, 1.0, &parameters, piece, 2, FixedAsync::Input)
        .expect("the ratio and the piece are above zero")
}

/// I and Q pass as the two channels of a stereo signal.
fn filtered(filter: &mut Async<f64>, samples: &[Complex64]) -> Vec<Complex64> {
    const FITS: &str = "the buffers have the lengths that the filter asks for";
    let parts: Vec<_> = samples.iter().map(|x| [x.re, x.im]).collect();
    let room = filter.output_frames_next();
    let mut made = vec![[0.0; 2]; room];
    let input = InterleavedSlice::new(parts.as_flattened(), 2, samples.len()).expect(FITS);
    let mut output = InterleavedSlice::new_mut(made.as_flattened_mut(), 2, room).expect(FITS);
    let (_, count) = (filter.process_into_buffer(&input, &mut output, None)).expect(FITS);
    let sample = |&[i, q]: &[f64; 2]| Complex64::new(i, q);
    made[..count].iter().map(sample).collect()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    #[test]
    fn a_tone_keeps_its_time_and_shape_at_any_ratio() {
        for ratio in [
            1.0_f64,
            0.8,
            48.0 / 44.1,
            1.0 / 417.0,
            37.3,
            4096.0,
            1.0 / 4096.0,
        ] {
            let lower = ratio.min(1.0);
            let (band, count) = (0.3 * lower, (120.0 / lower) as usize);
            let tone = |time: usize| Complex64::cis(TAU * band / 4.0 * time as f64);
            let sent: Vec<_> = (0..count).map(tone).collect();
            let (mut resampler, mut got) = (Resampler::new(ratio, band).unwrap(), Vec::new());
            for piece in sent.chunks(777) {
                resampler.push(piece);
                got.extend(std::iter::from_fn(|| resampler.pop()).flatten());
            }
            resampler.finish();
            got.extend(std::iter::from_fn(|| resampler.pop()).flatten());
            assert_eq!(got.len(), (count as f64 * ratio).ceil() as usize);

            let speed = TAU * band / 4.0 / ratio;
            let error = |time: usize| got[time] * Complex64::cis(-speed * time as f64);
            let middle = got.len() / 2;
            let late = error(middle).arg() / (TAU * band / 4.0) * lower;
            assert!(late.abs() < 1.1, "{ratio}: {late}");
            let drift = |time| (error(time) - error(middle).unscale(error(middle).norm())).norm();
            assert!(
                (middle / 2..middle).all(|time| drift(time) < 2e-3),
                "{ratio}"
            );
        }
        assert!(Resampler::new(5000.0, 0.1).is_err() && Resampler::new(f64::NAN, 0.1).is_err());
    }
}
