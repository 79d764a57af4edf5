//! What a known sub-band looks like before the channel.

use lutwave_spec::{Gain, Spec, Subband};
use num_complex::Complex64;

use super::analyser::Analyser;
use crate::transform::Transform;

pub(crate) struct PilotTones {
    spec: Spec,
    transform: Transform,
    response: Vec<Complex64>,
}

impl PilotTones {
    pub fn new(spec: &Spec) -> Self {
        let waveform = spec.waveform();
        Self {
            spec: spec.clone(),
            transform: Transform::new(waveform.spreading, waveform.subcarriers),
            response: Analyser::of(spec.format()).response().to_vec(),
        }
    }

    pub fn gain_of(&self, pilot: &Subband) -> Gain {
        match self.spec.core().gain {
            true => pilot.gain,
            false => Gain::ONE,
        }
    }

    /// A pilot's tones as they leave the transmitter.
    pub fn sent(&self, pilot: &Subband) -> Vec<Complex64> {
        let (waveform, core) = (self.spec.waveform(), self.spec.core());
        let mut points = vec![Complex64::ZERO; waveform.subcarriers];
        for group in self.spec.groups() {
            for (index, point) in pilot.sent_points(group) {
                points[index] = waveform.modulation.point(point.word, index);
            }
        }
        if !(core.bypass && pilot.bypass) {
            points = self.transform.tones(points, waveform.editing.as_ref());
        }
        let gain: f64 = self.gain_of(pilot).to_num();
        let tones = points.iter().zip(&self.response);
        tones
            .map(|(tone, response)| tone * response * gain)
            .collect()
    }
}
