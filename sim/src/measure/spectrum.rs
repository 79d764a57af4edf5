//! The power spectrum by Welch's method, and the leakage into adjacent channels.

use std::f64::consts::TAU;
use std::sync::Arc;

use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::Band;
use super::decibels::decibels;

/// Averages Blackman-Harris windowed segments that overlap by three quarters. A segment is eight
/// times the waveform's FFT, so that a tone's main lobe stays within its own bin.
#[derive(Clone)]
pub struct SpectrumAnalyser {
    fft: Arc<dyn Fft<f64>>,
    window: Vec<f64>,
    pending: Vec<Complex64>,
    power: Vec<f64>,
    segments: u64,
}

const POINTS_PER_BIN: usize = 8;

impl SpectrumAnalyser {
    pub fn new(fft_size: usize) -> Self {
        let length = POINTS_PER_BIN * fft_size;
        Self {
            fft: FftPlanner::new().plan_fft_forward(length),
            window: blackman_harris(length),
            pending: Vec::new(),
            power: vec![0.0; length],
            segments: 0,
        }
    }

    pub fn add(&mut self, samples: &[Complex64]) {
        self.pending.extend(samples);
        while self.pending.len() >= self.power.len() {
            self.add_segment();
            self.pending.drain(..self.power.len() / 4);
        }
    }

    /// A signal that is shorter than a segment is windowed as a whole.
    pub fn finish(mut self) -> Spectrum {
        if self.segments == 0 {
            self.window = blackman_harris(self.pending.len());
            self.add_segment();
        }
        Spectrum { power: self.power }
    }

    fn add_segment(&mut self) {
        let weighted = self.pending.iter().zip(&self.window).map(|(x, w)| x * w);
        let mut segment: Vec<_> = weighted.collect();
        segment.resize(self.power.len(), Complex64::ZERO);
        self.fft.process(&mut segment);
        for (total, value) in self.power.iter_mut().zip(segment) {
            *total += value.norm_sqr();
        }
        self.segments += 1;
    }
}

fn blackman_harris(length: usize) -> Vec<f64> {
    let weight = |index: usize| {
        let x = TAU * (index as f64 + 0.5) / length as f64;
        0.35875 - 0.48829 * x.cos() + 0.14128 * (2.0 * x).cos() - 0.01168 * (3.0 * x).cos()
    };
    (0..length).map(weight).collect()
}

#[derive(Clone, Debug)]
pub struct Spectrum {
    /// From DC upward.
    power: Vec<f64>,
}

/// The power in the two channels beside a band, in dB relative to the power in it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Leakage {
    pub lower_db: f64,
    pub upper_db: f64,
}

impl Leakage {
    /// The leakage on the side that has more.
    pub fn worse_db(self) -> f64 {
        self.lower_db.max(self.upper_db)
    }
}

impl Spectrum {
    /// Bins from −N/2 up, each with its level in dB relative to the peak. Neighbouring points are
    /// averaged until no more than `most` are left.
    pub fn levels(&self, most: usize) -> Vec<(f64, f64)> {
        let mut power = self.power.clone();
        let (half, group) = (power.len() / 2, power.len().div_ceil(most.max(1)));
        power.rotate_right(half);
        let mean = |points: &[f64]| points.iter().sum::<f64>() / points.len() as f64;
        let means: Vec<_> = power.chunks(group).map(mean).collect();
        let peak = means.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let level = |(index, power): (usize, &f64)| {
            let point = (index * group) as f64 + (group - 1) as f64 / 2.0 - half as f64;
            (point / POINTS_PER_BIN as f64, decibels(power / peak))
        };
        means.iter().enumerate().map(level).collect()
    }

    /// The leakage into channels as wide as `band` and `guard` bins away from it. Where the sample
    /// rate has no room for them, the mean density of the part that fits stands for the whole.
    /// There is none to measure if the band is silent, or if less than a bin fits.
    pub fn leakage(&self, band: Band, guard: f64) -> Option<Leakage> {
        let free = (self.power.len() / POINTS_PER_BIN) as f64 - band.width;
        let width = band.width.min(free / 2.0 - guard);
        let wanted = self.power_in(band.low, band.width) / band.width;
        let beside = |low| decibels(self.power_in(low, width) / width / wanted);
        (width >= 1.0 && wanted > 0.0).then(|| Leakage {
            lower_db: beside(band.low - guard - width),
            upper_db: beside(band.low + band.width + guard),
        })
    }

    /// Each point stands for the frequencies within half a step, and counts by its share of them.
    fn power_in(&self, low: f64, width: f64) -> f64 {
        let [start, end] = [low, low + width].map(|bin| bin * POINTS_PER_BIN as f64 + 0.5);
        let share = |point: i64| {
            let inside = end.min(point as f64 + 1.0) - start.max(point as f64);
            inside * self.power[point.rem_euclid(self.power.len() as i64) as usize]
        };
        (start.floor() as i64..end.ceil() as i64).map(share).sum()
    }
}
