//! The known symbols that a transmission starts with, as the search sees them.

use std::sync::Arc;

use lutwave_golden::Modulator;
use lutwave_spec::{Spec, Symbol};
use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::band::Band;
use super::correlation::Correlator;

/// A clock's error turns distant tones at different speeds. So those that are compared lie within
/// this many bins of the median tone, unless that leaves fewer than so many in all the windows.
const FARTHEST_TONE: f64 = 256.0;
const FEWEST_TONES: usize = 320;

/// The samples of some symbols with their tail. The first has this place in the list of prefixes.
pub(crate) fn modulated(spec: &Spec, symbols: &[Symbol], place: usize) -> Vec<Complex64> {
    let (waveform, mut modulator) = (spec.waveform(), Modulator::new(spec));
    for _ in 0..place % waveform.cyclic_prefix.len() {
        modulator.symbol(&[]);
    }
    let mut samples: Vec<_> = symbols.iter().flat_map(|s| modulator.symbol(s)).collect();
    samples.extend(&modulator.symbol(&[])[..waveform.tail_length()]);
    samples
}

/// The search looks through *windows* of N samples, a symbol's mean length apart.
pub(crate) struct Pattern {
    pub band: Band,
    pub samples: Vec<Complex64>,
    /// Samples from one window to the next, and before the first.
    pub(super) pitch: usize,
    pub(super) lead: usize,
    /// The tones that are compared, in half bins from DC and rising.
    pub(super) tones: Vec<i64>,
    /// What each window shows at each of those tones.
    pub(super) windows: Vec<Vec<Complex64>>,
    /// Has room for one pitch, and half a pitch on each side.
    pub(super) correlator: Correlator,
    fft: Arc<dyn Fft<f64>>,
}

impl Pattern {
    /// Takes two or more symbols, as for [`modulated`], and the band of their tones.
    pub fn new(spec: &Spec, symbols: &[Symbol], place: usize, band: Band) -> Self {
        let (size, tail) = (band.fft_size, spec.waveform().tail_length());
        let samples = modulated(spec, symbols, place);
        let pitch = (samples.len() - tail) / symbols.len();

        let mut pattern = Self {
            tones: compared(&band, symbols.len()),
            lead: (pitch - size + tail) / 2,
            correlator: Correlator::new(2 * pitch),
            fft: FftPlanner::new().plan_fft_forward(2 * size),
            windows: vec![Vec::new(); symbols.len()],
            band,
            samples,
            pitch,
        };
        pattern.windows = pattern.look(&pattern.samples, &pattern.tones);
        pattern
    }

    /// The mean speed of the tones that are compared.
    pub(super) fn centre(&self) -> f64 {
        let half_bins = self.tones.iter().sum::<i64>() as f64 / self.tones.len() as f64;
        self.band.speed(half_bins / 2.0)
    }

    /// The samples of a window, in a signal that starts as the pattern does.
    pub(super) fn window<'a>(&self, signal: &'a [Complex64], number: usize) -> &'a [Complex64] {
        &signal[self.lead + number * self.pitch..][..self.band.fft_size]
    }

    /// What each window of such a signal shows at these tones, which are in half bins.
    pub(super) fn look(&self, signal: &[Complex64], tones: &[i64]) -> Vec<Vec<Complex64>> {
        let values = |number| {
            let spectrum = self.half_bins(self.window(signal, number).to_vec());
            let at = |&tone: &i64| spectrum[self.index(tone)];
            tones.iter().map(at).collect()
        };
        (0..self.windows.len()).map(values).collect()
    }

    /// A window's spectrum at every half bin.
    pub(super) fn half_bins(&self, mut window: Vec<Complex64>) -> Vec<Complex64> {
        window.resize(self.fft.len(), Complex64::ZERO);
        self.fft.process(&mut window);
        window
    }

    /// Where a frequency in half bins lies in such a spectrum.
    pub(super) fn index(&self, half_bins: i64) -> usize {
        half_bins.rem_euclid(self.fft.len() as i64) as usize
    }
}

fn compared(band: &Band, windows: usize) -> Vec<i64> {
    let mut tones = band.tones.clone();
    let median = tones[tones.len() / 2];
    let distance = |tone: &f64| (tone - median).abs();
    tones.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    let near = tones.partition_point(|tone| distance(tone) <= FARTHEST_TONE);
    tones.truncate(near.max(FEWEST_TONES.div_ceil(windows)));
    tones.sort_by(f64::total_cmp);
    tones.iter().map(|tone| (2.0 * tone) as i64).collect()
}
