//! Which part of the spectrum the input asks for.

use std::ops::Range;

use lutwave_spec::{Spec, Spreading, Subband, TaggedSymbol, Waveform};

/// A stretch of frequencies, in bins. It may run past N/2, where it wraps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Band {
    pub low: f64,
    pub width: f64,
}

/// Notes the bins that any symbol has used. They are the bins of the spec's
/// [finest format](Spec::finest_format).
#[derive(Clone, Debug)]
pub struct Occupancy<'a> {
    spec: &'a Spec,
    /// The groups of each format.
    groups: Vec<Vec<Range<usize>>>,
    used: Vec<bool>,
}

impl<'a> Occupancy<'a> {
    pub fn new(spec: &'a Spec) -> Self {
        let groups = |index| spec.of_format(index).groups();
        Self {
            spec,
            groups: (0..spec.formats().len()).map(groups).collect(),
            used: vec![false; spec.finest_format().waveform().fft_size],
        }
    }

    pub fn add(&mut self, symbol: &[Subband]) {
        self.add_tagged(&symbol.into());
    }

    pub fn add_tagged(&mut self, symbol: &TaggedSymbol) {
        let index = self.spec.format_of(symbol);
        let format = &self.spec.formats()[index];
        for placed in self.spec.place(symbol) {
            for tone in self.sent_tones(index, placed.subband) {
                let bin = placed.position + format.tone_bins()[tone] as i32;
                self.mark(format.waveform(), bin);
            }
        }
    }

    fn sent_tones(&self, index: usize, subband: &Subband) -> Vec<usize> {
        let (format, core) = (&self.spec.formats()[index], self.spec.core());
        let waveform = format.waveform();
        if core.gain && subband.gain.is_zero() {
            return Vec::new();
        }
        let groups = self.groups[index].iter().cloned();
        let sent = groups.flat_map(|group| subband.sent_points(group));
        let mut tones: Vec<usize> = sent.map(|(subcarrier, _)| subcarrier).collect();
        let is_bypassed = core.bypass && subband.bypass;
        if waveform.spreading != Spreading::None && !is_bypassed && !tones.is_empty() {
            tones = (0..waveform.tones()).collect();
        }
        tones.retain(|&tone| {
            format
                .tone_gains()
                .get(tone)
                .is_some_and(|&gain| gain > 0.0)
        });
        tones
    }

    /// Marks the finest bins that a bin of this waveform reaches into.
    fn mark(&mut self, waveform: &Waveform, bin: i32) {
        let finest = self.spec.finest_format().waveform();
        let edge = |side: f64| {
            let own = f64::from(bin) + waveform.bin_shift() + side;
            own * finest.fft_size as f64 / waveform.fft_size as f64 - finest.bin_shift() + 0.5
        };
        for bin in edge(-0.5).floor() as i64..edge(0.5).ceil() as i64 {
            self.used[bin.rem_euclid(finest.fft_size as i64) as usize] = true;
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
            low: first + self.spec.finest_format().waveform().bin_shift() - 0.5,
            width: (size - gap + 1) as f64,
        })
    }
}
