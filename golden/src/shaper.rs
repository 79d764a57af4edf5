//! One sub-band of one format, made the ordinary way: an IFFT, and then a window or a filter.

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::Arc;

use lutwave_spec::{Flatten, Format, Subband, Waveform};
use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use crate::filter::Filter;
use crate::spreading::Spreader;

#[derive(Clone)]
pub(crate) struct Shaper {
    pub waveform: Waveform,
    /// The subcarriers that are muted and clipped together.
    pub groups: Vec<Range<usize>>,
    bins: Vec<usize>,
    /// Each tone's weight, with the factor that flattens the filter's passband.
    weights: Vec<Complex64>,
    spreader: Spreader,
    ifft: Arc<dyn Fft<f64>>,
    filter: Filter,
}

impl Shaper {
    /// Puts the tones of `format` into symbols of `waveform`.
    pub fn new(format: &Format, waveform: Waveform, groups: Vec<Range<usize>>) -> Self {
        let mut planner = FftPlanner::new();
        let flattened = |(tone, weight): (usize, Complex64)| match waveform.flatten {
            Flatten::None => weight,
            Flatten::Magnitude => weight * format.filter_response(tone).norm().recip(),
            Flatten::Complex => weight * format.filter_response(tone).inv(),
        };
        let weights = format.tone_weights().into_iter().enumerate();
        Self {
            groups,
            bins: format.tone_bins().to_vec(),
            weights: weights.map(flattened).collect(),
            spreader: Spreader::new(&waveform, &mut planner),
            ifft: planner.plan_fft_inverse(waveform.fft_size),
            filter: Filter::new(&waveform, &mut planner),
            waveform,
        }
    }

    /// The tones that these groups of a sub-band's points make.
    pub fn tones(
        &self,
        subband: &Subband,
        groups: &[Range<usize>],
        bypass: bool,
    ) -> Vec<Complex64> {
        let mut values = vec![Complex64::ZERO; self.waveform.subcarriers];
        for group in groups {
            for (index, point) in subband.sent_points(group.clone()) {
                values[index] = self.waveform.modulation.point(point.word, index);
            }
        }
        if !bypass {
            values = self.spreader.tones(&self.waveform, values);
        }
        let pairs = values.iter().zip(&self.weights);
        pairs.map(|(value, weight)| value * weight).collect()
    }

    /// The IFFT, the cyclic extension, and the window or the filter. The tail is included.
    pub fn burst(&self, tones: &[Complex64], position: i32, prefix: usize) -> Vec<Complex64> {
        let waveform = &self.waveform;
        let size = waveform.fft_size as i32;
        let mut body = vec![Complex64::ZERO; waveform.fft_size];
        for (&bin, tone) in self.bins.iter().zip(tones) {
            body[(position + bin as i32).rem_euclid(size) as usize] = *tone;
        }
        self.ifft.process(&mut body);

        let sample_at = |time: i32| {
            let sample = body[time.rem_euclid(size) as usize];
            match waveform.half_shift {
                true => sample * Complex64::cis(PI * f64::from(time) / f64::from(size)),
                false => sample,
            }
        };
        let times = -((waveform.window + prefix) as i32)..size + waveform.window as i32;
        let mut samples: Vec<_> = times.map(sample_at).collect();
        taper(&mut samples, waveform.window);
        if waveform.taps.len() > 1 {
            let half_span = self.bins[self.bins.len() - 1] as f64 / 2.0;
            let centre = f64::from(position) + waveform.bin_shift() + half_span;
            self.filter.apply(waveform, centre, &mut samples);
        }
        samples
    }

    pub fn clipped(&self, mut row: Vec<Complex64>, prefix: usize, clip_db: f64) -> Vec<Complex64> {
        let body = &row[self.waveform.window + prefix..][..self.waveform.fft_size];
        let power = body.iter().map(Complex64::norm_sqr).sum::<f64>() / body.len() as f64;
        let limit = power.sqrt() * 10_f64.powf(clip_db / 20.0);
        for sample in row.iter_mut().filter(|sample| sample.norm() > limit) {
            *sample *= limit / sample.norm();
        }
        row
    }
}

/// Puts a sin² ramp of `length` samples on each end.
fn taper(samples: &mut [Complex64], length: usize) {
    for index in 0..length {
        let angle = PI * (index as f64 + 0.5) / (2 * length) as f64;
        for end in [index, samples.len() - 1 - index] {
            samples[end] *= angle.sin().powi(2);
        }
    }
}
