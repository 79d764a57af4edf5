//! Streams the samples of a recording, lutwave's or another tool's.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use lutwave_golden::Spec;
use num_complex::Complex64;

use super::metadata::Metadata;
use super::{DATA, META, Notes, PAIR};
use crate::files::{cannot_read, error_at, open};

pub struct RecordingReader {
    metadata: Metadata,
    meta_path: PathBuf,
    data_path: PathBuf,
    data: BufReader<File>,
    samples: u64,
    taken: u64,
}

impl RecordingReader {
    /// Opens the recording with this base name, or with this as either of its files.
    pub fn open(path: &Path) -> Result<Self> {
        let meta_path = find(path, META);
        let is_archive = path.extension().is_some_and(|given| given == "sigmf");
        let advice = "is an archive; unpack it with `tar -xf`, and give the .sigmf-meta file";
        ensure!(
            !is_archive || meta_path.exists(),
            "{} {advice}",
            path.display()
        );
        let metadata = Metadata::load(&meta_path)?;
        let data_path = match &metadata.dataset {
            Some(name) => meta_path.with_file_name(name),
            None => find(path, DATA),
        };
        let mut file = open(&data_path)?;
        let length = file.seek(SeekFrom::End(0));
        let length = length.with_context(|| cannot_read(&data_path))?;
        let start = file.seek(SeekFrom::Start(metadata.header_bytes));
        start.with_context(|| cannot_read(&data_path))?;
        Ok(Self {
            samples: count_samples(&data_path, length, &metadata)?,
            data: BufReader::with_capacity(1 << 16, file),
            metadata,
            meta_path,
            data_path,
            taken: 0,
        })
    }

    /// The metadata's file and the samples' file.
    pub fn paths(&self) -> [&Path; 2] {
        [&self.meta_path, &self.data_path]
    }

    /// The spec that lutwave made the recording from, if it is there and legal.
    pub fn spec(&self) -> Option<Spec> {
        Spec::parse(self.metadata.spec.as_ref()?).ok()
    }

    /// How many samples the whole recording has: one or more.
    pub fn samples(&self) -> u64 {
        self.samples
    }

    pub fn is_float(&self) -> bool {
        self.metadata.datatype.is_float()
    }

    pub fn sample_rate_hz(&self) -> Option<f64> {
        self.metadata.sample_rate_hz
    }

    pub fn notes(&self) -> &Notes {
        &self.metadata.notes
    }

    /// The next `count` samples, or fewer at the end. Integer codes are not rescaled.
    pub fn read(&mut self, count: usize) -> Result<Vec<Complex64>> {
        let datatype = self.metadata.datatype;
        let count = (count as u64).min(self.samples - self.taken);
        let mut bytes = vec![0; count as usize * datatype.size()];
        let read = self.data.read_exact(&mut bytes);
        read.with_context(|| cannot_read(&self.data_path))?;
        let samples = bytes.chunks_exact(datatype.size());
        let samples: Vec<_> = samples.map(|sample| datatype.decode(sample)).collect();
        if let Some(index) = samples.iter().position(|sample| !is_usable(sample)) {
            let index = self.taken + index as u64;
            let message =
                format!("sample {index} is not a number, or is huge; is `core:datatype` right?");
            return Err(error_at(&self.data_path, None, message));
        }
        self.taken += count;
        Ok(samples)
    }
}

/// Past the range of `cf32`, a receiver's sums of squares overflow.
fn is_usable(sample: &Complex64) -> bool {
    (sample.re as f32).is_finite() && (sample.im as f32).is_finite()
}

/// Files that have passed through Windows may have their extensions in capitals.
fn find(base: &Path, extension: &str) -> PathBuf {
    let capitals = PAIR.member(base, &extension.to_ascii_uppercase());
    let usual = PAIR.member(base, extension);
    match !usual.exists() && capitals.exists() {
        true => capitals,
        false => usual,
    }
}

fn count_samples(path: &Path, length: u64, metadata: &Metadata) -> Result<u64> {
    let bytes = length.saturating_sub(metadata.header_bytes + metadata.trailing_bytes);
    let (size, path) = (metadata.datatype.size() as u64, path.display());
    ensure!(bytes > 0, "{path} holds no samples");
    ensure!(
        bytes.is_multiple_of(size),
        "{path}: {bytes} bytes are no whole number of {size}-byte samples; the file is cut short, \
         or `core:datatype` is wrong"
    );
    Ok(bytes / size)
}
