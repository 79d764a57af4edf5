//! Which part of the spectrum the input asks for.

use std::ops::Range;

use lutwave_spec::{Spec, Spreading, Subband};

/// A stretch of frequencies, in bins. It may run past N/2, where it wraps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Band {
    pub low: f64,
    pub width: f64,
}

/// Notes the bins that any symbol has used.
#[derive(Clone, Debug)]
pub struct Occupancy<'a> {
    spec: &'a Spec,
    groups: Vec<Range<usize>>,
    used: Vec<bool>,
}

impl<'a> Occupancy<'a> {
    pub fn new(spec: &'a Spec) -> Self {
        Self {
            spec,
            groups: spec.groups(),
            used: vec![false; spec.waveform().fft_size],
        }
    }

    pub fn add(&mut self, symbol: &[Subband]) {
        let (waveform, core) = (self.spec.waveform(), self.spec.core());
        for (position, subband) in core.place(waveform, symbol) {
            if core.gain && subband.gain.is_zero() {
                continue;
            }
            let groups = self.groups.iter().cloned();
            let sent = groups.flat_map(|group| subband.sent_points(group));
            let mut tones: Vec<usize> = sent.map(|(subcarrier, _)| subcarrier).collect();
            let is_bypassed = core.bypass && subband.bypass;
            if waveform.spreading != Spreading::None && !is_bypassed && !tones.is_empty() {
                tones = (0..waveform.tones()).collect();
            }
            for tone in tones.into_iter().filter(|&tone| tone < waveform.tones()) {
                let bin = position + (tone * waveform.stride) as i32;
                self.used[bin.rem_euclid(waveform.fft_size as i32) as usize] = true;
            }
        }
    }

    /// The narrowest band that holds every used bin, if there is one.
    pub fn band(&self) -> Option<Band> {
        let size = self.used.len();
        let bins: Vec<_> = (0..size).filter(|&bin| self.used[bin]).collect();
        let following = bins.iter().skip(1).copied().chain([bins.first()? + size]);
        let gaps = following.zip(&bins).map(|(next, bin)| (next - bin, next));
        let (gap, first) = gaps.max()?;
        let first = ((first + size / 2) % size) as f64 - (size / 2) as f64;
        Some(Band {
            low: first + self.spec.waveform().bin_shift() - 0.5,
            width: (size - gap + 1) as f64,
        })
    }
}
