//! The unitary transforms that spread a sub-band's points over its subcarriers.

use std::sync::Arc;

use lutwave_spec::{Spreading, Waveform};
use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

/// From a sub-band's points to the values of its tones: spreading, then editing.
#[derive(Clone)]
pub(crate) struct Spreader {
    dft: Arc<dyn Fft<f64>>,
}

impl Spreader {
    pub fn new(waveform: &Waveform, planner: &mut FftPlanner<f64>) -> Self {
        let dft = planner.plan_fft_forward(waveform.subcarriers);
        Self { dft }
    }

    pub fn tones(&self, waveform: &Waveform, mut values: Vec<Complex64>) -> Vec<Complex64> {
        match waveform.spreading {
            Spreading::None => return values,
            Spreading::Dft => self.dft.process(&mut values),
            Spreading::Walsh => walsh_butterflies(&mut values),
        }
        let norm = (values.len() as f64).sqrt();
        values.iter_mut().for_each(|value| *value /= norm);
        match &waveform.editing {
            Some(editing) => editing.apply(&values),
            None => values,
        }
    }
}

/// Multiplies by Sylvester's Hadamard matrix, for a length that is a power of two.
pub fn walsh_butterflies(values: &mut [Complex64]) {
    for stage in 0..values.len().ilog2() {
        for block in values.chunks_mut(2 << stage) {
            let (low, high) = block.split_at_mut(1 << stage);
            for (a, b) in low.iter_mut().zip(high) {
                (*a, *b) = (*a + *b, *a - *b);
            }
        }
    }
}
