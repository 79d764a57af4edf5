//! The rules that tie the `[core]` table to the waveforms.

use super::format_keys::within;
use crate::settings::{Section, SpecError};
use crate::{Addressing, Engine, Format, Kind, Spec, Waveform};

/// The finest division of a turn that a phase table may have.
const MOST_PHASES: usize = 131_072;
/// The scale is the reciprocal of the gains, and must stay a usable number.
const LEAST_LOUDEST_GAIN: f64 = 1e-6;

/// `core` is the `[core]` table that `spec` was read from.
pub(super) fn check(core: &Section, spec: &Spec) -> Result<(), SpecError> {
    if spec.engine == Engine::Transform {
        spec.check_transform()?;
    }
    if spec.samples_per_clock > 1 && spec.core.clocks_per_sample > 1 {
        let clocks = spec.core.clocks_per_sample;
        let message = format!("needs `clocks_per_sample` to be 1, not {clocks}");
        return Err(core.error_at(&["samples_per_clock"], message));
    }
    for format in &spec.formats {
        for rule in [check_contiguous, check_phases, check_lengths] {
            rule(core, spec, format).map_err(|error| match spec.has_formats {
                true => within(format.number, format.name(), &error),
                false => error,
            })?;
        }
    }
    check_beats(core, spec)?;
    check_audible(spec)
}

fn check_contiguous(core: &Section, spec: &Spec, format: &Format) -> Result<(), SpecError> {
    if spec.core.addressing == Addressing::Positioned {
        return Ok(());
    }
    if let Some(line) = spec.line_of_format_key(format, "tone_bins") {
        let message =
            format!("does not go with the `tone_bins` of line {line}; use \"positioned\"");
        return Err(core.error_at(&["addressing"], message));
    }
    let (pitch, size) = (format.subband_pitch(), format.waveform.fft_size);
    if spec.core.max_subbands * pitch <= size {
        return Ok(());
    }
    let message = format!(
        "must be at most {}: contiguous sub-bands of {pitch} bins each have to fit in {size} bins",
        size / pitch
    );
    Err(core.error_at(&["max_subbands"], message))
}

/// One table of phases serves the steps of half a bin and those of the phase input.
fn check_phases(core: &Section, spec: &Spec, format: &Format) -> Result<(), SpecError> {
    let (steps, half_bins) = (spec.phase_steps.unwrap_or(1), 2 * format.waveform.fft_size);
    let phases = |steps: usize| steps / greatest_divisor(steps, half_bins) * half_bins;
    if phases(steps) <= MOST_PHASES {
        return Ok(());
    }
    let finer = (steps..=1 << 16).find(|&steps| phases(steps) <= MOST_PHASES);
    let message = format!(
        "its least common multiple with twice `fft_size` is {}, and must be at most \
         {MOST_PHASES}; {} steps would fit",
        phases(steps),
        finer.unwrap_or((1 << 16) / half_bins * half_bins)
    );
    Err(core.error_at(&["phase_steps"], message))
}

fn greatest_divisor(a: usize, b: usize) -> usize {
    if b == 0 {
        a
    } else {
        greatest_divisor(b, a % b)
    }
}

/// A symbol is a whole number of output beats.
fn check_lengths(core: &Section, spec: &Spec, format: &Format) -> Result<(), SpecError> {
    let (waveform, lanes) = (format.waveform(), spec.samples_per_clock);
    let mut places = 0..waveform.cyclic_prefix.len();
    let Some(place) = places.find(|&place| !waveform.symbol_length(place).is_multiple_of(lanes))
    else {
        return Ok(());
    };
    let length = waveform.symbol_length(place);
    let below = length / lanes * lanes;
    let mut ways: Vec<_> = [below, below + lanes]
        .into_iter()
        .filter_map(|to| Some((to.abs_diff(length), way_to(to, waveform, place)?)))
        .collect();
    let least = ways.iter().map(|(distance, _)| *distance).min();
    ways.retain(|(distance, _)| Some(*distance) == least);
    let ways: Vec<_> = ways.into_iter().map(|(_, way)| way).collect();
    let message = format!(
        "a symbol has {length} samples, which is not a multiple of {lanes}; the nearest length \
         that is would be {}",
        ways.join(", or ")
    );
    Err(core.error_at(&["samples_per_clock"], message))
}

/// The setting that gives a symbol this length, if a legal one does.
fn way_to(length: usize, waveform: &Waveform, place: usize) -> Option<String> {
    let moved = |now: usize| (now + length).checked_sub(waveform.symbol_length(place));
    if waveform.kind == Kind::UfOfdm {
        let taps = moved(waveform.taps.len()).filter(|taps| (1..=waveform.fft_size).contains(taps));
        return Some(format!("{length}, with a filter of {} taps", taps?));
    }
    let prefix = waveform.prefix(place);
    let other = moved(prefix).filter(|other| *other <= waveform.fft_size)?;
    Some(format!(
        "{length}, with a `cyclic_prefix` of {other} for {prefix}"
    ))
}

/// The input takes a beat a clock, so a symbol must last long enough to take in the next.
fn check_beats(core: &Section, spec: &Spec) -> Result<(), SpecError> {
    let (subcarriers, shortest) = (spec.most_subcarriers(), spec.shortest_symbol());
    let beats = spec.core.max_subbands * subcarriers;
    let clocks = shortest * spec.core.clocks_per_sample / spec.samples_per_clock;
    if beats <= clocks {
        return Ok(());
    }
    let fewer = match clocks / subcarriers {
        0 => String::new(),
        most => format!("`max_subbands` to {most} or less, or "),
    };
    let slower = match (spec.samples_per_clock, beats.div_ceil(shortest)) {
        (1, clocks) => format!("`clocks_per_sample` to {clocks} or more"),
        (_, 1) => format!(
            "`samples_per_clock` to {} or less",
            1 << (shortest / beats).ilog2()
        ),
        (_, clocks) => format!("`samples_per_clock` to 1 and `clocks_per_sample` to {clocks}"),
    };
    let message = format!(
        "a full symbol has {beats} input beats, but the shortest symbol lasts {clocks} clocks; \
         set {fewer}{slower}"
    );
    let keys = ["max_subbands", "samples_per_clock", "clocks_per_sample"];
    let error = core.error_at(&keys, message);
    let line = error.line().or_else(|| spec.line_of("format"));
    Err(SpecError::new(line, error.message()))
}

fn check_audible(spec: &Spec) -> Result<(), SpecError> {
    let mut gains = spec.formats.iter().flat_map(Format::tone_gains);
    if gains.any(|&gain| gain >= LEAST_LOUDEST_GAIN) {
        return Ok(());
    }
    let message = format!(
        "`tone_gains` leaves nothing to send: some gain must be {LEAST_LOUDEST_GAIN:e} or more"
    );
    let line = spec.line_of_format_key(spec.format(), "tone_gains");
    Err(SpecError::new(line, message))
}
