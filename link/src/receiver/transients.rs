//! Removes what an F-OFDM filter that outlasts the prefix smears from one symbol into the next.
//!
//! At a boundary each tone moves from its old amplitude to its new one along the filter's step
//! response. The part of that move inside either symbol's window is linear in the tones, so it can
//! be computed from estimates and subtracted, round after round. No decision is needed.

use std::collections::VecDeque;
use std::f64::consts::TAU;
use std::ops::Range;

use lutwave_golden::Kind;
use num_complex::Complex64;

use super::Analyser;

/// Symbols that are refined together.
const DEPTH: usize = 12;
/// Rounds for each new symbol, and how much of a correction is applied in each.
const BRISK: (usize, f64) = (4, 1.0);
/// Whole corrections overshoot where the filter leaves a tone weaker than [`WEAK_TONE`].
const CAUTIOUS: (usize, f64) = (30, 0.4);
const WEAK_TONE: f64 = 0.15;
/// The last symbol has no successor to carry its tail, and settles far more slowly.
const SWEEPS_AT_THE_END: usize = 1000;
/// A change in relative power below which an estimate counts as settled.
const SETTLED: f64 = 1e-9;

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

/// What stays the same from symbol to symbol.
#[derive(Clone)]
struct Smear {
    analyser: Analyser,
    positions: Vec<i32>,
    /// For each sample after a boundary and each tone: how far it has moved, from 0 to 1.
    progress: Vec<Vec<Complex64>>,
    /// The 2N-th roots of unity.
    roots: Vec<Complex64>,
}

#[derive(Clone)]
pub(super) struct Transients {
    smear: Smear,
    delay: usize,
    sweeps: usize,
    step: f64,
    /// The tones of the last symbol that was given out.
    before: Vec<Complex64>,
    pending: VecDeque<Pending>,
    /// Tones deep in the filter's stopband make the estimates run away. They are then left alone.
    diverged: bool,
}

