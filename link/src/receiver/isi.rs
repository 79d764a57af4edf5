//! Cancels the inter-symbol interference (ISI) of an F-OFDM filter that outlasts the prefix.
//!
//! At a boundary each tone moves from its old amplitude to its new one along the filter's step
//! response. The part of that move inside either symbol's window is linear in the tones, so it can
//! be computed from estimates and subtracted, round after round. No decision is needed.

use std::collections::VecDeque;

use lutwave_spec::Kind;
use num_complex::Complex64;

use super::analyser::Analyser;
use super::step_response::StepResponse;

/// Symbols that are refined together.
const DEPTH: usize = 12;
const FULL_STEPS: Relaxation = Relaxation {
    sweeps: 4,
    step: 1.0,
};
/// Whole corrections overshoot where the filter leaves a tone weaker than [`WEAK_TONE`].
const DAMPED: Relaxation = Relaxation {
    sweeps: 30,
    step: 0.4,
};
const WEAK_TONE: f64 = 0.15;
/// The last symbol has no successor to carry its tail, and settles far more slowly.
const SWEEPS_AT_THE_END: usize = 1000;
/// A change in relative power below which an estimate counts as settled.
const SETTLED: f64 = 1e-9;

#[derive(Clone, Copy)]
struct Relaxation {
    /// Rounds for each new symbol.
    sweeps: usize,
    /// How much of a correction is applied in each.
    step: f64,
}

#[derive(Clone)]
struct Pending {
    number: usize,
    /// How late its window was taken.
    delay: usize,
    measured: Vec<Complex64>,
    /// What the boundaries before and after it add to `measured`.
    errors: [Vec<Complex64>; 2],
    /// Whether the boundary before it must be worked out again.
    stale: bool,
}

impl Pending {
    fn tones(&self) -> Vec<Complex64> {
        let errors = self.errors[0].iter().zip(&self.errors[1]);
        let pairs = self.measured.iter().zip(errors);
        pairs.map(|(tone, (a, b))| tone - a - b).collect()
    }
}

#[derive(Clone)]
pub(super) struct IsiCanceller {
    step_response: StepResponse,
    delay: usize,
    relaxation: Relaxation,
    /// The tones of the last symbol that was given out.
    before: Vec<Complex64>,
    pending: VecDeque<Pending>,
    /// Tones deep in the filter's stopband make the estimates run away. They are then left alone.
    diverged: bool,
}

impl IsiCanceller {
    /// There is none for a waveform whose symbols do not disturb each other.
    pub fn new(analyser: &Analyser, positions: &[i32]) -> Option<Self> {
        let waveform = analyser.waveform();
        let prefix = *waveform.cyclic_prefix.iter().min()?;
        if waveform.kind != Kind::FOfdm || waveform.tail_length() <= prefix {
            return None;
        }
        let step_response = StepResponse::new(analyser, positions);
        let relaxation = match analyser.filter.iter().any(|gain| gain.norm() < WEAK_TONE) {
            true => DAMPED,
            false => FULL_STEPS,
        };
        Some(Self {
            relaxation,
            delay: step_response.best_delay(prefix),
            step_response,
            before: vec![Complex64::ZERO; positions.len() * waveform.tones()],
            pending: VecDeque::new(),
            diverged: false,
        })
    }

    /// How many samples late a window is best taken.
    pub fn delay(&self) -> usize {
        self.delay
    }

    pub fn diverged(&self) -> bool {
        self.diverged
    }

    pub fn push(&mut self, number: usize, delay: usize, measured: Vec<Complex64>) {
        let zeros = vec![Complex64::ZERO; measured.len()];
        self.pending.push_back(Pending {
            number,
            delay,
            measured,
            errors: [zeros.clone(), zeros],
            stale: true,
        });
        self.settle(self.relaxation.sweeps);
    }

    pub fn finish(&mut self) {
        self.settle(SWEEPS_AT_THE_END);
    }

    /// The oldest symbol's tones, once later symbols have had their say or there are no more.
    pub fn pop(&mut self, finished: bool) -> Option<Vec<Complex64>> {
        let ready = finished || self.pending.len() > DEPTH;
        let oldest = ready.then(|| self.pending.pop_front())??;
        self.before = oldest.tones();
        Some(match self.diverged {
            true => oldest.measured,
            false => self.before.clone(),
        })
    }

    fn settle(&mut self, sweeps: usize) {
        for _ in 0..sweeps {
            for later in (0..self.pending.len()).rev() {
                if !self.diverged && std::mem::take(&mut self.pending[later].stale) {
                    self.update_boundary(later);
                }
            }
        }
    }

    fn update_boundary(&mut self, later: usize) {
        let earlier = later.checked_sub(1);
        let old = earlier.map_or_else(|| self.before.clone(), |i| self.pending[i].tones());
        let (new, number) = (self.pending[later].tones(), self.pending[later].number);
        let waveform = self.step_response.waveform();
        let (size, prefix) = (waveform.fft_size as isize, waveform.prefix(number));
        let jumps = self.step_response.jumps(&old, &new, prefix);

        let times = prefix + self.pending[later].delay..waveform.tail_length();
        let head = self
            .step_response
            .error(&jumps, times, -(prefix as isize), 1.0);
        let level = power(&self.pending[later].measured);
        let level = level + earlier.map_or(0.0, |i| power(&self.pending[i].measured));
        self.set_error(later, 0, head, level);
        if let Some(earlier) = earlier {
            let times = 0..self.pending[earlier].delay;
            let tail = self.step_response.error(&jumps, times, size, 0.0);
            self.set_error(earlier, 1, tail, level);
        }
    }

    fn set_error(&mut self, index: usize, side: usize, error: Vec<Complex64>, level: f64) {
        self.diverged |= level > 0.0 && power(&error) > 100.0 * level;
        let mut change = 0.0;
        for (old, new) in self.pending[index].errors[side].iter_mut().zip(error) {
            change += (new - *old).norm_sqr();
            *old += (new - *old) * self.relaxation.step;
        }
        for symbol in self.pending.range_mut(index..).take(2) {
            symbol.stale |= change > SETTLED * level;
        }
    }
}

fn power(values: &[Complex64]) -> f64 {
    values.iter().map(Complex64::norm_sqr).sum()
}
