//! What the model says that a round of the board's self-test comes to.

use lutwave_hdl::Plan;
use lutwave_hdl::board::{Checksum, pattern_symbols};
use lutwave_sim::{Model, Sample};
use lutwave_spec::Spec;

use crate::checksum::add_samples;
use crate::package::stimulus::direct_rows;

/// Enough for a compact table's lowest bits to show through the rounding.
const SYMBOLS: usize = 256;

/// Random labels miss a given row of a direct table with a chance of e to the minus this.
const TURNS_PER_ROW: usize = 16;

/// Samples times subcarriers: what the model computes in about a second.
const MOST_WORK: usize = 200_000_000;

pub(super) fn round_symbols(spec: &Spec) -> usize {
    let wave = spec.waveform();
    let work = wave.shortest_symbol() * spec.core().max_subbands * wave.subcarriers;
    let wanted = SYMBOLS.max(direct_rows(spec).saturating_mul(TURNS_PER_ROW));
    wanted
        .min(MOST_WORK / work)
        .max(wave.cyclic_prefix.len() + 1)
}

/// The samples of a round, a symbol at a time.
pub(super) fn round(plan: &Plan) -> impl Iterator<Item = Vec<Sample>> {
    let mut model = Model::new(plan);
    let symbols = pattern_symbols(plan.spec()).take(round_symbols(plan.spec()));
    symbols.map(move |symbol| model.symbol(&symbol))
}

/// Two specs have the same checksum only if their cores behave alike, so it also names a core.
pub(super) fn round_checksum(plan: &Plan) -> u32 {
    let add = |sum, samples: Vec<_>| add_samples(sum, &samples);
    round(plan).fold(Checksum::SAMPLES, add).value()
}
