//! LUT2: one octant of a circle of phases, and the step that moves the prototype into place.

use std::f64::consts::PI;

use num_complex::{Complex, Complex64};

use crate::bits::nearest_odd;

#[derive(Clone, Debug)]
pub struct Phases {
    /// Phases in a full turn: a multiple of 2N, since a centred prototype moves by half bins.
    pub turn: usize,
    /// The phase step of position 0.
    pub base_step: usize,
    /// The phasors from 0° to 45°, both included.
    pub octant: Vec<Complex<i32>>,
}

impl Phases {
    pub(crate) fn new(turn: usize, base_step: i64, amplitude: f64) -> Self {
        let phasor = |phase: usize| {
            nearest_odd(Complex64::from_polar(
                amplitude,
                PI * phase as f64 / (turn / 2) as f64,
            ))
        };
        Self {
            turn,
            base_step: base_step.rem_euclid(turn as i64) as usize,
            octant: (0..=turn / 8).map(phasor).collect(),
        }
    }

    /// Phases that a sub-band at `position` advances by in one sample, where a turn has 2N.
    /// [`FormatPlan::step`](super::FormatPlan::step) serves every core.
    pub fn step(&self, position: i64) -> usize {
        (2 * position + self.base_step as i64).rem_euclid(self.turn as i64) as usize
    }

    /// The phasor of a phase below [`Self::turn`].
    pub fn phasor(&self, phase: usize) -> Complex<i32> {
        let eighth = self.turn / 8;
        let (octant, offset) = (phase / eighth, phase % eighth);
        let in_quadrant = if octant % 2 == 0 {
            self.octant[offset]
        } else {
            let mirrored = self.octant[eighth - offset];
            Complex::new(mirrored.im, mirrored.re)
        };
        in_quadrant * Complex::<i32>::I.powu(octant as u32 / 2)
    }
}
