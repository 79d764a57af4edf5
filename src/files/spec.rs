//! Specs and other TOML files.

use std::path::Path;

use anyhow::Result;
use lutwave_golden::{Spec, SpecError, settings};
use lutwave_hdl::Plan;

use super::{error_at, text};
use crate::console::{self, Progress};

/// Reads and checks a spec file. An error gives the file, the line and the cause.
pub fn load_spec(path: impl AsRef<Path>) -> Result<Spec> {
    let spec = load_toml(path.as_ref(), Spec::parse)?;
    for warning in spec.warnings() {
        console::warn(error_at(path.as_ref(), warning.line(), warning.message()));
    }
    Ok(spec)
}

/// Reads a spec file and plans its core.
pub fn load_plan(path: impl AsRef<Path>) -> Result<Plan> {
    plan(path.as_ref(), &load_spec(&path)?)
}

/// Plans the core of a spec that was read from `path`, where a refusal then points.
pub fn plan(path: &Path, spec: &Spec) -> Result<Plan> {
    let _progress = Progress::spinner("computing the tables");
    Plan::new(spec).map_err(|error| {
        let mut keys = [error.key, "core.table", "core", "waveform"].into_iter();
        error_at(path, keys.find_map(|key| spec.line_of(key)), error)
    })
}

/// Reads a TOML file in any usual encoding, and hands its text to `parse`.
pub fn load_toml<T>(path: &Path, parse: impl FnOnce(&str) -> Result<T, SpecError>) -> Result<T> {
    let mut warnings = Vec::new();
    let text = text::read(path, settings::MAX_BYTES, &mut warnings)?;
    warnings.into_iter().for_each(console::warn);
    let parsed = parse(&text).map_err(|error| error_at(path, error.line(), error.message()))?;
    for (line, _) in (1..)
        .zip(text.lines())
        .filter(|(_, line)| lists_decimal_commas(line))
    {
        let message = "every comma in this list parts two numbers; write fractions with a point";
        console::warn(error_at(path, Some(line), message));
    }
    Ok(parsed)
}

/// `[0,25, 0,5]` is good TOML for four whole numbers, so it can only be warned of.
fn lists_decimal_commas(line: &str) -> bool {
    let setting = line.split('#').next().unwrap_or_default();
    let Some((key, list)) = setting.split_once('=') else {
        return false;
    };
    let takes_fractions = ["filter_taps", "es_n0_db"].contains(&&*key.trim().to_lowercase());
    let items = || list.trim_matches([' ', '\t', '[', ']', ',']).split(", ");
    let commas = |item: &str| item.matches(',').count();
    takes_fractions
        && !list.contains('.')
        && items().count() > 1
        && items().map(commas).max() == Some(1)
}
