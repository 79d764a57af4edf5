//! Specs and other TOML files.

use std::path::Path;

use anyhow::Result;
use lutwave_golden::{Spec, SpecError, settings};

use super::{error_at, text};

/// Reads and checks a spec file. An error gives the file, the line and the cause.
pub fn load_spec(path: impl AsRef<Path>) -> Result<Spec> {
    load_toml(path.as_ref(), Spec::parse)
}

/// Reads a TOML file in any usual encoding, and hands its text to `parse`.
pub fn load_toml<T>(path: &Path, parse: impl FnOnce(&str) -> Result<T, SpecError>) -> Result<T> {
    let text = text::read(path, settings::MAX_BYTES)?;
    parse(&text).map_err(|error| error_at(path, error.line(), error.message()))
}
