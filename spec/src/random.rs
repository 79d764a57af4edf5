//! Random legal input, for tests and simulations.

use rand::Rng;
use rand::seq::index::sample;

use crate::{
    Addressing, Engine, Format, Gain, IqPart, Modulation, Spec, Subband, Symbol, TaggedSymbol,
    iq_word,
};

/// A random label, or an `iq` word that is uniform over a square with unit mean power.
pub fn random_word(modulation: Modulation, rng: &mut impl Rng) -> u32 {
    if modulation != Modulation::Iq {
        return rng.gen_range(0..1 << modulation.bits());
    }
    let reach = 1.5_f64.sqrt();
    let mut part = || IqPart::from_num(rng.gen_range(-reach..reach));
    iq_word(part(), part())
}

/// A full symbol of the first format with nothing muted: `max_subbands` sub-bands at random legal
/// positions. With the table engine they may overlap. With the transform engine they do not, so
/// a wide `stride` may leave room for fewer. Where the spec has them, gains are random from ¼ to 1,
/// and so is `bypass`.
pub fn random_symbol(spec: &Spec, rng: &mut impl Rng) -> Symbol {
    subbands(spec, spec.format(), rng)
}

/// As [`random_symbol`], with a random format, restart and phases where the spec has them.
pub fn random_tagged_symbol(spec: &Spec, rng: &mut impl Rng) -> TaggedSymbol {
    let mut symbol = TaggedSymbol::default();
    if spec.has_formats() {
        symbol.format = rng.gen_range(0..spec.formats().len());
        symbol.restart = rng.gen_bool(0.25);
    }
    symbol.subbands = subbands(spec, &spec.formats()[symbol.format], rng);
    if let Some(steps) = spec.phase_steps() {
        let phase = |_| rng.gen_range(0..steps) as u16;
        symbol.phases = symbol.subbands.iter().map(phase).collect();
    }
    symbol
}

fn subbands(spec: &Spec, format: &Format, rng: &mut impl Rng) -> Symbol {
    let (waveform, core) = (format.waveform(), spec.core());
    let (legal, pitch) = (waveform.positions(), format.subband_pitch() as i32);
    let count = core.max_subbands;
    let positions: Vec<Option<i32>> = if core.addressing == Addressing::Contiguous {
        let first = rng.gen_range(legal.start..legal.end - (count as i32 - 1) * pitch);
        (first..)
            .step_by(pitch as usize)
            .take(count)
            .map(Some)
            .collect()
    } else if spec.engine() == Engine::Transform {
        positions_apart(format, count, rng).map(Some).collect()
    } else {
        vec![None; count]
    };
    let subband = |position: Option<i32>| {
        let position = position.unwrap_or_else(|| rng.gen_range(legal.clone()));
        let words = (0..waveform.subcarriers).map(|_| random_word(waveform.modulation, rng));
        let mut subband = Subband::new(position, words);
        if core.gain {
            subband.gain = Gain::from_num(rng.gen_range(0.25..=1.0));
        }
        subband.bypass = core.bypass && rng.gen_bool(0.5);
        subband
    };
    positions.into_iter().map(subband).collect()
}

/// Up to `count` positions whose sub-bands interleave and wrap but share no bin, in any order.
fn positions_apart(format: &Format, count: usize, rng: &mut impl Rng) -> impl Iterator<Item = i32> {
    let (size, stride) = (format.waveform().fft_size, format.waveform().stride);
    let pitch = format.subband_pitch();
    let (seats, origin) = (size / pitch * stride, rng.gen_range(0..size));
    let taken = sample(rng, seats, count.min(seats));
    taken.into_iter().map(move |seat| {
        let bin = (origin + seat / stride * pitch + seat % stride) % size;
        // A bin in the upper half has two legal positions.
        let is_negative = bin >= size / 2 && rng.gen_bool(0.5);
        bin as i32 - if is_negative { size as i32 } else { 0 }
    })
}
