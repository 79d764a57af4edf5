//! The unitary spreading transforms, both ways.

use std::sync::Arc;

use lutwave_golden::{Editing, Spreading, walsh_butterflies};
use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

#[derive(Clone)]
pub(crate) struct Transform {
    spreading: Spreading,
    forward: Arc<dyn Fft<f64>>,
    inverse: Arc<dyn Fft<f64>>,
}

impl Transform {
    pub fn new(spreading: Spreading, size: usize) -> Self {
        let mut planner = FftPlanner::new();
        Self {
            spreading,
            forward: planner.plan_fft_forward(size),
            inverse: planner.plan_fft_inverse(size),
        }
    }

    pub fn size(&self) -> usize {
        self.forward.len()
    }

    pub fn spreads(&self) -> bool {
        self.spreading != Spreading::None
    }

    pub fn forward(&self, values: &mut [Complex64]) {
        self.apply(&*self.forward, values);
    }

    pub fn inverse(&self, values: &mut [Complex64]) {
        self.apply(&*self.inverse, values);
    }

    /// The tones that a sub-band's points become.
    pub fn tones(&self, mut points: Vec<Complex64>, editing: Option<&Editing>) -> Vec<Complex64> {
        self.forward(&mut points);
        let Some(editing) = editing else {
            return points;
        };
        editing.apply(&points)
    }

    fn apply(&self, dft: &dyn Fft<f64>, values: &mut [Complex64]) {
        match self.spreading {
            Spreading::None => return,
            Spreading::Dft => dft.process(values),
            Spreading::Walsh => walsh_butterflies(values),
        }
        let norm = (values.len() as f64).sqrt().recip();
        values.iter_mut().for_each(|value| *value *= norm);
    }
}
