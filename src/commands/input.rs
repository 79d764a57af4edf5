//! The options that say what a core is to send, shared by the commands that feed one.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use lutwave_spec::{Spec, TaggedSymbol};

use super::values::position;
use super::watch;
use crate::console;
use crate::files::payload::PayloadReader;
use crate::files::recording::Notes;
use crate::files::symbols::{Leniency, SymbolReader};

/// `--format`, for every command that takes a payload or a recording.
#[derive(clap::Args)]
pub struct FormatArg {
    /// Which of the spec's formats to use, by its name or number [default: 0]
    #[arg(long, value_name = "FORMAT")]
    format: Option<String>,
}

impl FormatArg {
    /// The index of the format, if one is given.
    pub fn index(&self, spec: &Spec) -> Result<Option<usize>> {
        let index = self.format.as_deref().map(|word| spec.format_named(word));
        index.transpose().context("--format")
    }

    /// The spec of that format alone, or of the first.
    pub fn select(&self, spec: &Spec) -> Result<Spec> {
        Ok(spec.of_format(self.index(spec)?.unwrap_or(0)))
    }
}

/// `--input` and `--payload` form the group `source`, which a command may require.
#[derive(clap::Args)]
pub struct InputArgs {
    /// Symbols to send, a row a beat: symbol, position, label (or i, q), and optionally gain,
    /// mute, bypass, phase, format, restart
    #[arg(long, value_name = "CSV", group = "source")]
    input: Option<PathBuf>,
    /// A file whose bytes are sent
    #[arg(long, value_name = "FILE", group = "source")]
    payload: Option<PathBuf>,
    /// The first bin of each sub-band to fill [default: the spec's `positions`, or else all
    /// sub-bands, side by side around DC]
    #[arg(long, value_name = "K,...", value_delimiter = ',', value_parser = position)]
    #[arg(allow_hyphen_values = true, conflicts_with = "input")]
    positions: Vec<i32>,
    #[command(flatten)]
    pub format: FormatArg,
    /// Pass on what the core flags as bad input, instead of refusing it
    #[arg(long, requires = "input")]
    allow_bad_input: bool,
}

impl InputArgs {
    /// The file that is read, if there is one.
    pub fn path(&self) -> Option<&Path> {
        self.input.as_deref().or(self.payload.as_deref())
    }

    /// The symbols of `--input` or `--payload`, if either is given.
    pub fn open(&self, spec: &Spec) -> Result<Option<Source>> {
        let format = self.format.index(spec)?.unwrap_or(0);
        if let Some(path) = &self.input {
            let leniency = Leniency {
                bad_input: self.allow_bad_input,
                gaps: false,
            };
            let reader = SymbolReader::new(watch::input(path)?, spec, leniency)?;
            return Ok(Some(Source::Rows(Box::new(reader.in_format(format)))));
        }
        let Some(path) = &self.payload else {
            return Ok(None);
        };
        let selected = self.format.select(spec)?;
        let positions = self.positions(&selected)?;
        let reader = PayloadReader::new(watch::input(path)?, &selected, positions);
        Ok(Some(Source::Payload(
            Box::new(reader),
            spec.has_formats().then_some(format),
        )))
    }

    /// The checked `--positions`, or the default ones.
    pub fn positions(&self, spec: &Spec) -> Result<Vec<i32>> {
        let positions = positions_or_default(spec, &self.positions)?;
        if let Some(bin) = spec.shared_bin(&self.positions) {
            console::warn(format_args!(
                "--positions: sub-bands overlap on bin {bin}, so a receiver cannot part them"
            ));
        }
        Ok(positions)
    }
}

/// Symbols on their way from a file.
pub enum Source {
    Rows(Box<SymbolReader>),
    /// With its format, if the spec has formats.
    Payload(Box<PayloadReader>, Option<usize>),
}

impl Source {
    /// What a recording of the symbols read so far should say about them.
    pub fn notes(&self, scale: f64) -> Notes {
        let mut notes = Notes::of_scale(scale);
        if let Self::Payload(reader, format) = self {
            notes.payload_bytes = Some(reader.length());
            notes.positions = Some(reader.positions().to_vec());
            notes.format = format.map(|number| number as u64);
        }
        notes
    }
}

impl Iterator for Source {
    type Item = Result<TaggedSymbol>;

    fn next(&mut self) -> Option<Self::Item> {
        match self {
            Self::Rows(reader) => Some(reader.next()?.map(|(_, symbol)| symbol)),
            Self::Payload(reader, format) => {
                let tagged = |symbol| TaggedSymbol::from(symbol).with_format(format.unwrap_or(0));
                Some(reader.next()?.map(tagged))
            }
        }
    }
}

/// The checked `--positions`, or the spec's if none are given.
pub fn positions_or_default(spec: &Spec, given: &[i32]) -> Result<Vec<i32>> {
    let (positions, source) = match given {
        [] => (spec.positions(), "the spec's `positions`, in this format"),
        _ => (given.to_vec(), "--positions"),
    };
    spec.check_positions(&positions).context(source)?;
    Ok(positions)
}
