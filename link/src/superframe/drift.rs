//! How each bin has turned since the channel was measured. A carrier offset turns all bins alike,
//! and an error of the sample clock tilts that turn across the band.

use num_complex::Complex64;

/// An angle that grows steadily from symbol to symbol.
#[derive(Clone, Copy)]
struct Angle {
    value: f64,
    step: f64,
}

impl Angle {
    /// The parts of a symbol's error that correct the next one's value, and the step.
    const GAINS: (f64, f64) = (0.7, 0.15);

    fn advance(&mut self, error: f64) {
        self.step += Self::GAINS.1 * error;
        self.value += self.step + Self::GAINS.0 * error;
    }
}

#[derive(Clone, Copy)]
pub(super) struct Drift {
    /// At bin 0, and for each bin above it.
    phase: Angle,
    tilt: Angle,
    pub follows_data: bool,
}

impl Drift {
    /// At `age` symbols after the measurement, each of which turns by `turn` radians.
    pub fn new(turn: f64, age: usize) -> Self {
        Self {
            phase: Angle {
                value: turn * age as f64,
                step: turn,
            },
            tilt: Angle {
                value: 0.0,
                step: 0.0,
            },
            follows_data: false,
        }
    }

    /// One that the data steers, and that expects each symbol to add `tilt` radians a bin.
    pub fn following_data(self, tilt: f64) -> Self {
        Self {
            tilt: Angle {
                value: tilt,
                step: tilt,
            },
            follows_data: true,
            ..self
        }
    }

    pub fn at(&self, bin: i32) -> Complex64 {
        Complex64::cis(self.phase.value + self.tilt.value * f64::from(bin))
    }

    /// Moves on by a symbol. `errors` are its points times the conjugates of their nearest labels,
    /// each after its bin, and weighted by how sure it is.
    pub fn advance(&mut self, errors: &[(f64, Complex64)]) {
        let sum = |term: &dyn Fn(f64, Complex64) -> f64| -> f64 {
            errors.iter().map(|&(bin, error)| term(bin, error)).sum()
        };
        let weight = sum(&|_, error| error.re).max(f64::MIN_POSITIVE);
        let middle = sum(&|bin, error| bin * error.re) / weight;
        // The floor keeps a band that is too narrow to show a tilt from making one up.
        let spread = sum(&|bin, error| (bin - middle).powi(2) * error.re) + weight;
        let tilt = sum(&|bin, error| (bin - middle) * error.im) / spread;
        let phase = sum(&|_, error| error.im).atan2(weight);
        self.phase.advance(phase - tilt * middle);
        self.tilt.advance(tilt);
    }
}
