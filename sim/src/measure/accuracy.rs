//! The error of a core's codes against the golden model, with no gain or phase fitted.

use num_complex::Complex64;

use super::decibels::decibels;
use crate::Sample;

const MOST_STRETCHES: usize = 1024;

/// Compares codes with the golden model, scaled and saturated as the core does.
#[derive(Clone, Debug)]
pub struct Accuracy {
    scale: f64,
    ideal_energy: f64,
    stretch_length: u64,
    stretches: Vec<Stretch>,
}

/// The error over some consecutive samples.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stretch {
    /// The number of the first sample.
    pub start: u64,
    /// The largest magnitude of an error, in codes.
    pub worst: f64,
    samples: u64,
    energy: f64,
}

impl Stretch {
    /// In codes.
    pub fn rms(&self) -> f64 {
        (self.energy / self.samples.max(1) as f64).sqrt()
    }

    fn join(self, later: Self) -> Self {
        Self {
            start: self.start,
            worst: self.worst.max(later.worst),
            samples: self.samples + later.samples,
            energy: self.energy + later.energy,
        }
    }

    fn total(parts: &[Self]) -> Self {
        parts.iter().copied().reduce(Self::join).unwrap_or_default()
    }
}

impl Accuracy {
    pub fn new(scale: f64) -> Self {
        Self {
            scale,
            ideal_energy: 0.0,
            stretch_length: 1,
            stretches: Vec::new(),
        }
    }

    /// Adds samples, each with the golden model's unscaled value.
    pub fn add(&mut self, samples: &[Sample], golden: &[Complex64]) {
        for (sample, golden) in samples.iter().zip(golden) {
            let code = |part: f64| (part * self.scale).clamp(i16::MIN.into(), i16::MAX.into());
            let ideal = Complex64::new(code(golden.re), code(golden.im));
            self.ideal_energy += ideal.norm_sqr();
            self.add_error((Complex64::new(sample.i.into(), sample.q.into()) - ideal).norm_sqr());
        }
    }

    /// The error over all samples.
    pub fn total(&self) -> Stretch {
        Stretch::total(&self.stretches)
    }

    /// The error in time, cut into about a thousand equal stretches at most.
    pub fn stretches(&self) -> &[Stretch] {
        &self.stretches
    }

    /// The rms error relative to the signal, if there is one.
    pub fn error_db(&self) -> Option<f64> {
        self.relative_db(self.total().rms())
    }

    /// An rms value in codes relative to the signal, if there is one.
    pub fn relative_db(&self, codes: f64) -> Option<f64> {
        let energy = codes.powi(2) * self.total().samples as f64;
        (self.ideal_energy > 0.0).then(|| decibels(energy / self.ideal_energy))
    }

    fn add_error(&mut self, energy: f64) {
        let last = self.stretches.last();
        let one = Stretch {
            start: last.map_or(0, |last| last.start + last.samples),
            worst: energy.sqrt(),
            samples: 1,
            energy,
        };
        match self.stretches.last_mut() {
            Some(last) if last.samples < self.stretch_length => *last = last.join(one),
            _ => self.stretches.push(one),
        }
        if self.stretches.len() > MOST_STRETCHES {
            self.stretches = self.stretches.chunks(2).map(Stretch::total).collect();
            self.stretch_length *= 2;
        }
    }
}
