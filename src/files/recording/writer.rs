//! Streams samples to a recording.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use lutwave_spec::Spec;
use num_complex::Complex64;

use super::notes::Notes;
use super::sigmf;
use crate::files::is_stream;
use crate::files::output::{OutputFile, Outputs};

#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct WriteOptions {
    /// The samples are the golden model's floats, not a core's codes.
    pub golden: bool,
}

pub struct RecordingWriter {
    spec: Spec,
    options: WriteOptions,
    path: PathBuf,
    data: OutputFile,
    /// A stream takes the bare samples.
    meta: Option<OutputFile>,
    bytes: Vec<u8>,
}

impl RecordingWriter {
    /// Starts a recording of a core's codes. `path` is the base name of SigMF's files, or a stream.
    pub fn create(outputs: &mut Outputs, path: &Path, spec: &Spec) -> Result<Self> {
        Self::create_with(outputs, path, spec, WriteOptions::default())
    }

    pub fn create_with(
        outputs: &mut Outputs,
        path: &Path,
        spec: &Spec,
        options: WriteOptions,
    ) -> Result<Self> {
        let (data, meta, path) = if is_stream(path) {
            (outputs.create(path)?, None, path.into())
        } else {
            let [data, meta] = sigmf::PAIR.outputs(path, "recording")?;
            (outputs.create(&data)?, Some(outputs.create(&meta)?), meta)
        };
        ensure!(
            !data.is_terminal(),
            "samples are not text, and would garble the terminal; pipe them on, or name a file"
        );
        Ok(Self {
            spec: spec.clone(),
            options,
            path,
            data,
            meta,
            bytes: Vec::new(),
        })
    }

    /// The file to give a reader.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Adds samples given as I and Q.
    pub fn write_codes(&mut self, samples: impl IntoIterator<Item = (i16, i16)>) -> Result<()> {
        assert!(!self.options.golden);
        let pack = |(i, q): (i16, i16)| [i.to_le_bytes(), q.to_le_bytes()];
        self.write(samples.into_iter().map(pack))
    }

    pub fn write_floats(&mut self, samples: &[Complex64]) -> Result<()> {
        assert!(self.options.golden);
        let pack = |sample: &Complex64| [sample.re, sample.im].map(|x| (x as f32).to_le_bytes());
        self.write(samples.iter().map(pack))
    }

    /// Writes the metadata. The recording is in place once its [`Outputs`] are committed.
    pub fn finish(self, notes: &Notes) -> Result<()> {
        self.data.finish()?;
        let Some(mut meta) = self.meta else {
            return Ok(());
        };
        let datatype = if self.options.golden {
            "cf32_le"
        } else {
            "ci16_le"
        };
        writeln!(meta, "{:#}", sigmf::describe(&self.spec, datatype, notes)?)?;
        meta.finish()
    }

    fn write<const N: usize>(&mut self, samples: impl Iterator<Item = [[u8; N]; 2]>) -> Result<()> {
        self.bytes.clear();
        samples.for_each(|sample| self.bytes.extend_from_slice(sample.as_flattened()));
        Ok(self.data.write_all(&self.bytes)?)
    }
}
