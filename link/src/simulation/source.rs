//! A core that sends, as the bit-exact model has it.

use std::sync::Arc;

use lutwave_hdl::Plan;
use lutwave_sim::Model;
use lutwave_spec::{Packer, Subband, Symbol, TaggedSymbol, Waveform};
use num_complex::Complex64;
use rand::Rng;

use crate::channel::{Channel, Profile};

#[derive(Clone)]
pub(super) struct Source {
    pub plan: Arc<Plan>,
    pub positions: Vec<i32>,
    pub profile: Profile,
}

impl Source {
    pub fn waveform(&self) -> &Waveform {
        self.plan.spec().waveform()
    }

    pub fn random_symbol(&self, rng: &mut impl Rng) -> Symbol {
        let waveform = self.waveform();
        let mut packer = Packer::new(waveform.modulation);
        let mut bytes = std::iter::repeat_with(|| rng.r#gen());
        let mut subband = |position| {
            let words = std::iter::from_fn(|| packer.word(&mut bytes));
            Subband::new(position, words.take(waveform.subcarriers))
        };
        self.positions.iter().map(|&p| subband(p)).collect()
    }

    /// What arrives of symbols sent from reset, scaled so that a tone left with amplitude 1, and
    /// the channel that they met.
    pub fn send(&self, symbols: &[Symbol], rng: &mut impl Rng) -> (Vec<Complex64>, Channel) {
        let tagged: Vec<_> = symbols.iter().cloned().map(TaggedSymbol::from).collect();
        self.send_tagged(&tagged, rng)
    }

    pub fn send_tagged(
        &self,
        symbols: &[TaggedSymbol],
        rng: &mut impl Rng,
    ) -> (Vec<Complex64>, Channel) {
        let (mut model, unit) = (Model::new(&self.plan), self.plan.scale().recip());
        let mut samples = Vec::new();
        for symbol in symbols {
            let codes = model.tagged(symbol).into_iter();
            samples.extend(codes.map(|code| Complex64::new(code.i.into(), code.q.into()) * unit));
        }
        let mut channel = Channel::new(&self.profile, self.waveform().fft_size, rng);
        channel.apply(&mut samples);
        (samples, channel)
    }
}

/// Another user, who sends random data without a break and is not in step.
#[derive(Clone)]
pub(super) struct Neighbour {
    pub source: Source,
    pub amplitude: f64,
    /// Samples by which its symbols start late. If unset, it is drawn anew for each frame.
    pub delay: Option<usize>,
}

impl Neighbour {
    pub fn add_to(&self, samples: &mut [Complex64], rng: &mut impl Rng) {
        let waveform = self.source.waveform();
        let first = waveform.symbol_length(0);
        let delay = self.delay.unwrap_or_else(|| rng.gen_range(0..first));
        let skipped = first - delay % first;
        let count = (skipped + samples.len()).div_ceil(waveform.shortest_symbol());
        let symbols: Vec<_> = (0..count).map(|_| self.source.random_symbol(rng)).collect();
        let (heard, _) = self.source.send(&symbols, rng);
        for (sample, heard) in samples.iter_mut().zip(&heard[skipped..]) {
            *sample += heard * self.amplitude;
        }
    }
}
