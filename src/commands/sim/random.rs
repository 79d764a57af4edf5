//! The random symbols that `sim` sends when it is given no input.

use anyhow::Result;
use clap::value_parser;
use lutwave_spec::{Spec, Subband, TaggedSymbol, random_tagged_symbol, random_word};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::commands::input::InputArgs;
use crate::console::Progress;

#[derive(clap::Args)]
pub struct RandomArgs {
    /// How many random symbols to send [default: 2 to 64, by their length]
    #[arg(long, value_name = "COUNT", conflicts_with = "source")]
    #[arg(value_parser = value_parser!(u64).range(1..=1_000_000_000))]
    symbols: Option<u64>,
    /// Give the random symbols random positions, gains, bypass flags, formats and restarts too
    #[arg(long, conflicts_with_all = ["source", "positions"])]
    hop: bool,
    /// The seed of the random symbols
    #[arg(long, default_value_t = 1, conflicts_with = "source")]
    seed: u64,
}

impl RandomArgs {
    pub fn symbols<'a>(
        &self,
        input: &InputArgs,
        spec: &'a Spec,
    ) -> Result<impl Iterator<Item = TaggedSymbol> + use<'a>> {
        let (hop, only) = (self.hop, input.format.index(spec)?);
        let turn = |index| {
            let alone = spec.of_format(index);
            let positions = if hop {
                Vec::new()
            } else {
                input.positions(&alone)?
            };
            anyhow::Ok((index, alone, positions))
        };
        let mut turns = vec![turn(only.unwrap_or(0))?];
        if only.is_none() {
            // The positions are the first format's, and need not suit every other.
            turns.extend((1..spec.formats().len()).flat_map(turn));
        }
        let usual = || usual_count(&turns[0].1).max(turns.len() as u64);
        let count = self.symbols.unwrap_or_else(usual);
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
        let progress = Progress::bar("simulating", count);
        Ok((0..count as usize).map(move |number| {
            progress.advance(1);
            let (index, alone, positions) = &turns[number % turns.len()];
            match (hop, only) {
                (true, None) => random_tagged_symbol(spec, &mut rng),
                (true, _) => random_tagged_symbol(alone, &mut rng).with_format(*index),
                (false, _) => steady_symbol(alone, positions, &mut rng).with_format(*index),
            }
        }))
    }
}

/// Random points and phases at fixed positions, which give a steady spectrum.
fn steady_symbol(spec: &Spec, positions: &[i32], rng: &mut ChaCha8Rng) -> TaggedSymbol {
    let waveform = spec.waveform();
    let subband = |&position: &i32| {
        let word = |_| random_word(waveform.modulation, rng);
        Subband::new(position, (0..waveform.subcarriers).map(word))
    };
    let symbol = TaggedSymbol::from(positions.iter().map(subband).collect::<Vec<_>>());
    match spec.phase_steps() {
        Some(steps) => symbol.with_phases(positions.iter().map(|_| rng.gen_range(0..steps) as u16)),
        None => symbol,
    }
}

/// Enough symbols for a steady spectrum, unless they would take more than a few seconds.
fn usual_count(spec: &Spec) -> u64 {
    const CLOCKS: usize = 100_000;
    let clocks = spec.waveform().symbol_length(0) * spec.core().clocks_per_sample;
    (CLOCKS / clocks).clamp(2, 64) as u64
}
