//! A signal's spectrum and peaks together.

use num_complex::Complex64;

use super::{Band, Leakage, Peaks, Spectrum, SpectrumAnalyser};

/// LTE and NR fill about nine tenths of a channel.
const USUAL_GUARD: f64 = 1.0 / 9.0;

/// What was measured of one signal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Signal {
    pub spectrum: Spectrum,
    pub peaks: Peaks,
    /// The narrowest band that holds every bin that was sent, if any was.
    pub band: Option<Band>,
}

impl Signal {
    /// The leakage into channels that lie `guard` bins from the band: by default, a ninth of its
    /// width. There is none if the signal is silent or fills the sample rate.
    pub fn leakage(&self, guard: Option<f64>) -> Option<Leakage> {
        let band = self.band?;
        let guard = guard.unwrap_or(band.width * USUAL_GUARD);
        self.spectrum.leakage(band, guard)
    }
}

pub(crate) struct SignalMeter {
    analyser: SpectrumAnalyser,
    peaks: Peaks,
}

impl SignalMeter {
    pub fn new(fft_size: usize) -> Self {
        Self {
            analyser: SpectrumAnalyser::new(fft_size),
            peaks: Peaks::default(),
        }
    }

    pub fn add(&mut self, samples: &[Complex64]) {
        self.analyser.add(samples);
        self.peaks.add(samples);
    }

    pub fn finish(self, band: Option<Band>) -> Signal {
        Signal {
            spectrum: self.analyser.finish(),
            peaks: self.peaks,
            band,
        }
    }
}
