//! The error that a core may have, whichever engine it uses.

use lutwave_spec::{Engine, Spec};

pub(super) const FULL_SCALE: f64 = i16::MAX as f64;

/// The error, in output codes rms, that is allowed however small the signal is.
pub(super) const ERROR_FLOOR: f64 = 0.6;

/// The mean squared error of rounding a complex value to odd integers.
pub(super) const ODD_ROUNDING_NOISE: f64 = 2.0 / 3.0;

#[derive(Clone, Copy)]
pub(super) struct ErrorLimit {
    pub db: f64,
    /// How many times the allowed rms error an engine may put one sample off.
    pub peak_ratio: f64,
    /// In output codes rms.
    ceiling: f64,
}

impl ErrorLimit {
    pub fn new(spec: &Spec) -> Self {
        let core = spec.core();
        let has_two_engines = spec.engine() == Engine::Transform && spec.waveform().taps.len() > 1;
        Self {
            db: if core.max_subbands == 1 { -72.0 } else { -60.0 },
            peak_ratio: if has_two_engines { 5.5 } else { 10.0 },
            // Past this the saturation flag of a sample near full scale would be a matter of chance.
            ceiling: core.level_dbfs.map_or(f64::INFINITY, |_| 12.0),
        }
    }

    /// The rms error that is allowed, over the signal's rms.
    pub fn relative(self) -> f64 {
        10f64.powf(self.db / 20.0)
    }

    /// In output codes rms, for a signal of this power.
    pub fn allowed(self, signal: f64) -> f64 {
        (self.relative() * signal.sqrt()).clamp(ERROR_FLOOR, self.ceiling)
    }
}
