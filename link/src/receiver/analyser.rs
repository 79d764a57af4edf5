//! From one symbol's samples to its bins.

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::Arc;

use lutwave_spec::{Flatten, Format, Kind, Waveform};
use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use crate::bins::bins_of;

/// The receiver's FFT. A tone that was sent with amplitude 1 reads [`Analyser::response`].
///
/// UF-OFDM takes the even bins of a 2N-point FFT of the whole symbol (the odd ones under
/// `half_shift`). Folding the symbol onto N samples first gives those same bins for half the work.
#[derive(Clone)]
pub struct Analyser {
    waveform: Waveform,
    fft: Arc<dyn Fft<f64>>,
    /// For each time modulo 2N: the FFT's scaling, and the turn that undoes `half_shift`.
    factors: Vec<Complex64>,
    ramp: Vec<f64>,
    /// How many samples early each window is taken.
    advance: usize,
    /// For each tone: its distance from the sub-band's position, and the filter's gain there.
    pub(super) tone_bins: Vec<usize>,
    pub(super) filter: Vec<Complex64>,
    response: Vec<Complex64>,
}

impl Analyser {
    /// For evenly spaced tones of equal weight. [`Self::of`] takes any.
    pub fn new(waveform: &Waveform) -> Self {
        let tone = |tone| {
            (
                tone * waveform.stride,
                waveform.filter_response(tone),
                Complex64::ONE,
            )
        };
        Self::with_tones(waveform, (0..waveform.tones()).map(tone).collect())
    }

    pub fn of(format: &Format) -> Self {
        let weights = format.tone_weights().into_iter().enumerate();
        let tone = |(tone, weight): (usize, _)| {
            (
                format.tone_bins()[tone],
                format.filter_response(tone),
                weight,
            )
        };
        Self::with_tones(format.waveform(), weights.map(tone).collect())
    }

    /// Takes each tone's distance, the filter's gain there, and its weight.
    fn with_tones(waveform: &Waveform, tones: Vec<(usize, Complex64, Complex64)>) -> Self {
        let size = waveform.fft_size as f64;
        let speed = -2.0 * PI * waveform.bin_shift() / size;
        let factor = |time| Complex64::cis(speed * time as f64) / size;
        let response = |&(_, filter, weight): &(usize, Complex64, Complex64)| match waveform.flatten
        {
            Flatten::None => weight * filter,
            Flatten::Magnitude => weight * filter / filter.norm(),
            Flatten::Complex => weight,
        };
        Self {
            waveform: waveform.clone(),
            fft: FftPlanner::new().plan_fft_forward(waveform.fft_size),
            factors: (0..2 * waveform.fft_size).map(factor).collect(),
            ramp: Vec::new(),
            advance: 0,
            tone_bins: tones.iter().map(|tone| tone.0).collect(),
            filter: tones.iter().map(|tone| tone.1).collect(),
            response: tones.iter().map(response).collect(),
        }
    }

    /// The longest taper that a waveform has room for: its filter's ramp, or the part of its
    /// prefix that the filter leaves clean.
    pub fn longest_taper(waveform: &Waveform) -> usize {
        let ramp = waveform.taps.len() - 1;
        let prefix = waveform.cyclic_prefix.iter().min().copied().unwrap_or(0);
        match waveform.kind {
            Kind::UfOfdm => ramp,
            _ => prefix.saturating_sub(ramp),
        }
    }

    /// Rounds both ends of the window with sin² ramps, so that less leaks in from neighbours that
    /// are not in step. The length is cut to [`Self::longest_taper`].
    pub fn tapered(mut self, length: usize) -> Self {
        let length = length.min(Self::longest_taper(&self.waveform));
        let angle = |index| PI * (index as f64 + 0.5) / (2 * length) as f64;
        self.ramp = (0..length).map(|i| angle(i).sin().powi(2)).collect();
        self
    }

    /// Takes each window this much earlier in its prefix, if there is one, so that a signal may come
    /// early. With the taper, that is [`Self::longest_taper`] at most. The tones keep their phases.
    pub(crate) fn advanced(mut self, samples: usize) -> Self {
        if self.waveform.kind != Kind::UfOfdm {
            self.advance = samples;
        }
        self
    }

    pub fn waveform(&self) -> &Waveform {
        &self.waveform
    }

    /// The transmitter's own gain at each of a sub-band's tones: its weight and its filter,
    /// less any flattening.
    pub fn response(&self) -> &[Complex64] {
        &self.response
    }

    /// Es: the energy of a sub-band's bins for each unit point that goes in. What editing takes away
    /// or adds is counted, and the prefix is not.
    pub(crate) fn point_energy(&self) -> f64 {
        let power = |tone: usize| self.response[tone].norm_sqr();
        let energy: f64 = match &self.waveform.editing {
            None => (0..self.waveform.tones()).map(power).sum(),
            Some(editing) => {
                let routes = editing.routes().iter();
                routes.map(|r| r.weight.powi(2) * power(r.to)).sum()
            }
        };
        energy / self.waveform.subcarriers as f64
    }

    /// The index in [`Self::bins`] of each tone of a sub-band.
    pub fn indices(&self, position: i32) -> impl Iterator<Item = usize> + use<> {
        bins_of(self.waveform.fft_size, &self.tone_bins, position).into_iter()
    }

    /// The noise in a bin for unit noise in a sample, with no taper.
    pub fn noise_gain(&self) -> f64 {
        let size = self.waveform.fft_size as f64;
        (self.window(0).len() - self.prefix_taken()) as f64 / (size * size)
    }

    /// The samples that count, of the symbol with this number.
    pub fn window(&self, symbol: usize) -> Range<usize> {
        self.lead(symbol) - self.prefix_taken()..self.waveform.symbol_length(symbol)
    }

    /// All N bins of the symbol with this number, which `samples` begin with.
    ///
    /// # Panics
    /// If there are fewer samples than that symbol has.
    pub fn bins(&self, symbol: usize, samples: &[Complex64]) -> Vec<Complex64> {
        let Range { start, end } = self.window(symbol);
        let mut window = samples[start - self.advance..end - self.advance].to_vec();
        let last = window.len() - 1;
        for (index, weight) in self.ramp.iter().enumerate() {
            window[index] *= weight;
            window[last - index] *= weight;
        }
        self.transform(-((self.prefix_taken() + self.advance) as isize), &window)
    }

    /// The bins of any stretch of signal. `start` counts from the first sample after the prefix.
    pub(super) fn transform(&self, start: isize, samples: &[Complex64]) -> Vec<Complex64> {
        let size = self.waveform.fft_size;
        let mut time = start.rem_euclid(2 * size as isize) as usize;
        let mut bins = vec![Complex64::ZERO; size];
        for sample in samples {
            bins[if time < size { time } else { time - size }] += sample * self.factors[time];
            time = if time + 1 < 2 * size { time + 1 } else { 0 };
        }
        self.fft.process(&mut bins);
        bins
    }

    fn lead(&self, symbol: usize) -> usize {
        self.waveform.window + self.waveform.prefix(symbol)
    }

    fn prefix_taken(&self) -> usize {
        match self.waveform.kind {
            Kind::UfOfdm => 0,
            _ => self.ramp.len(),
        }
    }
}
