//! The phases in a turn of LUT2, which all formats and the phase input share.

use lutwave_spec::{Engine, Spec};

use crate::plan::error::PlanError;

/// An eighth of this many phasors takes some 16 Mbit.
const MOST_PHASES: usize = 1 << 22;

/// The least count that has each format's half bins and the steps of the phase input.
pub(crate) fn turn(spec: &Spec) -> Result<usize, PlanError> {
    let has_tables = spec.engine() == Engine::Tables || spec.waveform().taps.len() > 1;
    let half_bins = spec
        .formats()
        .iter()
        .map(|format| 2 * format.waveform().fft_size);
    let mut counts = half_bins.chain(spec.phase_steps().filter(|_| has_tables));
    let joined = |turn: usize, count: usize| {
        (1..=count)
            .map(|times| times * turn)
            .find(|turn| turn % count == 0)
    };
    let turn = counts.try_fold(1, |turn, count| {
        joined(turn, count).filter(|turn| *turn <= MOST_PHASES)
    });
    turn.ok_or_else(|| PlanError {
        key: "format",
        message: format!(
            "the formats share one table of phases, and the least common multiple of `phase_steps` and \
             twice each `fft_size` is over its limit of {MOST_PHASES}; use sizes with more factors in common"
        ),
    })
}

/// Clocks that it takes to multiply by one of these constants: none if each is a shift, and
/// otherwise one for each bit that any of them has.
pub(crate) fn scaling_clocks(factors: &[usize]) -> usize {
    match factors.iter().all(|factor| factor.is_power_of_two()) {
        true => 0,
        false => factors
            .iter()
            .fold(0, |bits, factor| bits | factor)
            .count_ones() as usize,
    }
}
