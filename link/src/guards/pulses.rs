//! The power spectrum of the pulse that each point of a sub-band sends.
//!
//! The pulses come from the golden model, so no kind of waveform needs a formula of its own.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use lutwave_golden::{IqPart, Modulation, Modulator, Point, Spec, Subband, Table, iq_word};
use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::error::GuardError;

/// Clipped rows are all looked at. No core can store more samples of them than this.
const MOST_CLIPPED_SAMPLES: f64 = (1 << 24) as f64;

/// The pulses of a sub-band at bin 0.
pub(super) struct Pulses<'a> {
    spec: &'a Spec,
    /// For each length of prefix: a modulator whose next symbol has it, and how often it comes.
    starts: Vec<(Modulator, f64)>,
    fft: Arc<dyn Fft<f64>>,
    clipped: bool,
}

impl<'a> Pulses<'a> {
    /// `grid` is the number of points in a spectrum.
    pub fn new(spec: &'a Spec, grid: usize) -> Result<Self, GuardError> {
        let waveform = spec.waveform();
        let clipped = matches!(
            spec.core().table,
            Table::Direct {
                clip_db: Some(_),
                ..
            }
        );
        let bits = f64::from(waveform.modulation.bits());
        let rows = |group: &Range<usize>| (bits * group.len() as f64).exp2();
        let samples = spec.groups().iter().map(rows).sum::<f64>() * waveform.fft_size as f64;
        if clipped && samples > MOST_CLIPPED_SAMPLES {
            return Err(GuardError::TooManyRows);
        }
        let mut modulator = Modulator::new(spec);
        let mut starts = BTreeMap::new();
        for prefix in &waveform.cyclic_prefix {
            starts
                .entry(prefix)
                .or_insert_with(|| (modulator.clone(), 0.0))
                .1 += 1.0;
            modulator.symbol(&[]);
        }
        Ok(Self {
            spec,
            starts: starts.into_values().collect(),
            fft: FftPlanner::new().plan_fft_forward(grid),
            clipped,
        })
    }

    /// Adds the spectrum of random data on one of the spec's groups.
    pub fn add_group(&self, group: Range<usize>, sum: &mut [f64]) {
        for (modulator, weight) in &self.starts {
            let pulse = |words: &[u32]| self.pulse(modulator.clone(), group.start, words);
            if self.clipped {
                // Clipping is not linear, so every row counts. Rows still come in opposite pairs.
                let bits = self.spec.waveform().modulation.bits() as usize;
                let rows = 1_u32 << (bits * group.len());
                for row in 0..rows {
                    let words: Vec<u32> = (0..group.len())
                        .map(|place| row >> (place * bits))
                        .collect();
                    self.add_power(pulse(&words), weight / f64::from(rows), sum);
                }
            } else {
                // One point of a group cannot be muted alone, but it can be changed alone.
                let rest = pulse(&vec![0; group.len()]);
                for place in 0..group.len() {
                    let mut words = vec![0; group.len()];
                    words[place] = self.changed_word();
                    let change = pulse(&words)
                        .iter()
                        .zip(&rest)
                        .map(|(with, without)| with - without)
                        .collect();
                    self.add_power(change, *weight, sum);
                }
            }
        }
    }

    /// A word whose point differs from that of word 0 by the same amount on every subcarrier.
    fn changed_word(&self) -> u32 {
        match self.spec.waveform().modulation {
            Modulation::Iq => iq_word(IqPart::ONE, IqPart::ZERO),
            _ => 1,
        }
    }

    /// The symbol, with its tail, that has `words` from subcarrier `start` on and is otherwise muted.
    fn pulse(&self, mut modulator: Modulator, start: usize, words: &[u32]) -> Vec<Complex64> {
        let mut subband = Subband::new(0, words.iter().copied());
        subband.points.splice(0..0, vec![Point::MUTED; start]);
        let mut samples = modulator.symbol(&[subband]);
        samples.extend(&modulator.symbol(&[])[..self.spec.waveform().tail_length()]);
        samples
    }

    fn add_power(&self, mut pulse: Vec<Complex64>, weight: f64, sum: &mut [f64]) {
        pulse.resize(self.fft.len(), Complex64::ZERO);
        self.fft.process(&mut pulse);
        for (total, value) in sum.iter_mut().zip(&pulse) {
            *total += weight * value.norm_sqr();
        }
    }
}
