//! The metadata that lutwave writes.

use anyhow::Result;
use lutwave_spec::Spec;
use serde_json::{Value, json};

use crate::files::recording::notes::Notes;

pub fn describe(
    spec: &Spec,
    datatype: &str,
    sample_rate_hz: Option<f64>,
    notes: &Notes,
) -> Result<Value> {
    let (waveform, version) = (spec.waveform(), env!("CARGO_PKG_VERSION"));
    let mut global = serde_json::to_value(notes)?;
    global["core:version"] = json!("1.2.0");
    global["core:datatype"] = json!(datatype);
    if let Some(rate) = sample_rate_hz {
        global["core:sample_rate"] = json!(rate);
    }
    let (name, kind, modulation) = (spec.name(), waveform.kind, waveform.modulation);
    global["core:description"] = json!(format!("{name}: {kind}, {modulation}"));
    global["core:recorder"] = json!(format!("lutwave {version}"));
    global["core:extensions"] = json!([{"name": "lutwave", "version": version, "optional": true}]);
    global["lutwave:spec"] = json!(spec.text());
    let captures = json!([{"core:sample_start": 0}]);
    Ok(json!({"global": global, "captures": captures, "annotations": []}))
}
