//! The sub-band filter: the prototype moved to the sub-band's centre, run as a fast convolution.

use std::f64::consts::TAU;
use std::sync::Arc;

use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use crate::Waveform;

impl Waveform {
    /// The filter's complex gain at one of a sub-band's tones, wherever the sub-band lies.
    pub fn filter_response(&self, tone: usize) -> Complex64 {
        let offset = (tone * self.stride) as f64 - self.half_width();
        self.shifted_taps(-offset).sum()
    }

    /// Bins from a sub-band's first tone to its centre.
    fn half_width(&self) -> f64 {
        ((self.tones() - 1) * self.stride) as f64 / 2.0
    }

    fn shifted_taps(&self, bins: f64) -> impl Iterator<Item = Complex64> {
        let step = TAU * bins / self.fft_size as f64;
        let taps = self.taps.iter().enumerate();
        taps.map(move |(delay, &tap)| Complex64::from_polar(tap, step * delay as f64))
    }
}

#[derive(Clone)]
pub(crate) struct Filter {
    forward: Arc<dyn Fft<f64>>,
    inverse: Arc<dyn Fft<f64>>,
}

impl Filter {
    pub fn new(waveform: &Waveform, planner: &mut FftPlanner<f64>) -> Self {
        let prefix = waveform.cyclic_prefix.iter().max().unwrap_or(&0);
        let size = (prefix + waveform.fft_size + waveform.taps.len() - 1).next_power_of_two();
        Self {
            forward: planner.plan_fft_forward(size),
            inverse: planner.plan_fft_inverse(size),
        }
    }

    /// Filters the samples of the sub-band at `position`, which grow by the filter's tail.
    pub fn apply(&self, waveform: &Waveform, position: i32, samples: &mut Vec<Complex64>) {
        let centre = f64::from(position) + waveform.bin_shift() + waveform.half_width();
        let mut taps: Vec<_> = waveform.shifted_taps(centre).collect();
        let (length, size) = (samples.len() + taps.len() - 1, self.forward.len());
        for signal in [&mut taps, &mut *samples] {
            signal.resize(size, Complex64::ZERO);
            self.forward.process(signal);
        }
        for (sample, tap) in samples.iter_mut().zip(taps) {
            *sample *= tap / size as f64;
        }
        self.inverse.process(samples);
        samples.truncate(length);
    }
}
