//! The expected spectrum of an allocation that carries random data.
//!
//! Random points have no mean and no correlation, so the spectrum is the sum of the spectra of the
//! pulses that each one sends. The pulses come from the golden model, which makes this hold for
//! every waveform. A pulse keeps its shape when its sub-band moves, so one sub-band gives them all.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use lutwave_golden::{IqPart, Modulation, Modulator, Point, Spec, Subband, Table, iq_word};
use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::GuardError;
use super::allocation::{can_be_cut, muting_groups};

/// Clipped rows are all looked at. No core can store more samples of them than this.
const MOST_CLIPPED_SAMPLES: f64 = (1 << 24) as f64;

/// Power on an even grid over one period of frequency. Index 0 is the allocation's first bin.
pub(super) type Powers = Vec<f64>;

pub(super) struct Spectra {
    /// Grid points in one bin.
    pub resolution: usize,
    /// Grid points from one sub-band to the next.
    pitch: usize,
    /// For each place where a sub-band can be cut: the bins below it, and their spectrum.
    cuts: Vec<(usize, Powers)>,
}

impl Spectra {
    pub fn new(spec: &Spec) -> Result<Self, GuardError> {
        let waveform = spec.waveform();
        let resolution = if waveform.fft_size > 2048 { 16 } else { 32 };
        let pulses = Pulses::new(spec, resolution * waveform.fft_size)?;
        let mut sum = vec![0.0; pulses.fft.len()];
        let (mut start, mut cuts) = (0, Vec::new());
        for size in muting_groups(spec) {
            pulses.add_group(start..start + size, &mut sum);
            start += size;
            if can_be_cut(spec) && start < waveform.subcarriers {
                cuts.push((start, sum.clone()));
            }
        }
        cuts.push((waveform.tones(), sum));
        Ok(Self {
            resolution,
            pitch: resolution * waveform.subband_pitch(),
            cuts,
        })
    }

    /// Each count of bins up to `most` that the core can send, with its spectrum, widest first.
    pub fn narrowing(&self, most: usize) -> impl Iterator<Item = (usize, Powers)> {
        let tones = self.whole().0;
        (0..most.div_ceil(tones)).rev().flat_map(move |below| {
            let base = self.side_by_side(below);
            let cuts = self.cuts.iter().rev();
            cuts.filter(move |(bins, _)| below * tones + bins <= most)
                .map(move |(bins, top)| {
                    (
                        below * tones + bins,
                        add_moved(base.clone(), top, below * self.pitch),
                    )
                })
        })
    }

    fn whole(&self) -> &(usize, Powers) {
        &self.cuts[self.cuts.len() - 1]
    }

    /// The spectrum of whole sub-bands, by doubling.
    fn side_by_side(&self, subbands: usize) -> Powers {
        let whole = &self.whole().1;
        if subbands == 0 {
            return vec![0.0; whole.len()];
        }
        let half = self.side_by_side(subbands / 2);
        let even = add_moved(half.clone(), &half, subbands / 2 * self.pitch);
        match subbands % 2 {
            0 => even,
            _ => add_moved(even, whole, (subbands - 1) * self.pitch),
        }
    }
}

fn add_moved(mut sum: Powers, part: &[f64], by: usize) -> Powers {
    let by = by % part.len();
    let (stays, wraps) = part.split_at(part.len() - by);
    let (low, high) = sum.split_at_mut(by);
    for (totals, powers) in [(low, wraps), (high, stays)] {
        totals
            .iter_mut()
            .zip(powers)
            .for_each(|(total, power)| *total += power);
    }
    sum
}

/// The pulses of a sub-band at bin 0.
struct Pulses<'a> {
    spec: &'a Spec,
    /// For each length of prefix: a modulator whose next symbol has it, and how often it comes.
    starts: Vec<(Modulator, f64)>,
    fft: Arc<dyn Fft<f64>>,
    clipped: bool,
}

impl<'a> Pulses<'a> {
    fn new(spec: &'a Spec, grid: usize) -> Result<Self, GuardError> {
        let waveform = spec.waveform();
        let clipped = matches!(
            spec.core().table,
            Table::Direct {
                clip_db: Some(_),
                ..
            }
        );
        let rows = |&size: &usize| (f64::from(waveform.modulation.bits()) * size as f64).exp2();
        let samples = muting_groups(spec).iter().map(rows).sum::<f64>() * waveform.fft_size as f64;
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

    fn add_group(&self, group: Range<usize>, sum: &mut Powers) {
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
        let muted = Point {
            word: 0,
            muted: true,
        };
        subband.points.splice(0..0, vec![muted; start]);
        let mut samples = modulator.symbol(&[subband]);
        samples.extend(&modulator.symbol(&[])[..self.spec.waveform().tail_length()]);
        samples
    }

    fn add_power(&self, mut pulse: Vec<Complex64>, weight: f64, sum: &mut Powers) {
        pulse.resize(self.fft.len(), Complex64::ZERO);
        self.fft.process(&mut pulse);
        for (total, value) in sum.iter_mut().zip(&pulse) {
            *total += weight * value.norm_sqr();
        }
    }
}
