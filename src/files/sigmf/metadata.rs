//! The fields of a `.sigmf-meta` file that decide how its samples are read.

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use lutwave_golden::settings::excerpt;
use serde::Deserialize;
use serde_json::Value;

use super::Notes;
use super::datatype::Datatype;
use crate::files::{error_at, text};

const MAX_BYTES: usize = 16 << 20;

pub(super) struct Metadata {
    pub datatype: Datatype,
    pub sample_rate_hz: Option<f64>,
    /// The name of the samples' file, if it is not the usual one.
    pub dataset: Option<String>,
    pub header_bytes: u64,
    pub trailing_bytes: u64,
    pub notes: Notes,
    /// The text of the spec that lutwave made the recording from.
    pub spec: Option<String>,
}

/// Annotations can be many, and are not kept.
#[derive(Deserialize)]
#[serde(expecting = "an object with a `global` field")]
struct Document {
    global: Value,
    captures: Option<Vec<Capture>>,
}

#[derive(Deserialize)]
#[serde(expecting = "a capture object")]
struct Capture {
    #[serde(rename = "core:header_bytes", default)]
    header_bytes: Value,
}

impl Metadata {
    pub fn load(path: &Path) -> Result<Self> {
        let text = text::read(path, MAX_BYTES)?;
        if text.trim().is_empty() {
            return Err(error_at(path, None, "the file is empty"));
        }
        let document = serde_json::from_str(&text).map_err(|error| {
            let line = text.lines().nth(error.line().saturating_sub(1));
            let line = excerpt(line.unwrap_or_default());
            let message = format!("`{line}` is not SigMF's JSON: {error}");
            error_at(path, Some(error.line()), message)
        })?;
        Self::check(&document).with_context(|| path.display().to_string())
    }

    fn check(Document { global, captures }: &Document) -> Result<Self> {
        let channels = count("core:num_channels", &global["core:num_channels"])?.unwrap_or(1);
        ensure!(
            channels == 1,
            "`core:num_channels` is {channels}, but must be 1"
        );
        let headers = captures.iter().flatten();
        let headers =
            headers.map(|c| Ok(count("core:header_bytes", &c.header_bytes)?.unwrap_or(0)));
        let headers: Vec<u64> = headers.collect::<Result<_>>()?;
        let is_unbroken = headers.iter().skip(1).all(|&bytes| bytes == 0);
        ensure!(
            is_unbroken,
            "only the first capture may have `core:header_bytes`"
        );
        let trailing_bytes = count("core:trailing_bytes", &global["core:trailing_bytes"])?;
        Ok(Self {
            datatype: datatype(&global["core:datatype"])?,
            sample_rate_hz: positive("core:sample_rate", &global["core:sample_rate"])?,
            dataset: dataset(&global["core:dataset"])?,
            header_bytes: headers.first().copied().unwrap_or(0),
            trailing_bytes: trailing_bytes.unwrap_or(0),
            notes: notes(global)?,
            spec: global["lutwave:spec"].as_str().map(String::from),
        })
    }
}

fn notes(global: &Value) -> Result<Notes> {
    let (key, positions) = ("lutwave:positions", &global["lutwave:positions"]);
    let position = |k: &Value| whole(k).filter(|k| k.abs() < 32768.0).map(|k| k as i32);
    let list = |list: &Value| list.as_array()?.iter().map(position).collect();
    Ok(Notes {
        scale: positive("lutwave:scale", &global["lutwave:scale"])?,
        payload_bytes: count("lutwave:payload_bytes", &global["lutwave:payload_bytes"])?,
        positions: field(key, positions, "a list of positions", list)?,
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
    let is_bare = |name: &&str| !name.is_empty() && !name.contains(['/', '\\']);
    let read = |value: &Value| value.as_str().filter(is_bare).map(String::from);
    field(
        "core:dataset",
        value,
        "the name of a file in the same folder",
        read,
    )
}

fn positive(key: &str, value: &Value) -> Result<Option<f64>> {
    let read = |value: &Value| number(value).filter(|number| *number > 0.0);
    field(key, value, "a number above 0", read)
}

fn count(key: &str, value: &Value) -> Result<Option<u64>> {
    let read = |value: &Value| whole(value).filter(|count| (0.0..1e15).contains(count));
    Ok(field(key, value, "a whole number, 0 or more", read)?.map(|count| count as u64))
}

fn whole(value: &Value) -> Option<f64> {
    number(value).filter(|number| number.fract() == 0.0)
}

fn number(value: &Value) -> Option<f64> {
    let number = value.as_f64().or_else(|| value.as_str()?.parse().ok());
    number.filter(|number| number.is_finite())
}

/// An optional field, which must be what `read` accepts if it is there.
fn field<'a, T>(
    key: &str,
    value: &'a Value,
    wanted: &str,
    read: impl FnOnce(&'a Value) -> Option<T>,
) -> Result<Option<T>> {
    let shown = || excerpt(&value.to_string());
    let checked =
        || read(value).ok_or_else(|| anyhow!("`{key}` is {}, but must be {wanted}", shown()));
    (!value.is_null()).then(checked).transpose()
}
