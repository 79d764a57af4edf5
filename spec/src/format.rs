//! One of the waveforms that a core makes.

use num_complex::Complex64;

use crate::Waveform;

/// A waveform with the place and the weight of each of its tones: one `[[format]]` table with all
/// that it inherits, or the `[waveform]` table of a spec that has no formats.
#[derive(Clone, Debug, PartialEq)]
pub struct Format {
    pub(crate) number: usize,
    pub(crate) name: Option<String>,
    pub(crate) waveform: Waveform,
    pub(crate) tone_bins: Vec<usize>,
    pub(crate) tone_gains: Vec<f64>,
    pub(crate) tone_phases_deg: Vec<f64>,
}

impl Format {
    /// Its place among the `[[format]]` tables, counted from 0.
    pub fn number(&self) -> usize {
        self.number
    }

    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Where the tones are [scattered](Self::is_scattered), its `stride` and the methods that use
    /// it do not describe them: this type's methods do.
    pub fn waveform(&self) -> &Waveform {
        &self.waveform
    }

    /// Each tone's distance from its sub-band's position. They rise from 0.
    pub fn tone_bins(&self) -> &[usize] {
        &self.tone_bins
    }

    /// Whether the tones lie elsewhere than at the multiples of the waveform's `stride`.
    pub fn is_scattered(&self) -> bool {
        let mut bins = self.tone_bins.iter().enumerate();
        bins.any(|(tone, &bin)| bin != tone * self.waveform.stride)
    }

    pub fn tone_gains(&self) -> &[f64] {
        &self.tone_gains
    }

    /// Each is at least 0 and at most 360.
    pub fn tone_phases_deg(&self) -> &[f64] {
        &self.tone_phases_deg
    }

    /// What each tone is multiplied by, after the spreading and the editing.
    pub fn tone_weights(&self) -> Vec<Complex64> {
        let pairs = self.tone_gains.iter().zip(&self.tone_phases_deg);
        let weights = pairs.map(|(&gain, phase)| Complex64::from_polar(gain, phase.to_radians()));
        weights.collect()
    }

    /// Whether any tone's weight is not 1.
    pub fn is_weighted(&self) -> bool {
        let weights = self.tone_weights();
        weights.iter().any(|weight| *weight != Complex64::ONE)
    }

    /// The power of a sub-band that `level_dbfs` counts with: the sum of the squared tone gains, or
    /// the number of subcarriers where all gains are 1.
    pub fn power(&self) -> f64 {
        match self.tone_gains.iter().all(|&gain| gain == 1.0) {
            true => self.waveform.subcarriers as f64,
            false => self.tone_gains.iter().map(|gain| gain * gain).sum(),
        }
    }

    /// Bins from a sub-band's first tone to its last. The filter is centred on half of this.
    pub fn span(&self) -> usize {
        self.tone_bins[self.tone_bins.len() - 1]
    }

    /// Bins from one sub-band to the next when they are laid side by side.
    pub fn subband_pitch(&self) -> usize {
        self.span() + self.waveform.stride
    }

    /// The filter's complex gain at one of a sub-band's tones, wherever the sub-band lies.
    pub fn filter_response(&self, tone: usize) -> Complex64 {
        let offset = self.tone_bins[tone] as f64 - self.span() as f64 / 2.0;
        self.waveform.response_at(offset)
    }

    /// The first bin that is used twice by sub-bands at these positions, after the index of the
    /// later of the two.
    pub(crate) fn clash(&self, positions: impl IntoIterator<Item = i32>) -> Option<(usize, i64)> {
        let mut used = vec![false; self.waveform.fft_size];
        positions
            .into_iter()
            .enumerate()
            .find_map(|(index, first)| {
                let mut bins = (self.tone_bins.iter()).map(|&bin| i64::from(first) + bin as i64);
                let taken = bins.find(|bin| {
                    let wrapped = bin.rem_euclid(used.len() as i64) as usize;
                    std::mem::replace(&mut used[wrapped], true)
                });
                taken.map(|bin| (index, bin))
            })
    }
}
