//! Streams samples to a recording.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use lutwave_link::sync::Resampler;
use lutwave_spec::Spec;
use num_complex::Complex64;

use super::bare::{CORE_FULL_SCALE, SampleFormat};
use super::datatype::Datatype;
use super::ending::Ending;
use super::notes::Notes;
use super::{sigmf, wav};
use crate::files::is_stream;
use crate::files::output::{OutputFile, Outputs};

/// Resampling keeps the frequencies within this part of the lower rate from DC.
const KEPT_BAND: f64 = 0.47;
/// Rounding is about 26 dB below a signal whose peaks reach this many steps.
const FEWEST_STEPS: f64 = 16.0;

#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct WriteOptions {
    /// The samples are the golden model's floats, not a core's codes.
    pub golden: bool,
    /// Writes bare samples of this type, whatever the name ends in.
    pub sample_format: Option<SampleFormat>,
    /// Resamples from the spec's rate to this one. A spec with no rate is taken to have it.
    pub sample_rate_hz: Option<f64>,
    /// Writes only the real part, as a WAV file with one channel.
    pub real: bool,
}

/// What describes the samples.
enum Container {
    Sigmf(OutputFile),
    /// With its sample rate.
    Wav(f64),
    Bare,
}

pub struct RecordingWriter {
    spec: Spec,
    golden: bool,
    path: PathBuf,
    data: OutputFile,
    container: Container,
    datatype: Datatype,
    sample_rate_hz: Option<f64>,
    resampler: Option<Resampler>,
    bytes: Vec<u8>,
    written: u64,
    largest_code: u16,
}

impl RecordingWriter {
    /// Starts a recording of a core's codes. `path` is a stream, a name that ends in `.wav` or in a
    /// [`SampleFormat`], or else the base name of SigMF's files.
    pub fn create(outputs: &mut Outputs, path: &Path, spec: &Spec) -> Result<Self> {
        Self::create_with(outputs, path, spec, WriteOptions::default())
    }

    pub fn create_with(
        outputs: &mut Outputs,
        path: &Path,
        spec: &Spec,
        options: WriteOptions,
    ) -> Result<Self> {
        let ending = options.sample_format.map(Ending::Bare).or(Ending::of(path));
        let datatype = datatype(ending, options)?;
        let own_rate = spec.waveform().sample_rate_hz;
        let sample_rate_hz = options.sample_rate_hz.or(own_rate);
        let ratio = sample_rate_hz.zip(own_rate).map(|(new, old)| new / old);
        let resampler = ratio.filter(|&ratio| ratio != 1.0);
        let resampler = resampler.map(|ratio| Resampler::new(ratio, KEPT_BAND * ratio.min(1.0)));
        let resampler = resampler.transpose().context("--sample-rate")?;

        let (mut data, container, path) = match ending {
            Some(Ending::Wav) => {
                let message = "a WAV file states its rate, so set `sample_rate_hz` in the spec";
                let container = Container::Wav(sample_rate_hz.context(message)?);
                (outputs.create(path)?, container, path.into())
            }
            None if !is_stream(path) => {
                let [data, meta] = sigmf::PAIR.outputs(path, "recording")?;
                let data = outputs.create(&data)?;
                (data, Container::Sigmf(outputs.create(&meta)?), meta)
            }
            _ => (outputs.create(path)?, Container::Bare, path.into()),
        };
        ensure!(
            !data.is_terminal(),
            "samples are not text, and would garble the terminal; pipe them on, or name a file"
        );
        if let Container::Wav(rate) = container {
            data.write_all(&wav::header(datatype, rate, None)?)?;
        }
        Ok(Self {
            spec: spec.clone(),
            golden: options.golden,
            path,
            data,
            container,
            datatype,
            sample_rate_hz,
            resampler,
            bytes: Vec::new(),
            written: 0,
            largest_code: 0,
        })
    }

