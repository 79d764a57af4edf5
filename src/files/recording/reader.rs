//! Streams the samples of a recording, lutwave's or another tool's.

use std::io::{BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result, bail};
use lutwave_spec::Spec;
use num_complex::Complex64;

use super::bare::{self, SampleFormat};
use super::dataset::Dataset;
use super::ending::Ending;
use super::notes::Notes;
use super::signature::{HEAD_BYTES, Signature};
use super::{sigmf, wav};
use crate::files::{Input, cannot_read, error_at, input_name, is_stream};

/// What a user says of a recording that does not describe itself.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    pub sample_format: Option<SampleFormat>,
    /// Replaces any rate that the recording states.
    pub sample_rate_hz: Option<f64>,
}

pub struct RecordingReader {
    dataset: Dataset,
    bytes: Vec<u8>,
    taken: u64,
    has_ended: bool,
}

impl RecordingReader {
    /// Opens a SigMF recording, by its base name or either of its files; an archive; a WAV file; a
    /// file of bare samples; or a pipe.
    pub fn open(path: &Path) -> Result<Self> {
        Self::open_with(path, ReadOptions::default())
    }

    pub fn open_with(path: &Path, options: ReadOptions) -> Result<Self> {
        let mut dataset = open_dataset(path, options)?;
        let rates = dataset.sample_rate_hz.zip(options.sample_rate_hz);
        if let Some((stated, given)) = rates.filter(|(stated, given)| stated != given) {
            let name = input_name(&dataset.paths[0]);
            let warning = format!("{name} states {stated} Hz, and is read as {given} Hz");
            dataset.warnings.push(warning);
        }
        dataset.sample_rate_hz = options.sample_rate_hz.or(dataset.sample_rate_hz);
        // Lets a caller ask for a few samples at a time.
        dataset.bytes = dataset.bytes.through(BufReader::new);
        let reader = Self {
            dataset,
            bytes: Vec::new(),
            taken: 0,
            has_ended: false,
        };
        match reader.samples() {
            Some(0) => bail!("{} holds no samples", reader.name()),
            _ => Ok(reader),
        }
    }

    /// The metadata's file and the samples' file, which may be one.
    pub fn paths(&self) -> [&Path; 2] {
        self.dataset.paths.each_ref().map(|path| path.as_path())
    }

    /// What messages call the samples.
    pub fn name(&self) -> String {
        self.dataset.bytes.name()
    }

    /// The spec that lutwave made the recording from, if it is there and legal.
    pub fn spec(&self) -> Option<Spec> {
        Spec::parse(self.dataset.spec.as_ref()?).ok()
    }

    /// How many samples the whole recording has: one or more. A pipe tells only once it has ended.
    pub fn samples(&self) -> Option<u64> {
        let size = self.dataset.datatype.size() as u64;
        let stated = self.dataset.length.map(|length| length / size);
        self.has_ended.then_some(self.taken).or(stated)
    }

    /// The value that one output code of a core has here, if `model` wrote the recording.
    /// There is none for the golden model's units, in which a tone of amplitude 1 is 1.
    pub fn core_code(&self) -> Option<f64> {
        self.dataset.core_code
    }

    pub fn sample_rate_hz(&self) -> Option<f64> {
        self.dataset.sample_rate_hz
    }

    /// Whether the samples have no Q, as in a WAV file with one channel.
    pub fn is_real(&self) -> bool {
        self.dataset.datatype.is_real()
    }

    pub fn notes(&self) -> &Notes {
        &self.dataset.notes
    }

    /// What has been found amiss since the last call. Some faults show only at the end.
    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.dataset.warnings)
    }

    /// The next `count` samples, or fewer at the end. Integer codes are not rescaled.
    pub fn read(&mut self, count: usize) -> Result<Vec<Complex64>> {
        if self.has_ended {
            return Ok(Vec::new());
        }
        let (datatype, input) = (self.dataset.datatype, &mut self.dataset.bytes);
        let wanted = count.saturating_mul(datatype.size());
        self.bytes.clear();
        let read = input.take(wanted as u64).read_to_end(&mut self.bytes);
        read.with_context(|| cannot_read(input.path()))?;
        let samples = datatype.decode(&self.bytes);
        if let Some(index) = samples.iter().position(|sample| !is_usable(sample)) {
            let (index, source) = (self.taken + index as u64, self.dataset.datatype_source);
            let message = format!("sample {index} is not a number, or is huge; is {source} right?");
            return Err(error_at(input.path(), None, message));
        }
        self.taken += samples.len() as u64;
        if self.bytes.len() < wanted {
            self.end()?;
        }
        Ok(samples)
    }

    fn end(&mut self) -> Result<()> {
        self.has_ended = true;
        let (name, size) = (self.name(), self.dataset.datatype.size());
        if self.taken == 0 {
            bail!("{name} holds no samples");
        }
        let stated = self.dataset.length.map(|length| length / size as u64);
        if let Some(stated) = stated.filter(|&stated| stated > self.taken) {
            let taken = self.taken;
            let warning = format!("{name} is cut short: it has {taken} of its {stated} samples");
            self.dataset.warnings.push(warning);
        } else if let stray @ 1.. = self.bytes.len() % size {
            self.dataset.warnings.push(format!(
                "{name}: the last sample has {stray} of its {size} bytes, and was left out; the \
                 recording is cut short, or {} is wrong",
                self.dataset.datatype_source
            ));
        }
        Ok(())
    }
}

/// Past the range of `cf32`, a receiver's sums of squares overflow.
fn is_usable(sample: &Complex64) -> bool {
    (sample.re as f32).is_finite() && (sample.im as f32).is_finite()
}

fn open_dataset(path: &Path, options: ReadOptions) -> Result<Dataset> {
    if let Some(format) = options.sample_format {
        if sigmf::is_named(path) {
            let message = "SigMF states its own datatype, so leave --sample-format out";
            return Err(error_at(path, None, message));
        }
        return bare::open(Input::open(path)?, format.datatype(), "--sample-format");
    }
    // A name that ends as another kind's does may still be the base name of SigMF's files.
    let ending = Ending::of(path).filter(|_| path.exists());
    if ending.is_none()
        && let Some(dataset) = sigmf::open_by_name(path)?
    {
        return Ok(dataset);
    }
    let (head, input) = Input::open(path)?.peek(HEAD_BYTES)?;
    let name = input_name(path);
    match (Signature::of(&head), ending) {
        (Signature::Compressed(command), _) => {
            bail!("{name} is compressed; unpack it with `{command}`")
        }
        (Signature::Wav, _) | (_, Some(Ending::Wav)) => wav::open(input),
        (_, Some(Ending::Bare(format))) => {
            bare::open(input, format.datatype(), "the name's ending")
        }
        (Signature::Tar, None) => sigmf::open_archive(input, None),
        (Signature::Json, None) => bail!(
            "{name} is JSON, which holds no samples; give a .sigmf-meta file by its name, with \
             its samples beside it"
        ),
        (Signature::Unknown, None) if is_stream(path) => {
            let source = "the default --sample-format of cs16";
            bare::open(input, SampleFormat::Cs16.datatype(), source)
        }
        (Signature::Unknown, None) => bail!(
            "{name} has no .sigmf-meta file beside it, and is no archive or WAV file; if it holds \
             bare samples, give --sample-format"
        ),
    }
}
