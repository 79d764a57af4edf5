//! The sub-band filter: the prototype moved to the sub-band's centre, run as a fast convolution.

use std::f64::consts::TAU;
use std::sync::Arc;

use lutwave_spec::Waveform;
use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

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

    /// Filters the samples of a sub-band centred on this bin, which grow by the filter's tail.
    pub fn apply(&self, waveform: &Waveform, centre: f64, samples: &mut Vec<Complex64>) {
        let step = TAU * centre / waveform.fft_size as f64;
        let shifted = |(delay, &tap)| Complex64::from_polar(tap, step * delay as f64);
        let mut taps: Vec<_> = waveform.taps.iter().enumerate().map(shifted).collect();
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
