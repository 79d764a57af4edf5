//! Reads and checks a file of layouts.

use lutwave_spec::settings::{Document, Entry, Section};
use lutwave_spec::{Spec, SpecError};

use super::error::MOST_HOPS;
use super::frame::Frame;
use super::layout::{Header, Layout};
use crate::coding::Rate;
use crate::guards::Allocation;

const MOST_LAYOUTS: usize = 10_000;
const KEYS: &[&str] = &[
    "guards",
    "pilot_guards",
    "control_guards",
    "data_guards",
    "frames",
    "data_symbols",
    "code",
];

impl Header {
    /// Reads a file of `[[superframe]]` tables, and checks that the core of `spec` can send them.
    pub fn parse(text: &str, spec: &Spec) -> Result<Vec<Self>, SpecError> {
        parse(text, spec, &[KEYS, &["format", "hops"]].concat())
    }
}

impl Layout {
    /// As [`Header::parse`], for tables with no `format` and no `hops`.
    pub fn parse(text: &str, spec: &Spec) -> Result<Vec<Self>, SpecError> {
        let headers = parse(text, spec, KEYS)?;
        Ok(headers.into_iter().map(|header| header.layout).collect())
    }
}

fn parse(text: &str, spec: &Spec, keys: &[&str]) -> Result<Vec<Header>, SpecError> {
    let document = Document::parse(text)?;
    let root = document.root(&["superframe"])?;
    let none = || root.error("there is no [[superframe]] table");
    let tables = root.get("superframe").ok_or_else(none)?;
    tables.list_of(1..=MOST_LAYOUTS, |entry| {
        read_header(&entry.section(keys)?, spec)
    })
}

fn read_header(table: &Section, spec: &Spec) -> Result<Header, SpecError> {
    let format = table
        .optional("format", |entry| read_format(entry, spec))?
        .unwrap_or(0);
    let spec = spec.of_format(format);
    let layout = read_layout(table, &spec)?;
    let frame = Frame::new(&spec, &layout)
        .map_err(|error| table.error_at(&["data_symbols", "data_guards"], error.to_string()))?;
    let size = spec.waveform().fft_size as i32;
    let read_hop = |entry: Entry| {
        let hop = entry.integer(1 - size..=size - 1)?;
        frame
            .moved(hop)
            .map(|_| hop)
            .map_err(|error| entry.error(error))
    };
    let hops = table.optional("hops", |entry| entry.list_of(0..=MOST_HOPS, read_hop))?;
    Ok(Header {
        layout,
        format,
        hops: hops.unwrap_or_default(),
    })
}

fn read_format(entry: Entry, spec: &Spec) -> Result<usize, SpecError> {
    let word = match entry.text() {
        Ok(name) => name.to_owned(),
        Err(_) => entry.integer(0..=u8::MAX)?.to_string(),
    };
    spec.format_named(&word)
        .map_err(|error| entry.error(error.message()))
}

fn read_layout(table: &Section, spec: &Spec) -> Result<Layout, SpecError> {
    let common = table.optional("guards", |entry| read_guards(entry, spec))?;
    let guards = |key| {
        let own = table.optional(key, |entry| read_guards(entry, spec))?;
        own.or(common)
            .ok_or_else(|| table.error(format!("[superframe] needs `{key}` or `guards`")))
    };
    let count = |key| table.optional(key, |entry| entry.integer(1..=u8::MAX));
    Ok(Layout {
        pilot: guards("pilot_guards")?,
        control: guards("control_guards")?,
        data: guards("data_guards")?,
        frames: count("frames")?.unwrap_or(4),
        data_symbols: count("data_symbols")?.unwrap_or(12),
        code: table
            .optional("code", |entry| entry.choice(Rate::NAMES))?
            .unwrap_or(Rate::Half),
    })
}

fn read_guards(entry: Entry, spec: &Spec) -> Result<Allocation, SpecError> {
    let Ok(&[low, high]) = entry.list(2..=2).as_deref() else {
        return Err(entry.error("must be [low, high]: the unused bins below and above"));
    };
    let bins = |guard: Entry| guard.integer(0..=spec.waveform().fft_size - 1);
    Allocation::between(spec, bins(low)?, bins(high)?).map_err(|error| entry.error(error))
}
