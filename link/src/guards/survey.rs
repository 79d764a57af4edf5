//! The parts of a band that other transmitters use, from a recording of it.

use std::ops::RangeInclusive;

use lutwave_sim::measure::SpectrumAnalyser;
use num_complex::Complex64;

/// The noise is never taken to be further than this under the strongest signal, where the sidelobes
/// of the analysis window would pass for transmitters.
const DYNAMIC_RANGE_DB: f64 = 80.0;

/// Why a recording shows no spectrum.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SurveyError {
    #[error("a spectrum of the band takes {wanted} samples or more, and there are {found}")]
    TooShort { found: u64, wanted: u64 },
    #[error("the recording is silent, so it shows no noise floor")]
    Silent,
}

/// Takes the samples of a recording in pieces of any size.
pub struct Survey {
    analyser: SpectrumAnalyser,
    sample_rate_hz: f64,
    points: usize,
    samples: u64,
    is_silent: bool,
}

impl Survey {
    /// The most points that a recording's band is cut into.
    pub const MOST_POINTS: usize = 1 << 16;

    /// The spectrum's points are about `spacing_hz` apart.
    pub fn new(sample_rate_hz: f64, spacing_hz: f64) -> Self {
        let points = ((sample_rate_hz / spacing_hz).round() as usize).clamp(16, Self::MOST_POINTS);
        Self {
            analyser: SpectrumAnalyser::new(points),
            sample_rate_hz,
            points,
            samples: 0,
            is_silent: true,
        }
    }

    pub fn push(&mut self, samples: &[Complex64]) {
        self.analyser.add(samples);
        self.samples += samples.len() as u64;
        self.is_silent &= samples.iter().all(|sample| sample.norm_sqr() == 0.0);
    }

    /// The offsets in hertz where the mean power is `threshold_db` or more above the noise, rising.
    /// The noise is the level that a quarter of the band stays under.
    pub fn occupied(self, threshold_db: f64) -> Result<Vec<RangeInclusive<f64>>, SurveyError> {
        // With less to average, the noise's own peaks would look like transmitters.
        let (found, wanted) = (self.samples, 32 * self.points as u64);
        if found < wanted {
            return Err(SurveyError::TooShort { found, wanted });
        }
        if self.is_silent {
            return Err(SurveyError::Silent);
        }
        let levels = self.analyser.finish().levels(self.points);
        let mut sorted: Vec<f64> = levels.iter().map(|&(_, level_db)| level_db).collect();
        sorted.sort_by(f64::total_cmp);
        let least_db = sorted[sorted.len() / 4].max(-DYNAMIC_RANGE_DB) + threshold_db;
        let is_busy = |point: &(f64, f64)| point.1 >= least_db;
        let step_hz = self.sample_rate_hz / self.points as f64;
        let stretches = levels.chunk_by(|a, b| is_busy(a) == is_busy(b));
        let busy = stretches.filter(|points| is_busy(&points[0]));
        let offsets = |points: &[(f64, f64)]| {
            (points[0].0 - 0.5) * step_hz..=(points[points.len() - 1].0 + 0.5) * step_hz
        };
        Ok(busy.map(offsets).collect())
    }
}
