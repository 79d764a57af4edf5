//! What the model says that a round of the board's self-test comes to.

use lutwave_hdl::Plan;
use lutwave_hdl::board::{Checksum, tagged_pattern_symbols};
use lutwave_sim::{Model, Sample};
use lutwave_spec::{Engine, Spec, TaggedSymbol};

use crate::checksum::add_samples;
use crate::package::stimulus::{direct_rows, fewest_symbols};

/// Enough for a compact table's lowest bits to show through the rounding.
const SYMBOLS: usize = 256;

/// Random labels miss a given row of a direct table with a chance of e to the minus this.
const TURNS_PER_ROW: usize = 16;

/// Samples times subcarriers: what the model computes in about a second.
const MOST_WORK: usize = 200_000_000;

/// A sample of a transform costs the model about as much as this many subcarriers.
const TRANSFORM_WORK: usize = 64;

/// How many symbols the model can be asked for without a long wait.
pub(super) fn affordable_symbols(spec: &Spec) -> usize {
    let per_sample = match spec.engine() {
        Engine::Transform => TRANSFORM_WORK,
        _ => spec.core().max_subbands * spec.most_subcarriers(),
    };
    (MOST_WORK / (spec.shortest_symbol() * per_sample)).max(fewest_symbols(spec))
}

pub(super) fn round_symbols(spec: &Spec) -> usize {
    let wanted = SYMBOLS.max(direct_rows(spec).saturating_mul(TURNS_PER_ROW));
    wanted
        .max(fewest_symbols(spec))
        .min(affordable_symbols(spec))
}

/// The input of a round.
pub(super) fn round(spec: &Spec) -> impl Iterator<Item = TaggedSymbol> {
    tagged_pattern_symbols(spec).take(round_symbols(spec))
}

/// What a core makes of these symbols after a reset, a symbol at a time.
pub(super) fn output(
    plan: &Plan,
    symbols: impl Iterator<Item = TaggedSymbol>,
) -> impl Iterator<Item = Vec<Sample>> {
    let mut model = Model::new(plan);
    symbols.map(move |symbol| model.tagged(&symbol))
}

pub(super) fn checksum(plan: &Plan, symbols: impl Iterator<Item = TaggedSymbol>) -> u32 {
    let lanes = plan.spec().samples_per_clock();
    let add = |sum, samples: Vec<_>| add_samples(sum, &samples, lanes);
    output(plan, symbols).fold(Checksum::SAMPLES, add).value()
}

/// Two specs have the same checksum only if their cores behave alike, so it also names a core.
pub(super) fn round_checksum(plan: &Plan) -> u32 {
    checksum(plan, round(plan.spec()))
}
