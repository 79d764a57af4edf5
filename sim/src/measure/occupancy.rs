//! Which part of the spectrum the input asks for.

use lutwave_golden::{Spec, Spreading, Subband};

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
    used: Vec<bool>,
}

impl<'a> Occupancy<'a> {
    pub fn new(spec: &'a Spec) -> Self {
        let used = vec![false; spec.waveform().fft_size];
        Self { spec, used }
    }

    pub fn add(&mut self, symbol: &[Subband]) {
        let (waveform, core) = (self.spec.waveform(), self.spec.core());
        for (position, subband) in core.place(waveform, symbol) {
            let is_spread = waveform.spreading != Spreading::None;
            let is_spread = is_spread && !(core.bypass && subband.bypass);
            let is_sent = |tone: &usize| match is_spread {
                true => subband.points.iter().any(|point| !point.muted),
                false => subband.points.get(*tone).is_some_and(|point| !point.muted),
            };
            for tone in (0..waveform.tones()).filter(is_sent) {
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
        let shift = if self.spec.waveform().half_shift {
            0.5
        } else {
            0.0
        };
        Some(Band {
            low: first + shift - 0.5,
            width: (size - gap + 1) as f64,
        })
    }
}
