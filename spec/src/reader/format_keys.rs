//! Reads and checks the `[[format]]` tables.

use super::{core_keys, tone_keys, waveform_keys};
use crate::settings::{Entry, Section, SpecError};
use crate::{Format, Modulation, port};

const KEYS: &[&str] = &[
    "name",
    "fft_size",
    "subcarriers",
    "modulation",
    "spreading",
    "cyclic_prefix",
    "stride",
    "half_shift",
    "tone_bins",
    "tone_gains",
    "tone_phases_deg",
];

const MOST_FORMATS: usize = 1 << port::FORMAT.bits;
const LONGEST_NAME: usize = 64;

/// `base` is the `[waveform]` table.
pub(super) fn read(entry: Entry, base: &Section) -> Result<Vec<Format>, SpecError> {
    let mut formats = Vec::new();
    for item in entry.list(1..=MOST_FORMATS)? {
        let own = section(item)?;
        let name = own.optional("name", |entry| name(entry, &formats))?;
        let (number, table) = (formats.len(), own.over(base));
        let format = inherit(&table, formats.first());
        let format = format.map_err(|error| within(number, name.as_deref(), &error))?;
        formats.push(Format {
            number,
            name,
            ..format
        });
    }
    Ok(formats)
}

/// Says which format an error is about, since its line may be an inherited key's.
pub(super) fn within(number: usize, name: Option<&str>, error: &SpecError) -> SpecError {
    let name = name.map_or(String::new(), |name| format!(" ({name})"));
    let message = format!("in format {number}{name}, {}", error.message());
    SpecError::new(error.line(), message)
}

fn section(item: Entry) -> Result<Section, SpecError> {
    if !item.is_table() {
        return Err(item.error("must be a table, headed [[format]]"));
    }
    item.section(KEYS).or_else(|unknown| {
        let all = [KEYS, waveform_keys::KEYS, core_keys::KEYS].concat();
        let table = item.section(&all).map_err(|_| unknown.clone())?;
        let mut shared = waveform_keys::KEYS.to_vec();
        shared.retain(|key| !KEYS.contains(key));
        table.forbid(
            &shared,
            "is the same for all formats, and belongs under [waveform]",
        )?;
        table.forbid(
            core_keys::KEYS,
            "is the same for all formats, and belongs under [core]",
        )?;
        Err(unknown)
    })
}

fn inherit(table: &Section, first: Option<&Format>) -> Result<Format, SpecError> {
    let format = tone_keys::read(table, waveform_keys::read(table)?)?;
    waveform_keys::check_flattening(table, &format)?;
    let is_iq = |format: &Format| format.waveform.modulation == Modulation::Iq;
    match first.filter(|first| is_iq(first) != is_iq(&format)) {
        Some(first) => Err(table.error_at(
            &["modulation"],
            format!(
                "either all formats are `iq` or none is, and format 0 is `{}`",
                first.waveform.modulation
            ),
        )),
        None => Ok(format),
    }
}

/// A name goes into CSV files, command lines and comments, so it has no quotes or separators.
fn name(entry: Entry, earlier: &[Format]) -> Result<String, SpecError> {
    let name = entry.text()?;
    let is_plain = name.starts_with(|first: char| first.is_alphanumeric() || first == '_')
        && name
            .chars()
            .all(|c| c.is_alphanumeric() || " _-+./".contains(c))
        && !name.ends_with(' ');
    if !is_plain || name.chars().count() > LONGEST_NAME {
        return Err(entry.error(format!(
            "must be 1 to {LONGEST_NAME} letters, digits and `_`, with spaces or any of `-+./` \
             among them"
        )));
    }
    if name.parse().is_ok_and(f64::is_finite) {
        return Err(entry.error("must not be a number, as formats also go by their numbers"));
    }
    let is_twin = |other: &&Format| other.name().is_some_and(|n| n.eq_ignore_ascii_case(name));
    match earlier.iter().find(is_twin) {
        Some(twin) => Err(entry.error(format!("is already the name of format {}", twin.number))),
        None => Ok(name.into()),
    }
}
