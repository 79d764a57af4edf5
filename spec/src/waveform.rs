//! What is sent: the checked `[waveform]` table.

use std::f64::consts::TAU;
use std::fmt;
use std::ops::Range;

use num_complex::Complex64;

use crate::settings::first_name;
use crate::{Editing, Modulation};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    UfOfdm,
    CpOfdm,
    WOfdm,
    FOfdm,
}

impl Kind {
    /// Every accepted name, the usual ones first.
    pub(crate) const NAMES: &[(&str, Self)] = &[
        ("uf-ofdm", Self::UfOfdm),
        ("cp-ofdm", Self::CpOfdm),
        ("w-ofdm", Self::WOfdm),
        ("f-ofdm", Self::FOfdm),
        ("ufmc", Self::UfOfdm),
        ("ofdm", Self::CpOfdm),
        ("windowed-ofdm", Self::WOfdm),
        ("filtered-ofdm", Self::FOfdm),
    ];

    pub(crate) fn is_filtered(self) -> bool {
        matches!(self, Self::UfOfdm | Self::FOfdm)
    }
}

/// The name in a spec.
impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(first_name(Self::NAMES, self))
    }
}

/// What each subcarrier is divided by, out of the filter's response there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flatten {
    None,
    Magnitude,
    Complex,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spreading {
    None,
    Dft,
    Walsh,
}

/// The `[waveform]` and `[editing]` tables, with defaults filled in.
#[derive(Clone, Debug, PartialEq)]
pub struct Waveform {
    pub kind: Kind,
    pub fft_size: usize,
    /// Input points in a sub-band.
    pub subcarriers: usize,
    pub modulation: Modulation,
    /// The prototype filter, with unit gain at DC: the single tap 1 where the kind has no filter.
    pub taps: Vec<f64>,
    pub flatten: Flatten,
    /// Prefix lengths, used in turn. Never empty; a single 0 for `uf-ofdm`.
    pub cyclic_prefix: Vec<usize>,
    /// The ramp length: 0 unless the kind is `w-ofdm`.
    pub window: usize,
    pub stride: usize,
    pub half_shift: bool,
    pub spreading: Spreading,
    pub editing: Option<Editing>,
    pub sample_rate_hz: Option<f64>,
}

impl Waveform {
    /// Tones that a sub-band occupies: its subcarriers, less those edited away.
    pub fn tones(&self) -> usize {
        self.editing
            .as_ref()
            .map_or(self.subcarriers, Editing::tones)
    }

    /// Bins from one sub-band to the next when they are laid side by side.
    pub fn subband_pitch(&self) -> usize {
        self.tones() * self.stride
    }

    /// How far every tone lies above its bin: ½ under `half_shift`, else 0.
    pub fn bin_shift(&self) -> f64 {
        if self.half_shift { 0.5 } else { 0.0 }
    }

    /// The positions that a sub-band may have.
    pub fn positions(&self) -> Range<i32> {
        let size = self.fft_size as i32;
        -size / 2..size
    }

    /// The prefix length of the symbol with this number, counted from reset.
    pub fn prefix(&self, symbol: usize) -> usize {
        self.cyclic_prefix[symbol % self.cyclic_prefix.len()]
    }

    /// Output samples of the symbol with this number.
    pub fn symbol_length(&self, symbol: usize) -> usize {
        let ramp = match self.kind {
            Kind::UfOfdm => self.taps.len() - 1,
            _ => self.window,
        };
        ramp + self.prefix(symbol) + self.fft_size
    }

    pub fn shortest_symbol(&self) -> usize {
        let lengths = (0..self.cyclic_prefix.len()).map(|symbol| self.symbol_length(symbol));
        lengths.min().unwrap_or(self.fft_size)
    }

    /// Samples past a symbol's end that are added onto the start of the next.
    pub fn tail_length(&self) -> usize {
        match self.kind {
            Kind::FOfdm => self.taps.len() - 1,
            _ => self.window,
        }
    }

    /// The filter's complex gain at one of a sub-band's tones, wherever the sub-band lies.
    pub fn filter_response(&self, tone: usize) -> Complex64 {
        let centre = ((self.tones() - 1) * self.stride) as f64 / 2.0;
        self.response_at((tone * self.stride) as f64 - centre)
    }

    /// The filter's complex gain this many bins above its centre.
    pub(crate) fn response_at(&self, bins: f64) -> Complex64 {
        let step = TAU * -bins / self.fft_size as f64;
        let taps = self.taps.iter().enumerate();
        taps.map(|(delay, &tap)| Complex64::from_polar(tap, step * delay as f64))
            .sum()
    }
}
