//! Reads and checks the keys that place and weight each tone.

use std::ops::RangeInclusive;

use crate::settings::{Entry, Section, SpecError};
use crate::{Format, Waveform};

const GAINS: RangeInclusive<f64> = 0.0..=16.0;
const PHASES_DEG: RangeInclusive<f64> = -1e9..=1e9;

/// The nameless format number 0 of a waveform.
pub(super) fn read(table: &Section, mut waveform: Waveform) -> Result<Format, SpecError> {
    let given = table.optional("tone_bins", |entry| bins(entry, &waveform))?;
    if let Some(stride) = given.as_ref().and_then(|bins| even_stride(bins, &waveform)) {
        waveform.stride = stride;
    }
    let even = || {
        (0..waveform.tones())
            .map(|tone| tone * waveform.stride)
            .collect()
    };
    let numbers = |key, range, default| match table.get(key) {
        Some(entry) => numbers(entry, range, &waveform),
        None => Ok(vec![default; waveform.tones()]),
    };
    let phases = numbers("tone_phases_deg", PHASES_DEG, 0.0)?;
    Ok(Format {
        number: 0,
        name: None,
        tone_bins: given.unwrap_or_else(even),
        tone_gains: numbers("tone_gains", GAINS, 1.0)?,
        tone_phases_deg: phases.iter().map(|phase| phase.rem_euclid(360.0)).collect(),
        waveform,
    })
}

fn one_for_each_tone<'a>(
    entry: Entry<'a>,
    waveform: &Waveform,
) -> Result<Vec<Entry<'a>>, SpecError> {
    let (items, tones) = (entry.list(0..=usize::MAX)?, waveform.tones());
    if items.len() == tones {
        return Ok(items);
    }
    let which = match waveform.editing {
        Some(_) => "tones that [editing] leaves",
        None => "`subcarriers`",
    };
    Err(entry.error(format!(
        "must have one item for each of the {tones} {which}, but has {}",
        items.len()
    )))
}

/// A list, or one number that serves all tones.
fn numbers(
    entry: Entry,
    range: RangeInclusive<f64>,
    waveform: &Waveform,
) -> Result<Vec<f64>, SpecError> {
    let items = match entry.is_list() {
        true => one_for_each_tone(entry, waveform)?,
        false => vec![entry; waveform.tones()],
    };
    items
        .iter()
        .map(|item| item.number(range.clone()))
        .collect()
}

fn bins(entry: Entry, waveform: &Waveform) -> Result<Vec<usize>, SpecError> {
    let items = one_for_each_tone(entry, waveform)?;
    let bins = items
        .iter()
        .map(|item| item.integer(0..=waveform.fft_size - 1));
    let bins: Vec<usize> = bins.collect::<Result<_, _>>()?;
    if let Some(pair) = bins.windows(2).find(|pair| pair[0] >= pair[1]) {
        return Err(entry.error(format!("must rise, but {} follows {}", pair[1], pair[0])));
    }
    match bins[0] {
        0 => Ok(bins),
        first => Err(entry.error(format!(
            "must start with 0, as a sub-band's position is its first tone; take {first} from \
             each, and add it to the position"
        ))),
    }
}

/// The legal `stride` that gives the same bins, if there is one. It makes smaller tables.
fn even_stride(bins: &[usize], waveform: &Waveform) -> Option<usize> {
    let stride = *bins.get(1)?;
    let is_even = bins
        .iter()
        .enumerate()
        .all(|(tone, &bin)| bin == tone * stride);
    (is_even && stride * waveform.subcarriers <= waveform.fft_size).then_some(stride)
}
