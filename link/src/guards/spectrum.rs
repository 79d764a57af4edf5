//! The expected spectrum of an allocation that carries random data.
//!
//! Random points have no mean and no correlation, so the spectrum is the sum of the spectra of the
//! pulses that each one sends. A pulse keeps its shape when its sub-band moves, so one sub-band
//! gives them all.

use lutwave_spec::Spec;

use super::allocation::can_be_cut;
use super::error::GuardError;
use super::pulses::Pulses;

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
