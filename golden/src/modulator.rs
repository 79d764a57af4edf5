//! The golden model: every waveform made the ordinary way, by an IFFT and then a window or a
//! filter. It shares nothing with the tables, so that it can catch them out.

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::Arc;

use lutwave_spec::{CoreOptions, Flatten, Kind, Spec, Spreading, Subband, Table, Waveform};
use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use crate::filter::Filter;
use crate::spreading::Spreader;

/// Makes a spec's waveform in floating point, one symbol after another. A tone has amplitude 1.
#[derive(Clone)]
pub struct Modulator {
    waveform: Waveform,
    core: CoreOptions,
    spreader: Spreader,
    ifft: Arc<dyn Fft<f64>>,
    filter: Filter,
    /// What each tone is multiplied by to flatten the filter's passband.
    flattening: Vec<Complex64>,
    /// The subcarriers that are muted and clipped together.
    groups: Vec<Range<usize>>,
    symbols_sent: usize,
    tail: Vec<Complex64>,
}

impl Modulator {
    /// A modulator in the state that a core has after a reset.
    pub fn new(spec: &Spec) -> Self {
        Self::of(spec.waveform(), spec.core().clone(), spec.groups())
    }

    /// The plain CP-OFDM to compare a spec with: the same tones in symbols of the same length,
    /// with no spreading, filter, window or clipping.
    pub fn plain_cp_ofdm(spec: &Spec) -> Self {
        let own = spec.waveform();
        let prefix = |symbol| own.symbol_length(symbol) - own.fft_size;
        let waveform = Waveform {
            kind: Kind::CpOfdm,
            taps: vec![1.0],
            flatten: Flatten::None,
            cyclic_prefix: (0..own.cyclic_prefix.len()).map(prefix).collect(),
            window: 0,
            spreading: Spreading::None,
            ..own.clone()
        };
        let core = CoreOptions {
            table: Table::Compact,
            ..spec.core().clone()
        };
        Self::of(&waveform, core, spec.groups())
    }

    fn of(waveform: &Waveform, core: CoreOptions, groups: Vec<Range<usize>>) -> Self {
        let mut planner = FftPlanner::new();
        let flattening = (0..waveform.tones()).map(|tone| match waveform.flatten {
            Flatten::None => Complex64::ONE,
            Flatten::Magnitude => waveform.filter_response(tone).norm().recip().into(),
            Flatten::Complex => waveform.filter_response(tone).inv(),
        });
        Self {
            waveform: waveform.clone(),
            core,
            spreader: Spreader::new(waveform, &mut planner),
            ifft: planner.plan_fft_inverse(waveform.fft_size),
            filter: Filter::new(waveform, &mut planner),
            flattening: flattening.collect(),
            groups,
            symbols_sent: 0,
            tail: Vec::new(),
        }
    }

    /// The next symbol's samples. As in the core, sub-bands past `max_subbands` and those at an
    /// illegal position are dropped.
    pub fn symbol(&mut self, subbands: &[Subband]) -> Vec<Complex64> {
        let length = self.waveform.symbol_length(self.symbols_sent);
        let mut samples = vec![Complex64::ZERO; length + self.waveform.tail_length()];
        add(&mut samples, &self.tail, 1.0);
        for (position, subband) in self.core.place(&self.waveform, subbands) {
            self.add_subband(&mut samples, subband, position);
        }
        self.tail = samples.split_off(length);
        self.symbols_sent += 1;
        samples
    }

    fn add_subband(&self, samples: &mut [Complex64], subband: &Subband, position: i32) {
        let gain = match self.core.gain {
            true => subband.gain.to_num(),
            false => 1.0,
        };
        let burst = |groups| {
            let tones = self.tones(subband, groups);
            self.burst(&tones, position)
        };
        match self.core.table {
            Table::Direct {
                clip_db: Some(clip_db),
                ..
            } => {
                for group in self.groups.chunks(1) {
                    add(samples, &self.clipped(burst(group), clip_db), gain);
                }
            }
            _ => add(samples, &burst(&self.groups), gain),
        }
    }

    /// The tones that these groups of a sub-band's points make.
    fn tones(&self, subband: &Subband, groups: &[Range<usize>]) -> Vec<Complex64> {
        let mut values = vec![Complex64::ZERO; self.waveform.subcarriers];
        for group in groups {
            for (index, point) in subband.sent_points(group.clone()) {
                values[index] = self.waveform.modulation.point(point.word, index);
            }
        }
        if !(self.core.bypass && subband.bypass) {
            values = self.spreader.tones(&self.waveform, values);
        }
        let pairs = values.iter().zip(&self.flattening);
        pairs.map(|(value, factor)| value * factor).collect()
    }

    /// The IFFT, the cyclic extension, and the window or the filter. The tail is included.
    fn burst(&self, tones: &[Complex64], position: i32) -> Vec<Complex64> {
        let waveform = &self.waveform;
        let size = waveform.fft_size as i32;
        let mut body = vec![Complex64::ZERO; waveform.fft_size];
        for (bin, tone) in (position..).step_by(waveform.stride).zip(tones) {
            body[bin.rem_euclid(size) as usize] = *tone;
        }
        self.ifft.process(&mut body);

        let sample_at = |time: i32| {
            let sample = body[time.rem_euclid(size) as usize];
            match waveform.half_shift {
                true => sample * Complex64::cis(PI * f64::from(time) / f64::from(size)),
                false => sample,
            }
        };
        let times = -(self.lead() as i32)..size + waveform.window as i32;
        let mut samples: Vec<_> = times.map(sample_at).collect();
        taper(&mut samples, waveform.window);
        if waveform.taps.len() > 1 {
            self.filter.apply(waveform, position, &mut samples);
        }
        samples
    }

    fn clipped(&self, mut row: Vec<Complex64>, clip_db: f64) -> Vec<Complex64> {
        let body = &row[self.lead()..][..self.waveform.fft_size];
        let power = body.iter().map(Complex64::norm_sqr).sum::<f64>() / body.len() as f64;
        let limit = power.sqrt() * 10_f64.powf(clip_db / 20.0);
        for sample in row.iter_mut().filter(|sample| sample.norm() > limit) {
            *sample *= limit / sample.norm();
        }
        row
    }

    /// Samples of the present symbol before the one where every tone has phase zero.
    fn lead(&self) -> usize {
        self.waveform.window + self.waveform.prefix(self.symbols_sent)
    }
}

/// Puts a sin² ramp of `length` samples on each end.
fn taper(samples: &mut [Complex64], length: usize) {
    for index in 0..length {
        let angle = PI * (index as f64 + 0.5) / (2 * length) as f64;
        for end in [index, samples.len() - 1 - index] {
            samples[end] *= angle.sin().powi(2);
        }
    }
}

fn add(sum: &mut [Complex64], samples: &[Complex64], gain: f64) {
    for (total, sample) in sum.iter_mut().zip(samples) {
        *total += sample * gain;
    }
}
