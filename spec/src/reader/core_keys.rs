//! Reads and checks the `[core]` table.

use crate::settings::{Entry, Section, SpecError};
use crate::{
    Addressing, CoreOptions, Engine, Kind, Modulation, Spec, Table, Waveform, port, transform,
};

pub(super) const KEYS: &[&str] = &[
    "max_subbands",
    "clocks_per_sample",
    "samples_per_clock",
    "engine",
    "table",
    "groups",
    "clip_db",
    "table_bits",
    "gain",
    "bypass",
    "phase_steps",
    "positions",
    "addressing",
    "level_dbfs",
];

const MOST_SUBBANDS: usize = 275;

const ADDRESSINGS: &[(&str, Addressing)] = &[
    ("positioned", Addressing::Positioned),
    ("contiguous", Addressing::Contiguous),
];

#[derive(Clone, Copy, PartialEq)]
enum TableKind {
    Direct,
    Compact,
    Kernel,
}

const TABLES: &[(&str, TableKind)] = &[
    ("direct", TableKind::Direct),
    ("compact", TableKind::Compact),
    ("kernel", TableKind::Kernel),
];

pub(super) fn engine(table: &Section) -> Result<Engine, SpecError> {
    let engine = table.optional("engine", |entry| entry.choice(Engine::NAMES))?;
    if engine == Some(Engine::Transform) {
        let keys = ["table", "table_bits", "groups", "clip_db"];
        table.forbid(&keys, &transform::refusal("this key"))?;
    }
    Ok(engine.unwrap_or(Engine::Tables))
}

pub(super) fn read(
    table: &Section,
    waveform: &Waveform,
    has_formats: bool,
) -> Result<CoreOptions, SpecError> {
    let count = |key, most: usize| table.optional(key, |entry| entry.integer(1..=most));
    let addressing = table.optional("addressing", |entry| entry.choice(ADDRESSINGS))?;
    Ok(CoreOptions {
        max_subbands: count("max_subbands", MOST_SUBBANDS)?.unwrap_or(1),
        clocks_per_sample: count("clocks_per_sample", 4096)?.unwrap_or(1),
        table: layout(table, waveform, has_formats)?,
        table_bits: table.optional("table_bits", |bits| bits.integer(8..=18))?,
        gain: table.flag("gain")?,
        bypass: table.flag("bypass")?,
        addressing: addressing.unwrap_or(Addressing::Positioned),
        level_dbfs: table.optional("level_dbfs", |level| level.number(-40.0..=0.0))?,
    })
}

pub(super) fn has_kernels(table: &Section, kind: Kind) -> Result<bool, SpecError> {
    let has_kernels = table_kind(table)? == TableKind::Kernel;
    if has_kernels && kind != Kind::CpOfdm {
        let message =
            format!("is only for cp-ofdm, whose rows have no ramps; {kind} takes \"compact\"");
        return Err(table.error_at(&["table"], message));
    }
    Ok(has_kernels)
}

pub(super) fn phase_steps(table: &Section) -> Result<Option<usize>, SpecError> {
    table.optional("phase_steps", |entry| {
        entry.integer(2..=1 << port::PHASE.bits)
    })
}

pub(super) fn samples_per_clock(table: &Section) -> Result<usize, SpecError> {
    let Some(entry) = table.get("samples_per_clock") else {
        return Ok(1);
    };
    let count = entry
        .integer(1..=16_usize)
        .ok()
        .filter(|count| count.is_power_of_two());
    count.ok_or_else(|| entry.mismatch("1, 2, 4, 8 or 16"))
}

pub(super) fn positions(entry: Entry, spec: &Spec) -> Result<Vec<i32>, SpecError> {
    let position = |entry: Entry| entry.integer(i16::MIN.into()..=i16::MAX.into());
    let positions = entry.list_of(1..=MOST_SUBBANDS, position)?;
    let checked = spec.check_positions(&positions);
    checked.map_err(|error| entry.error(error.message()))?;
    Ok(positions)
}

fn table_kind(table: &Section) -> Result<TableKind, SpecError> {
    let kind = table.optional("table", |entry| entry.choice(TABLES))?;
    Ok(kind.unwrap_or(TableKind::Compact))
}

fn layout(table: &Section, waveform: &Waveform, has_formats: bool) -> Result<Table, SpecError> {
    if table_kind(table)? != TableKind::Direct {
        table.forbid(&["groups", "clip_db"], "needs `table = \"direct\"`")?;
        return Ok(Table::Compact);
    }
    if has_formats {
        let message = "does not go with [[format]] tables; use \"compact\"";
        return Err(table.error_at(&["table"], message));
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