    /// The file to give a reader.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Adds samples given as I and Q.
    pub fn write_codes(&mut self, samples: impl IntoIterator<Item = (i16, i16)>) -> Result<()> {
        assert!(!self.golden);
        if self.resampler.is_none() && self.datatype == SampleFormat::Cs16.datatype() {
            self.bytes.clear();
            for (i, q) in samples {
                let parts = [i.to_le_bytes(), q.to_le_bytes()];
                self.bytes.extend_from_slice(parts.as_flattened());
            }
            return self.write_bytes();
        }
        let step = self.datatype.full_scale() / CORE_FULL_SCALE;
        let scaled = |(i, q): (i16, i16)| {
            self.largest_code = self
                .largest_code
                .max(i.unsigned_abs().max(q.unsigned_abs()));
            Complex64::new(i.into(), q.into()) * step
        };
        let samples: Vec<_> = samples.into_iter().map(scaled).collect();
        self.write(&samples)
    }

    pub fn write_floats(&mut self, samples: &[Complex64]) -> Result<()> {
        assert!(self.golden);
        self.write(samples)
    }

    /// Says so if the samples so far are too weak for the few bits that they are written with.
    pub fn warning(&self) -> Option<String> {
        let steps = f64::from(self.largest_code) * self.datatype.full_scale() / CORE_FULL_SCALE;
        let is_coarse = self.datatype.size() == 2 && !self.datatype.is_real();
        (is_coarse && steps < FEWEST_STEPS).then(|| {
            format!(
                "{}: the peaks reach only {steps:.0} of the 127 steps that 8 bits have; set \
                 `level_dbfs` in the spec for a stronger signal",
                self.path.display()
            )
        })
    }

    /// Writes the metadata. The recording is in place once its [`Outputs`] are committed.
    pub fn finish(mut self, notes: &Notes) -> Result<()> {
        self.resampler.iter_mut().for_each(Resampler::finish);
        self.write(&[])?;
        match self.container {
            Container::Sigmf(mut meta) => {
                let datatype = if self.golden { "cf32_le" } else { "ci16_le" };
                let text = sigmf::describe(&self.spec, datatype, self.sample_rate_hz, notes)?;
                writeln!(meta, "{text:#}")?;
                meta.finish()?;
            }
            Container::Wav(rate) if !is_stream(&self.path) => {
                self.data.rewind()?;
                (self.data).write_all(&wav::header(self.datatype, rate, Some(self.written))?)?;
            }
            _ => {}
        }
        self.data.finish()
    }

    fn write(&mut self, samples: &[Complex64]) -> Result<()> {
        let Some(resampler) = &mut self.resampler else {
            return self.write_samples(samples);
        };
        resampler.push(samples);
        while let Some(piece) = self.resampler.as_mut().and_then(Resampler::pop) {
            self.write_samples(&piece)?;
        }
        Ok(())
    }

    fn write_samples(&mut self, samples: &[Complex64]) -> Result<()> {
        self.bytes.clear();
        for &sample in samples {
            self.datatype.encode(sample, &mut self.bytes);
        }
        self.write_bytes()
    }

    fn write_bytes(&mut self) -> Result<()> {
        self.written += self.bytes.len() as u64;
        Ok(self.data.write_all(&self.bytes)?)
    }
}

fn datatype(ending: Option<Ending>, options: WriteOptions) -> Result<Datatype> {
    ensure!(
        !options.real || ending == Some(Ending::Wav),
        "only a WAV file can hold a real signal, so name one that ends in .wav"
    );
    let format = match (ending, options.golden) {
        (Some(Ending::Bare(format)), false) => format,
        (Some(Ending::Bare(SampleFormat::Cf32) | Ending::Wav) | None, true) => SampleFormat::Cf32,
        (Some(Ending::Bare(_)), true) => {
            bail!("the golden model has no scale, so it cannot be written as integers; write .cf32")
        }
        (Some(Ending::Wav) | None, false) => SampleFormat::Cs16,
    };
    Ok(format.datatype().with_real(options.real))
}
