//! What a known sub-band looks like before the channel.

use lutwave_golden::{Gain, Spec, Subband, Table};
use num_complex::Complex64;

use super::Analyser;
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
            response: Analyser::new(waveform).response().to_vec(),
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
        let groups = match &core.table {
            Table::Direct { groups, .. } => groups,
            Table::Compact => &vec![1; waveform.subcarriers],
        };
        let mut points = Vec::with_capacity(waveform.subcarriers);
        for size in groups {
            let group = points.len()..points.len() + size;
            let given = pilot.points.get(group.clone());
            let given = given.filter(|given| given.iter().all(|point| !point.muted));
            let indexed = given.unwrap_or_default().iter().zip(group.clone());
            points.extend(indexed.map(|(p, index)| waveform.modulation.point(p.word, index)));
            points.resize(group.end, Complex64::ZERO);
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
