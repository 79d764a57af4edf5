//! Measures how late a known stretch of signal has come.
//!
//! A delay turns each frequency in proportion to it. Across many tones that shows as a slope of
//! phase, and for a single tone it shows in the sidelobes that the symbol's ends make.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::band::Band;
use super::correlation::Correlator;

/// The signal-to-noise ratio in a bin that measurements are trusted as having.
pub(super) const ASSUMED_SNR: f64 = 4.0;

pub(crate) struct Reference {
    pub(super) length: usize,
    /// Samples to take on each side of it.
    pub(super) margin: usize,
    /// The variance of a delay that is measured with it.
    pub(super) variance: f64,
    /// The delay up to which the slope is in proportion.
    range: f64,
    correlator: Correlator,
    /// The conjugate of its spectrum, over its energy.
    matched: Vec<Complex64>,
    /// Each point's speed from the centre of the band, over the mean square of that.
    levers: Vec<f64>,
}

impl Reference {
    /// `band` holds the tones of the `known` samples.
    pub fn new(known: &[Complex64], band: &Band) -> Self {
        let margin = band.fft_size / 8;
        let correlator = Correlator::new(known.len() + 2 * margin);
        let spectrum = correlator.spectrum(margin, known);
        let energy = spectrum.iter().map(Complex64::norm_sqr).sum::<f64>();
        let energy = energy.max(f64::MIN_POSITIVE);
        let mean = |values: &mut dyn Iterator<Item = f64>| {
            values
                .zip(&spectrum)
                .map(|(v, x)| v * x.norm_sqr())
                .sum::<f64>()
                / energy
        };
        let (middle, half_width) = (band.middle(), band.half_width());
        let from_middle = |point| (correlator.speed(point) - middle + 1.5 * TAU) % TAU - TAU / 2.0;
        let speeds = (0..spectrum.len()).map(|p| from_middle(p).clamp(-half_width, half_width));
        let centre = mean(&mut speeds.clone());
        let spread = mean(&mut speeds.clone().map(|speed| (speed - centre).powi(2))).max(1e-30);
        let cells = (band.tones.len() * known.len()) as f64 / band.fft_size as f64;
        Self {
            length: known.len(),
            margin,
            variance: (2.0 * ASSUMED_SNR * cells * spread).recip(),
            range: half_width.recip(),
            levers: speeds.map(|speed| (speed - centre) / spread).collect(),
            matched: spectrum.iter().map(|x| x.conj() / energy).collect(),
            correlator,
        }
    }

    /// The delay and the gain of the known samples in `heard`, which has a margin at each end. The
    /// delay is expected within a few times `deviation`. A gain whose power is below `usual` is
    /// likely to be noise, so it shows less of a delay.
    pub(super) fn measure(
        &self,
        heard: &[Complex64],
        deviation: f64,
        usual: f64,
    ) -> (f64, Complex64) {
        let mut cross = self.correlator.spectrum(0, heard);
        cross
            .iter_mut()
            .zip(&self.matched)
            .for_each(|(x, m)| *x *= m);
        let mut rough = 0.0;
        if 2.0 * deviation > self.range {
            let reach = ((3.0 * deviation).ceil() as usize).min(self.margin);
            rough = self.correlator.best_delay(&cross, reach);
            cross = self.correlator.advanced(&cross, rough);
        }
        let gain: Complex64 = cross.iter().sum();
        let slope: Complex64 = cross.iter().zip(&self.levers).map(|(x, l)| x * l).sum();
        let power = gain.norm_sqr().max(usual).max(f64::MIN_POSITIVE);
        let most = 4.0 * self.range.max(self.variance.sqrt());
        let fine = -(slope * gain.conj()).im / power;
        (rough + fine.clamp(-most, most), gain)
    }
}
