//! From a stream of samples to the tones of some sub-bands, symbol by symbol.

use std::collections::VecDeque;

use num_complex::Complex64;

use super::analyser::Analyser;
use super::isi::IsiCanceller;
use super::noise_floor::NoiseFloor;
use crate::bins::{Overlap, used_bins};

/// The tones of one symbol.
#[derive(Clone, Debug)]
pub struct Spectrum {
    /// Every tone of the first sub-band, then of the second, and so on.
    pub tones: Vec<Complex64>,
    /// The noise in a bin, as measured in those that no sub-band uses, if there are enough.
    pub noise: Option<f64>,
}

/// Takes samples in pieces of any size. The first is the first of symbol 0.
#[derive(Clone)]
pub struct Demodulator {
    analyser: Analyser,
    indices: Vec<usize>,
    floor: NoiseFloor,
    isi: Option<IsiCanceller>,
    /// From the start of symbol `number` on.
    samples: Vec<Complex64>,
    number: usize,
    ready: VecDeque<Vec<Complex64>>,
}

impl Demodulator {
    pub fn new(analyser: Analyser, positions: &[i32]) -> Result<Self, Overlap> {
        let indices = used_bins(analyser.waveform().fft_size, &analyser.tone_bins, positions)?;
        let mut is_used = vec![false; analyser.waveform().fft_size];
        indices.iter().for_each(|&index| is_used[index] = true);
        let unused = (0..is_used.len()).filter(|&index| !is_used[index]);
        Ok(Self {
            floor: NoiseFloor::new(unused.collect()),
            isi: IsiCanceller::new(&analyser, positions),
            analyser,
            indices,
            samples: Vec::new(),
            number: 0,
            ready: VecDeque::new(),
        })
    }

    /// Reports this noise in a bin, in place of measuring it.
    pub fn with_noise(mut self, noise: f64) -> Self {
        self.floor = NoiseFloor::known(noise);
        self
    }

    /// Starts at this place in the list of prefixes.
    pub(super) fn starting_at(mut self, place: usize) -> Self {
        self.number = place;
        self
    }

    pub fn push(&mut self, samples: &[Complex64]) {
        self.samples.extend_from_slice(samples);
        let delay = self.isi.as_ref().map_or(0, IsiCanceller::delay);
        self.take_symbols(delay);
    }

    /// Ends the stream, and tells how many samples were left over after the last whole symbol.
    pub fn finish(&mut self) -> usize {
        self.take_symbols(0);
        if let Some(isi) = &mut self.isi {
            isi.finish();
            self.ready.extend(std::iter::from_fn(|| isi.pop(true)));
        }
        self.samples.len()
    }

    /// Whether an F-OFDM filter's inter-symbol interference proved too strong to remove.
    pub fn has_residual_isi(&self) -> bool {
        self.isi.as_ref().is_some_and(IsiCanceller::diverged)
    }

    /// The next symbol, if it is ready.
    pub fn pop(&mut self) -> Option<Spectrum> {
        let (tones, noise) = (self.ready.pop_front()?, self.floor.level());
        Some(Spectrum { tones, noise })
    }

    /// Takes each symbol whose window, `delay` samples late, has arrived.
    fn take_symbols(&mut self, delay: usize) {
        let mut start = 0;
        loop {
            let window = self.analyser.window(self.number);
            let Some(samples) = self.samples.get(start..start + window.end + delay) else {
                break;
            };
            let bins = match delay {
                0 => self.analyser.bins(self.number, samples),
                _ => {
                    let late = &samples[window.start + delay..];
                    self.analyser.transform(delay as isize, late)
                }
            };
            self.floor.measure(self.number, &bins);
            let tones = self.indices.iter().map(|&index| bins[index]).collect();
            self.ready.extend(match &mut self.isi {
                None => Some(tones),
                Some(isi) => {
                    isi.push(self.number, delay, tones);
                    isi.pop(false)
                }
            });
            start += window.end;
            self.number += 1;
        }
        self.samples.drain(..start);
    }
}
