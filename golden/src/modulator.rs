//! The golden model: the sum of each symbol's sub-bands, and the overlap between symbols. It shares
//! nothing with the tables or with the hardware's transform, so that it can catch them out.

use std::f64::consts::TAU;

use lutwave_spec::{
    Flatten, Kind, Placed, PrefixCounter, Spec, Spreading, Subband, Table, TaggedSymbol, Waveform,
};
use num_complex::Complex64;

use crate::shaper::Shaper;

/// Makes a spec's waveform in floating point, one symbol after another. A tone has amplitude 1.
#[derive(Clone)]
pub struct Modulator {
    spec: Spec,
    /// One for each format.
    shapers: Vec<Shaper>,
    clip_db: Option<f64>,
    prefixes: PrefixCounter,
    tail: Vec<Complex64>,
}

impl Modulator {
    /// A modulator in the state that a core has after a reset.
    pub fn new(spec: &Spec) -> Self {
        let clip_db = match spec.core().table {
            Table::Direct { clip_db, .. } => clip_db,
            Table::Compact => None,
        };
        Self::of(spec, Waveform::clone, clip_db)
    }

    /// The plain CP-OFDM to compare a spec with: the same tones in symbols of the same length,
    /// with no spreading, filter, window or clipping.
    pub fn plain_cp_ofdm(spec: &Spec) -> Self {
        let plain = |own: &Waveform| {
            let prefix = |symbol| own.symbol_length(symbol) - own.fft_size;
            Waveform {
                kind: Kind::CpOfdm,
                taps: vec![1.0],
                flatten: Flatten::None,
                cyclic_prefix: (0..own.cyclic_prefix.len()).map(prefix).collect(),
                window: 0,
                spreading: Spreading::None,
                ..own.clone()
            }
        };
        Self::of(spec, plain, None)
    }

    fn of(spec: &Spec, waveform: fn(&Waveform) -> Waveform, clip_db: Option<f64>) -> Self {
        let shaper = |index| {
            let one = spec.of_format(index);
            Shaper::new(one.format(), waveform(one.waveform()), one.groups())
        };
        Self {
            spec: spec.clone(),
            shapers: (0..spec.formats().len()).map(shaper).collect(),
            clip_db,
            prefixes: PrefixCounter::default(),
            tail: Vec::new(),
        }
    }

    /// The samples of the next symbol, in the first format and with no phases.
    pub fn symbol(&mut self, subbands: &[Subband]) -> Vec<Complex64> {
        self.tagged(&subbands.into())
    }

    /// The next symbol's samples. What the core would drop is dropped here too.
    pub fn tagged(&mut self, symbol: &TaggedSymbol) -> Vec<Complex64> {
        let place = self.prefixes.advance(&self.spec, symbol);
        let shaper = &self.shapers[self.spec.format_of(symbol)];
        let length = shaper.waveform.symbol_length(place);
        let mut samples = vec![Complex64::ZERO; length + shaper.waveform.tail_length()];
        add(&mut samples, &self.tail, Complex64::ONE);
        for placed in self.spec.place(symbol) {
            self.add_subband(&mut samples, shaper, placed, shaper.waveform.prefix(place));
        }
        self.tail = samples.split_off(length);
        samples
    }

    fn add_subband(
        &self,
        samples: &mut [Complex64],
        shaper: &Shaper,
        placed: Placed,
        prefix: usize,
    ) {
        let (core, subband) = (self.spec.core(), placed.subband);
        let gain = if core.gain {
            subband.gain.to_num()
        } else {
            1.0
        };
        let turns = placed.phase as f64 / self.spec.phase_steps().unwrap_or(1) as f64;
        let factor = Complex64::from_polar(gain, TAU * turns);
        let burst = |groups| {
            let tones = shaper.tones(subband, groups, core.bypass && subband.bypass);
            shaper.burst(&tones, placed.position, prefix)
        };
        match self.clip_db {
            Some(clip_db) => {
                for group in shaper.groups.chunks(1) {
                    add(
                        samples,
                        &shaper.clipped(burst(group), prefix, clip_db),
                        factor,
                    );
                }
            }
            None => add(samples, &burst(&shaper.groups), factor),
        }
    }
}

fn add(sum: &mut [Complex64], samples: &[Complex64], factor: Complex64) {
    for (total, sample) in sum.iter_mut().zip(samples) {
        *total += sample * factor;
    }
}
