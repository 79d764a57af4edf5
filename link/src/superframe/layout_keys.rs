//! Reads and checks a file of layouts.

use lutwave_spec::settings::{Document, Entry, Section};
use lutwave_spec::{Spec, SpecError};

use super::frame::Frame;
use super::layout::Layout;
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

impl Layout {
    /// Reads a file of `[[superframe]]` tables, and checks that the core of `spec` can send them.
    pub fn parse(text: &str, spec: &Spec) -> Result<Vec<Self>, SpecError> {
        let document = Document::parse(text)?;
        let root = document.root(&["superframe"])?;
        let none = || root.error("there is no [[superframe]] table");
        let tables = root.get("superframe").ok_or_else(none)?;
        tables.list_of(1..=MOST_LAYOUTS, |entry| {
            Self::read(&entry.section(KEYS)?, spec)
        })
    }

    fn read(table: &Section, spec: &Spec) -> Result<Self, SpecError> {
        let common = table.optional("guards", |entry| read_guards(entry, spec))?;
        let guards = |key| {
            let own = table.optional(key, |entry| read_guards(entry, spec))?;
            own.or(common)
                .ok_or_else(|| table.error(format!("[superframe] needs `{key}` or `guards`")))
        };
        let count = |key| table.optional(key, |entry| entry.integer(1..=u8::MAX));
        let layout = Self {
            pilot: guards("pilot_guards")?,
            control: guards("control_guards")?,
            data: guards("data_guards")?,
            frames: count("frames")?.unwrap_or(4),
            data_symbols: count("data_symbols")?.unwrap_or(12),
            code: table
                .optional("code", |entry| entry.choice(Rate::NAMES))?
                .unwrap_or(Rate::Half),
        };
        match Frame::new(spec, &layout) {
            Ok(_) => Ok(layout),
            Err(error) => Err(table.error_at(&["data_symbols", "data_guards"], error.to_string())),
        }
    }
}

fn read_guards(entry: Entry, spec: &Spec) -> Result<Allocation, SpecError> {
    let Ok(&[low, high]) = entry.list(2..=2).as_deref() else {
        return Err(entry.error("must be [low, high]: the unused bins below and above"));
    };
    let bins = |guard: Entry| guard.integer(0..=spec.waveform().fft_size - 1);
    Allocation::between(spec, bins(low)?, bins(high)?).map_err(|error| entry.error(error))
}
