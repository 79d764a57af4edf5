//! The fields of a `.sigmf-meta` file that decide how its samples are read.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use lutwave_spec::settings::excerpt;
use serde::Deserialize;
use serde_json::Value;

use super::captures::{CaptureFields, Captures};
use super::fields::{count, field, positive, whole};
use crate::files::recording::datatype::Datatype;
use crate::files::recording::notes::Notes;
use crate::files::{Input, error_at, text};

const MAX_BYTES: usize = 16 << 20;

pub struct Metadata {
    pub path: PathBuf,
    pub datatype: Datatype,
    pub sample_rate_hz: Option<f64>,
    /// The name of the samples' file, if it is not the usual one.
    pub dataset: Option<String>,
    pub is_metadata_only: bool,
    pub captures: Captures,
    pub trailing_bytes: u64,
    pub sha512: Option<String>,
    pub notes: Notes,
    /// The text of the spec that lutwave made the recording from.
    pub spec: Option<String>,
    pub warnings: Vec<String>,
}

/// Annotations can be many, and are not kept.
#[derive(Deserialize)]
#[serde(expecting = "an object with a `global` field")]
struct Document {
    global: Value,
    captures: Option<Vec<CaptureFields>>,
}

impl Metadata {
    pub fn read(input: Input) -> Result<Self> {
        let (path, name, mut warnings) = (input.path().to_owned(), input.name(), Vec::new());
        let text = text::read_from(input, MAX_BYTES, &mut warnings)?;
        if text.trim().is_empty() {
            return Err(error_at(&path, None, "the file is empty"));
        }
        let document: Document = serde_json::from_str(&text).map_err(|error| {
            let line = text.lines().nth(error.line().saturating_sub(1));
            let line = excerpt(line.unwrap_or_default());
            let message = format!("`{line}` is not SigMF's JSON: {error}");
            error_at(&path, Some(error.line()), message)
        })?;
        warnings.extend(unknown_rules(&document.global).map(|rule| {
            format!("{name}: {rule}, which lutwave does not know, so the samples may be misread")
        }));
        Self::check(path, &document, warnings).context(name)
    }

    fn check(path: PathBuf, document: &Document, warnings: Vec<String>) -> Result<Self> {
        let Document { global, captures } = document;
        let whole_number = |key| count(key, &global[key]);
        let channels = whole_number("core:num_channels")?.unwrap_or(1);
        ensure!(
            channels == 1,
            "`core:num_channels` is {channels}, but must be 1"
        );
        let offset = whole_number("core:offset")?.unwrap_or(0);
        Ok(Self {
            path,
            datatype: datatype(&global["core:datatype"])?,
            sample_rate_hz: positive("core:sample_rate", &global["core:sample_rate"])?,
            dataset: dataset(&global["core:dataset"])?,
            is_metadata_only: global["core:metadata_only"] == true,
            captures: Captures::new(captures.as_deref().unwrap_or_default(), offset)?,
            trailing_bytes: whole_number("core:trailing_bytes")?.unwrap_or(0),
            sha512: global["core:sha512"].as_str().map(|hex| hex.trim().into()),
            notes: notes(global)?,
            spec: global["lutwave:spec"].as_str().map(String::from),
            warnings,
        })
    }
}

/// What a reader is required to know, beyond version 1 of SigMF.
fn unknown_rules(global: &Value) -> impl Iterator<Item = String> {
    const MOST_NAMED: usize = 5;
    let extensions = global["core:extensions"].as_array().into_iter().flatten();
    let required = extensions.filter(|e| e["optional"] == false && e["name"] != "lutwave");
    let extensions = required.take(MOST_NAMED).map(|extension| {
        let name = excerpt(&extension["name"].to_string());
        format!("`core:extensions` makes the extension {name} required")
    });
    let major = |version: &str| version.split('.').next()?.parse::<u32>().ok();
    let major = global["core:version"].as_str().and_then(major);
    let later = major.filter(|major| *major > 1);
    extensions.chain(later.map(|major| format!("`core:version` is SigMF {major}")))
}

fn notes(global: &Value) -> Result<Notes> {
    let (key, positions) = ("lutwave:positions", &global["lutwave:positions"]);
    let position = |k: &Value| whole(k).filter(|k| k.abs() < 32768.0).map(|k| k as i32);
    let list = |list: &Value| list.as_array()?.iter().map(position).collect();
    Ok(Notes {
        scale: positive("lutwave:scale", &global["lutwave:scale"])?,
        payload_bytes: count("lutwave:payload_bytes", &global["lutwave:payload_bytes"])?,
        positions: field(key, positions, "a list of positions", list)?,
        format: count("lutwave:format", &global["lutwave:format"])?,
    })
}

fn datatype(value: &Value) -> Result<Datatype> {
    let read = |value: &Value| Datatype::parse(value.as_str()?);
    match field("core:datatype", value, Datatype::KNOWN, read)? {
        Some(datatype) => Ok(datatype),
        None => bail!("`core:datatype` is missing from `global`"),
    }
}

fn dataset(value: &Value) -> Result<Option<String>> {
    let is_bare = |name: &&str| !["", "-"].contains(name) && !name.contains(['/', '\\']);
    let read = |value: &Value| value.as_str().filter(is_bare).map(String::from);
    field(
        "core:dataset",
        value,
        "the name of a file in the same folder",
        read,
    )
}
