//! The expected spectrum of an allocation that carries random data.
//!
//! Random points have no mean and no correlation, so the spectrum is the sum of the spectra of the
//! pulses that each one sends. A pulse keeps its shape when its sub-band moves, so one sub-band
//! gives them all.

use lutwave_spec::Spec;

use super::allocation::can_be_cut;
use super::error::GuardError;
use super::pulses::Pulses;
use crate::decibels::to_db;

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
        let grid = resolution * waveform.fft_size;
        let pulses = Pulses::new(spec, grid)?;
        let (mut sum, mut cuts) = (vec![0.0; grid], Vec::new());
        for group in spec.groups() {
            let end = group.end;
            pulses.add_group(group, &mut sum);
            if can_be_cut(spec) && end < waveform.subcarriers {
                cuts.push((end, sum.clone()));
            }
        }
        cuts.push((waveform.tones(), sum));
        Ok(Self {
            resolution,
            pitch: resolution * spec.format().subband_pitch(),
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

    /// The spectrum of `count` bins, which must be a count that the core can send.
    pub fn of(&self, count: usize) -> Powers {
        let (below, top) = self.parts(count);
        add_moved(self.side_by_side(below), top, below * self.pitch)
    }

    /// One point of [`Self::of`], for far less work.
    pub fn at(&self, count: usize, index: usize) -> f64 {
        let ((below, top), whole) = (self.parts(count), &self.whole().1);
        let grid = whole.len();
        let point = |subband: usize| (index + grid - subband * self.pitch % grid) % grid;
        (0..below).map(|subband| whole[point(subband)]).sum::<f64>() + top[point(below)]
    }

    /// How many whole sub-bands lie below the last, and the last one's spectrum.
    fn parts(&self, count: usize) -> (usize, &Powers) {
        let tones = self.whole().0;
        let below = (count - 1) / tones;
        let cut = self
            .cuts
            .partition_point(|(bins, _)| below * tones + bins < count);
        (below, &self.cuts[cut].1)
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

/// Offsets in hertz and dB against the peak, for a spectrum whose index 0 is bin −N/2.
pub(super) fn levels(powers: &[f64], sample_rate_hz: f64) -> Vec<(f64, f64)> {
    let peak = powers.iter().copied().fold(0.0, f64::max);
    let offset_hz = |index: usize| (index as f64 / powers.len() as f64 - 0.5) * sample_rate_hz;
    let level = |(index, power): (usize, &f64)| (offset_hz(index), to_db(power / peak));
    powers.iter().enumerate().map(level).collect()
}

pub(super) fn add_moved(mut sum: Powers, part: &[f64], by: usize) -> Powers {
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
