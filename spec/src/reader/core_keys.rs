//! Reads and checks the `[core]` table.

use crate::settings::{Entry, Section, SpecError};
use crate::{Addressing, CoreOptions, Modulation, Spec, Table, Waveform};

pub(super) const KEYS: &[&str] = &[
    "max_subbands",
    "clocks_per_sample",
    "table",
    "groups",
    "clip_db",
    "table_bits",
    "gain",
    "bypass",
    "positions",
    "addressing",
    "level_dbfs",
];

const MOST_SUBBANDS: usize = 275;

const ADDRESSINGS: &[(&str, Addressing)] = &[
    ("positioned", Addressing::Positioned),
    ("contiguous", Addressing::Contiguous),
];

pub(super) fn read(table: &Section, waveform: &Waveform) -> Result<CoreOptions, SpecError> {
    let count = |key, most: usize| table.optional(key, |entry| entry.integer(1..=most));
    let addressing = table.optional("addressing", |entry| entry.choice(ADDRESSINGS))?;
    let core = CoreOptions {
        max_subbands: count("max_subbands", MOST_SUBBANDS)?.unwrap_or(1),
        clocks_per_sample: count("clocks_per_sample", 4096)?.unwrap_or(1),
        table: layout(table, waveform)?,
        table_bits: table.optional("table_bits", |bits| bits.integer(8..=18))?,
        gain: table.flag("gain")?,
        bypass: table.flag("bypass")?,
        addressing: addressing.unwrap_or(Addressing::Positioned),
        level_dbfs: table.optional("level_dbfs", |level| level.number(-40.0..=0.0))?,
    };
    check_bins(table, waveform, &core)?;
    check_beats(table, waveform, &core)?;
    Ok(core)
}

pub(super) fn positions(entry: Entry, spec: &Spec) -> Result<Vec<i32>, SpecError> {
    let position = |entry: Entry| entry.integer(i16::MIN.into()..=i16::MAX.into());
    let positions = entry.list_of(1..=MOST_SUBBANDS, position)?;
    let checked = spec.check_positions(&positions);
    checked.map_err(|error| entry.error(error.message()))?;
    Ok(positions)
}

fn layout(table: &Section, waveform: &Waveform) -> Result<Table, SpecError> {
    let choices = [("direct", true), ("compact", false)];
    if table.optional("table", |entry| entry.choice(&choices))? != Some(true) {
        table.forbid(&["groups", "clip_db"], "needs `table = \"direct\"`")?;
        return Ok(Table::Compact);
    }
    if waveform.modulation == Modulation::Iq {
        let message = "cannot store a row for every `iq` value; use \"compact\"";
        return Err(table.error_at(&["table"], message));
    }
    let groups = table.optional("groups", |entry| groups(entry, waveform.subcarriers))?;
    Ok(Table::Direct {
        groups: groups.unwrap_or_else(|| vec![1; waveform.subcarriers]),
        clip_db: table.optional("clip_db", |level| level.number(0.0..=20.0))?,
    })
}

fn groups(entry: Entry, subcarriers: usize) -> Result<Vec<usize>, SpecError> {
    let groups = entry.list_of(1..=subcarriers, |size| size.integer(1..=subcarriers))?;
    match groups.iter().sum::<usize>() {
        sum if sum == subcarriers => Ok(groups),
        sum => Err(entry.error(format!(
            "must sum to the {subcarriers} subcarriers, not {sum}"
        ))),
    }
}

fn check_bins(table: &Section, waveform: &Waveform, core: &CoreOptions) -> Result<(), SpecError> {
    let (pitch, size) = (waveform.subband_pitch(), waveform.fft_size);
    if core.addressing == Addressing::Positioned || core.max_subbands * pitch <= size {
        return Ok(());
    }
    let message = format!(
        "must be at most {}: contiguous sub-bands of {pitch} bins each have to fit in {size} bins",
        size / pitch
    );
    Err(table.error_at(&["max_subbands"], message))
}

/// The input takes a beat a clock, so a symbol must last long enough to take in the next.
fn check_beats(table: &Section, waveform: &Waveform, core: &CoreOptions) -> Result<(), SpecError> {
    let beats = core.max_subbands * waveform.subcarriers;
    let clocks = waveform.shortest_symbol() * core.clocks_per_sample;
    if beats <= clocks {
        return Ok(());
    }
    let message = format!(
        "a full symbol has {beats} input beats, but the shortest symbol lasts {clocks} clocks; set \
         `max_subbands` to {} or less, or `clocks_per_sample` to {} or more",
        clocks / waveform.subcarriers,
        beats.div_ceil(waveform.shortest_symbol())
    );
    Err(table.error_at(&["max_subbands"], message))
}
