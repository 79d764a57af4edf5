//! Cuts samples into the symbols of one format.

use std::f64::consts::TAU;

use lutwave_spec::{Kind, Spec, Waveform};
use num_complex::Complex64;

use super::equaliser::{Bins, Equaliser};
use crate::receiver::Analyser;

/// How well the start of each symbol is known.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Timing {
    Exact,
    /// It is that of the strongest echo, so a symbol may come a little early.
    Estimated,
}

pub(super) struct Slicer {
    pub equaliser: Equaliser,
    /// How late each window is taken, and for each bin the turn that undoes that.
    delay: usize,
    advance: Vec<Complex64>,
}

impl Slicer {
    pub fn new(spec: &Spec, timing: Timing) -> Self {
        let waveform = spec.waveform();
        let early = match timing {
            Timing::Exact => 0,
            Timing::Estimated => Analyser::longest_taper(waveform) / 3,
        };
        let delay = window_delay(waveform);
        let speed = -TAU * delay as f64 / waveform.fft_size as f64;
        let advance = |bin| Complex64::cis(speed * (bin as f64 + waveform.bin_shift()));
        Self {
            equaliser: Equaliser::new(spec, early),
            delay,
            advance: (0..waveform.fft_size).map(advance).collect(),
        }
    }

    /// The first `count` symbols of a signal, if it has them yet. The first has this place in the
    /// list of prefixes.
    pub fn symbols(&self, signal: &impl Signal, place: usize, count: usize) -> Option<Vec<Bins>> {
        let waveform = self.equaliser.spec.waveform();
        let samples = signal.first(self.delay + length(waveform, place, count))?;
        let mut start = self.delay;
        let symbol = |place: usize| {
            let bins = self
                .equaliser
                .analyser
                .bins(place, &samples[start..])
                .into_iter();
            start += waveform.symbol_length(place);
            bins.zip(&self.advance)
                .map(|(bin, turn)| bin * turn)
                .collect()
        };
        Some((place..place + count).map(symbol).collect())
    }
}

/// Samples from the start of a symbol on.
pub(super) trait Signal {
    /// The first `count` of them, if they have come.
    fn first(&self, count: usize) -> Option<Vec<Complex64>>;
}

/// The samples in `count` symbols from this place in the list of prefixes on.
pub(super) fn length(waveform: &Waveform, place: usize, count: usize) -> usize {
    (place..place + count)
        .map(|place| waveform.symbol_length(place))
        .sum()
}

pub(super) fn mean_length(waveform: &Waveform) -> f64 {
    let places = waveform.cyclic_prefix.len();
    length(waveform, 0, places) as f64 / places as f64
}

/// Where a filter outlasts the prefix, this centres the window on the filtered symbol.
fn window_delay(waveform: &Waveform) -> usize {
    if waveform.kind != Kind::FOfdm {
        return 0;
    }
    let prefix = waveform.shortest_symbol() - waveform.fft_size;
    let energy: f64 = waveform.taps.iter().map(|tap| tap * tap).sum();
    let moment: f64 = waveform
        .taps
        .iter()
        .enumerate()
        .map(|(delay, tap)| delay as f64 * tap * tap)
        .sum();
    let centred = (moment / energy - prefix as f64 / 2.0).round() as usize;
    centred.min(waveform.tail_length().saturating_sub(prefix))
}
