//! What one boundary between F-OFDM symbols adds to the tones of the symbols on either side.

use std::f64::consts::TAU;
use std::ops::Range;

use lutwave_spec::Waveform;
use num_complex::Complex64;

use super::analyser::Analyser;

/// The filter's step response at each tone of some sub-bands.
#[derive(Clone)]
pub(super) struct StepResponse {
    analyser: Analyser,
    positions: Vec<i32>,
    /// For each sample after a boundary and each tone: how far it has moved, from 0 to 1.
    progress: Vec<Vec<Complex64>>,
    /// The 2N-th roots of unity.
    roots: Vec<Complex64>,
}

impl StepResponse {
    pub fn new(analyser: &Analyser, positions: &[i32]) -> Self {
        let waveform = analyser.waveform();
        let (size, tones) = (waveform.fft_size, waveform.tones());
        let centre = analyser.tone_bins[tones - 1] as f64 / 2.0;
        let mut sums = vec![Complex64::ZERO; tones];
        let after_tap = |(delay, tap): (usize, &f64)| {
            let speed = -TAU * delay as f64 / size as f64;
            for (sum, &bin) in sums.iter_mut().zip(&analyser.tone_bins) {
                *sum += Complex64::cis(speed * (bin as f64 - centre)) * tap;
            }
            let share = |(sum, last): (&Complex64, &Complex64)| match last.norm() > 1e-6 {
                true => sum / last,
                false => Complex64::ZERO,
            };
            sums.iter().zip(&analyser.filter).map(share).collect()
        };
        let root = |index| Complex64::cis(TAU * index as f64 / (2 * size) as f64);
        Self {
            analyser: analyser.clone(),
            positions: positions.to_vec(),
            progress: waveform.taps.iter().enumerate().map(after_tap).collect(),
            roots: (0..2 * size).map(root).collect(),
        }
    }

    pub fn waveform(&self) -> &Waveform {
        self.analyser.waveform()
    }

    /// The delay that leaves the least of a move inside the windows.
    pub fn best_delay(&self, prefix: usize) -> usize {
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
        let waveform = self.waveform();
        let count = self.roots.len();
        let wrap = |half_bins: i64| (half_bins * time).rem_euclid(count as i64) as usize;
        let first = wrap(2 * i64::from(position) + i64::from(waveform.half_shift));
        let step = wrap(2);
        let bins = self.analyser.tone_bins.iter();
        bins.map(move |bin| self.roots[(first + bin * step) % count])
    }

    /// Each tone's new amplitude less its old one, both as they stand at the boundary.
    pub fn jumps(&self, old: &[Complex64], new: &[Complex64], prefix: usize) -> Vec<Complex64> {
        let size = self.waveform().fft_size as i64;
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
    pub fn error(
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
