//! The frequencies that a signal occupies.

use std::f64::consts::TAU;

use lutwave_spec::Waveform;

#[derive(Clone, Debug)]
pub(crate) struct Band {
    pub fft_size: usize,
    /// Each tone's frequency in bins, rising, from −N/2 to just below N/2. Never empty.
    pub tones: Vec<f64>,
}

impl Band {
    /// The band of the tones on these bins, of which there is at least one.
    pub fn new(waveform: &Waveform, bins: impl IntoIterator<Item = usize>) -> Self {
        let size = waveform.fft_size as f64;
        let signed = |bin| (bin as f64 + waveform.bin_shift() + size / 2.0) % size - size / 2.0;
        let mut tones: Vec<_> = bins.into_iter().map(signed).collect();
        tones.sort_by(f64::total_cmp);
        Self {
            fft_size: waveform.fft_size,
            tones,
        }
    }

    /// The speed of a tone that is this many bins above DC.
    pub fn speed(&self, bins: f64) -> f64 {
        TAU * bins / self.fft_size as f64
    }

    /// The lowest and the highest speed, with the main lobes and first sidelobes of the tones.
    pub fn edges(&self) -> [f64; 2] {
        [self.tones[0] - 2.0, self.tones[self.tones.len() - 1] + 2.0].map(|bins| self.speed(bins))
    }

    /// The speed midway between the edges.
    pub fn middle(&self) -> f64 {
        self.edges().iter().sum::<f64>() / 2.0
    }

    /// The speed from the middle to an edge.
    pub fn half_width(&self) -> f64 {
        self.edges()[1] - self.middle()
    }

    /// How many bins the farthest tone lies from DC.
    pub fn reach(&self) -> f64 {
        (-self.tones[0]).max(self.tones[self.tones.len() - 1])
    }

    /// Whether taking the signal's real part would put a mirror image on one of its tones.
    pub fn meets_its_mirror(&self) -> bool {
        let is_used = |tone: f64| self.tones.binary_search_by(|t| t.total_cmp(&tone)).is_ok();
        self.tones.iter().any(|&tone| is_used(0.0 - tone))
    }
}
