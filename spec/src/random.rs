//! Random legal input, for tests and simulations.

use rand::Rng;

use crate::{Addressing, Gain, IqPart, Modulation, Spec, Subband, Symbol, iq_word};

/// A random label, or an `iq` word that is uniform over a square with unit mean power.
pub fn random_word(modulation: Modulation, rng: &mut impl Rng) -> u32 {
    if modulation != Modulation::Iq {
        return rng.gen_range(0..1 << modulation.bits());
    }
    let reach = 1.5_f64.sqrt();
    let mut part = || IqPart::from_num(rng.gen_range(-reach..reach));
    iq_word(part(), part())
}

/// A full symbol with nothing muted: `max_subbands` sub-bands at random legal positions, which may
/// overlap. Where the spec has them, gains are random from ¼ to 1, and so is `bypass`.
pub fn random_symbol(spec: &Spec, rng: &mut impl Rng) -> Symbol {
    let (waveform, core) = (spec.waveform(), spec.core());
    let (positions, pitch) = (waveform.positions(), waveform.subband_pitch() as i32);
    let count = core.max_subbands as i32;
    let first = (core.addressing == Addressing::Contiguous)
        .then(|| rng.gen_range(positions.start..positions.end - (count - 1) * pitch));
    let subband = |index: i32| {
        let position = match first {
            Some(first) => first + index * pitch,
            None => rng.gen_range(positions.clone()),
        };
        let words = (0..waveform.subcarriers).map(|_| random_word(waveform.modulation, rng));
        let mut subband = Subband::new(position, words);
        if core.gain {
            subband.gain = Gain::from_num(rng.gen_range(0.25..=1.0));
        }
        subband.bypass = core.bypass && rng.gen_bool(0.5);
        subband
    };
    (0..count).map(subband).collect()
}