impl Transients {
    /// There is none for a waveform whose symbols do not disturb each other.
    pub fn new(analyser: &Analyser, positions: &[i32]) -> Option<Self> {
        let waveform = analyser.waveform();
        let prefix = *waveform.cyclic_prefix.iter().min()?;
        if waveform.kind != Kind::FOfdm || waveform.tail_length() <= prefix {
            return None;
        }
        let smear = Smear::new(analyser, positions);
        let is_weak = |tone| waveform.filter_response(tone).norm() < WEAK_TONE;
        let (sweeps, step) = match (0..waveform.tones()).any(is_weak) {
            true => CAUTIOUS,
            false => BRISK,
        };
        Some(Self {
            sweeps,
            step,
            delay: smear.best_delay(prefix),
            smear,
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
        self.settle(self.sweeps);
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
        let waveform = self.smear.analyser.waveform();
        let (size, prefix) = (waveform.fft_size as isize, waveform.prefix(number));
        let jumps = self.smear.jumps(&old, &new, prefix);

        let times = prefix + self.pending[later].delay..waveform.tail_length();
        let head = self.smear.error(&jumps, times, -(prefix as isize), 1.0);
        let level = power(&self.pending[later].measured);
        let level = level + earlier.map_or(0.0, |i| power(&self.pending[i].measured));
        self.set_error(later, 0, head, level);
        if let Some(earlier) = earlier {
            let times = 0..self.pending[earlier].delay;
            let tail = self.smear.error(&jumps, times, size, 0.0);
            self.set_error(earlier, 1, tail, level);
        }
    }

    fn set_error(&mut self, index: usize, side: usize, error: Vec<Complex64>, level: f64) {
        self.diverged |= level > 0.0 && power(&error) > 100.0 * level;
        let mut change = 0.0;
        for (old, new) in self.pending[index].errors[side].iter_mut().zip(error) {
            change += (new - *old).norm_sqr();
            *old += (new - *old) * self.step;
        }
        for symbol in self.pending.range_mut(index..).take(2) {
            symbol.stale |= change > SETTLED * level;
        }
    }
}

impl Smear {
    fn new(analyser: &Analyser, positions: &[i32]) -> Self {
        let waveform = analyser.waveform();
        let (size, tones) = (waveform.fft_size, waveform.tones());
        let centre = (tones - 1) as f64 / 2.0;
        let finals: Vec<_> = (0..tones).map(|t| waveform.filter_response(t)).collect();
        let mut sums = vec![Complex64::ZERO; tones];
        let after_tap = |(delay, tap): (usize, &f64)| {
            let speed = -TAU * (waveform.stride * delay) as f64 / size as f64;
            for (tone, sum) in sums.iter_mut().enumerate() {
                *sum += Complex64::cis(speed * (tone as f64 - centre)) * tap;
            }
            let share = |(sum, last): (&Complex64, &Complex64)| match last.norm() > 1e-6 {
                true => sum / last,
                false => Complex64::ZERO,
            };
            sums.iter().zip(&finals).map(share).collect()
        };
        let root = |index| Complex64::cis(TAU * index as f64 / (2 * size) as f64);
        Self {
            analyser: analyser.clone(),
            positions: positions.to_vec(),
            progress: waveform.taps.iter().enumerate().map(after_tap).collect(),
            roots: (0..2 * size).map(root).collect(),
        }
    }

    /// The delay that leaves the least of a move inside the windows.
    fn best_delay(&self, prefix: usize) -> usize {
        let left_over = |time: usize, target: f64| -> f64 {
            let tones = self.progress[time].iter().zip(self.analyser.response());
            tones
                .map(|(p, gain)| ((p - target) * gain).norm_sqr())
                .sum()
        };
        let (mut best, mut cost) = ((0.0, 0), 0.0);
        for time in 0..self.progress.len() - 1 - prefix {
            cost += left_over(time, 0.0) - left_over(time + prefix, 1.0);
            if cost < best.0 {
                best = (cost, time + 1);
            }
        }
        best.1
    }

    /// How far each tone turns in `time` samples, for a sub-band at `position`.
    fn turns(&self, position: i32, time: i64) -> impl Iterator<Item = Complex64> {
        let waveform = self.analyser.waveform();
        let count = self.roots.len();
        let wrap = |half_bins: i64| (half_bins * time).rem_euclid(count as i64) as usize;
        let first = wrap(2 * i64::from(position) + i64::from(waveform.half_shift));
        let step = wrap(2 * waveform.stride as i64);
        let next = move |index: &usize| Some(index + step).map(|i| i.min(i.wrapping_sub(count)));
        let indices = std::iter::successors(Some(first), next).take(waveform.tones());
        indices.map(|index| self.roots[index])
    }

    /// Each tone's new amplitude less its old one, both as they stand at the boundary.
    fn jumps(&self, old: &[Complex64], new: &[Complex64], prefix: usize) -> Vec<Complex64> {
        let size = self.analyser.waveform().fft_size as i64;
        let turns = self.positions.iter().flat_map(|&position| {
            let ahead = self.turns(position, size);
            ahead.zip(self.turns(position, -(prefix as i64)))
        });
        let tones = old.iter().zip(new).zip(turns);
        tones
            .map(|((old, new), (ahead, back))| new * back - old * ahead)
            .collect()
    }

    /// What `times` after a boundary add to the tones of a symbol that expects the move to be at
    /// `target`, and on whose own clock the boundary is at `boundary`.
    fn error(
        &self,
        jumps: &[Complex64],
        times: Range<usize>,
        boundary: isize,
        target: f64,
    ) -> Vec<Complex64> {
        let subbands = || jumps.chunks(self.progress[0].len()).zip(&self.positions);
        let sample = |time: usize| -> Complex64 {
            let subband = |(jumps, &position): (&[Complex64], &i32)| -> Complex64 {
                let moves = jumps.iter().zip(&self.progress[time]);
                let moves = moves.map(|(jump, progress)| jump * (progress - target));
                let turns = self.turns(position, time as i64);
                moves.zip(turns).map(|(value, turn)| value * turn).sum()
            };
            subbands().map(subband).sum()
        };
        let start = boundary + times.start as isize;
        let samples: Vec<_> = times.map(sample).collect();
        let bins = self.analyser.transform(start, &samples);
        let indices = self.positions.iter().map(|&p| self.analyser.indices(p));
        indices.flatten().map(|index| bins[index]).collect()
    }
}

fn power(values: &[Complex64]) -> f64 {
    values.iter().map(Complex64::norm_sqr).sum()
}
