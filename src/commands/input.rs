//! The options that say what a core is to send, shared by the commands that feed one.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use lutwave_spec::{Spec, Symbol};

use super::values::position;
use super::watch;
use crate::console;
use crate::files::payload::PayloadReader;
use crate::files::recording::Notes;
use crate::files::symbols::{Leniency, SymbolReader};

/// `--input` and `--payload` form the group `source`, which a command may require.
#[derive(clap::Args)]
pub struct InputArgs {
    /// Symbols to send, a row a beat: symbol, position, label (or i, q), and optionally gain,
    /// mute, bypass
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
        if let Some(path) = &self.input {
            let leniency = Leniency {
                bad_input: self.allow_bad_input,
                gaps: false,
            };
            let reader = SymbolReader::new(watch::input(path)?, spec, leniency)?;
            return Ok(Some(Source::Rows(Box::new(reader))));
        }
        let Some(path) = &self.payload else {
            return Ok(None);
        };
        let positions = self.positions(spec)?;
        let reader = PayloadReader::new(watch::input(path)?, spec, positions);
        Ok(Some(Source::Payload(reader)))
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
    Payload(PayloadReader),
}

impl Source {
    /// What a recording of the symbols read so far should say about them.
    pub fn notes(&self, scale: f64) -> Notes {
        let payload = match self {
            Self::Rows(_) => None,
            Self::Payload(reader) => Some(reader),
        };
        Notes {
            scale: Some(scale),
            payload_bytes: payload.map(PayloadReader::length),
            positions: payload.map(|reader| reader.positions().to_vec()),
        }
    }
}

impl Iterator for Source {
    type Item = Result<Symbol>;

    fn next(&mut self) -> Option<Self::Item> {
        match self {
            Self::Rows(reader) => Some(reader.next()?.map(|(_, symbol)| symbol)),
            Self::Payload(reader) => reader.next(),
        }
    }
}

/// The checked `--positions`, or the spec's if none are given.
pub fn positions_or_default(spec: &Spec, given: &[i32]) -> Result<Vec<i32>> {
    if given.is_empty() {
        return Ok(spec.positions());
    }
    spec.check_positions(given).context("--positions")?;
    Ok(given.to_vec())
}
