//! Streams samples to a recording.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use lutwave_golden::Spec;
use num_complex::Complex64;
use serde_json::json;

use super::{Notes, PAIR};
use crate::files::output::{OutputFile, Outputs};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// `ci16_le`, written with [`RecordingWriter::write_codes`].
    Codes,
    /// `cf32_le`, written with [`RecordingWriter::write_floats`].
    Floats,
}

pub struct RecordingWriter {
    format: Format,
    data: OutputFile,
    meta: OutputFile,
    meta_path: PathBuf,
    bytes: Vec<u8>,
}

impl RecordingWriter {
    pub fn create(outputs: &mut Outputs, base: &Path, format: Format) -> Result<Self> {
        let [data_path, meta_path] = PAIR.outputs(base, "recording")?;
        Ok(Self {
            format,
            data: outputs.create(&data_path)?,
            meta: outputs.create(&meta_path)?,
            meta_path,
            bytes: Vec::new(),
        })
    }

    pub fn meta_path(&self) -> &Path {
        &self.meta_path
    }

    /// Adds samples given as I and Q.
    pub fn write_codes(&mut self, samples: impl IntoIterator<Item = (i16, i16)>) -> Result<()> {
        assert_eq!(self.format, Format::Codes);
        let pack = |(i, q): (i16, i16)| [i.to_le_bytes(), q.to_le_bytes()];
        self.write(samples.into_iter().map(pack))
    }

    pub fn write_floats(&mut self, samples: &[Complex64]) -> Result<()> {
        assert_eq!(self.format, Format::Floats);
        let pack = |sample: &Complex64| [sample.re, sample.im].map(|x| (x as f32).to_le_bytes());
        self.write(samples.iter().map(pack))
    }

    /// Writes the metadata. The recording is in place once its [`Outputs`] are committed.
    pub fn finish(mut self, spec: &Spec, notes: &Notes) -> Result<()> {
        let (waveform, version) = (spec.waveform(), env!("CARGO_PKG_VERSION"));
        let mut global = serde_json::to_value(notes)?;
        global["core:version"] = json!("1.2.0");
        global["core:datatype"] = json!(match self.format {
            Format::Codes => "ci16_le",
            Format::Floats => "cf32_le",
        });
        if let Some(rate) = waveform.sample_rate_hz {
            global["core:sample_rate"] = json!(rate);
        }
        let (name, kind, modulation) = (spec.name(), waveform.kind, waveform.modulation);
        global["core:description"] = json!(format!("{name}: {kind}, {modulation}"));
        global["core:recorder"] = json!(format!("lutwave {version}"));
        global["core:extensions"] =
            json!([{"name": "lutwave", "version": version, "optional": true}]);
        global["lutwave:spec"] = json!(spec.text());
        let captures = json!([{"core:sample_start": 0}]);
        let document = json!({"global": global, "captures": captures, "annotations": []});
        writeln!(self.meta, "{document:#}")?;
        self.data.finish()?;
        self.meta.finish()
    }

    fn write<const N: usize>(&mut self, samples: impl Iterator<Item = [[u8; N]; 2]>) -> Result<()> {
        self.bytes.clear();
        samples.for_each(|sample| self.bytes.extend_from_slice(sample.as_flattened()));
        Ok(self.data.write_all(&self.bytes)?)
    }
}
