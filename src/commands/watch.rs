//! Inputs that show their progress and their warnings on the terminal while they are read.

use std::ops::Deref;
use std::path::Path;

use anyhow::Result;
use lutwave_spec::Waveform;
use num_complex::Complex64;

use super::values::sample_rate;
use crate::console::{self, Progress};
use crate::files::Input;
use crate::files::recording::{ReadOptions, RecordingReader, SampleFormat};

/// Opens a file that may be long.
pub fn input(path: &Path) -> Result<Input> {
    Ok(watched(Input::open(path)?))
}

/// The same, with its length, for which a pipe is first read to its end.
pub fn measured_input(path: &Path) -> Result<(Input, u64)> {
    let (input, length) = Input::open(path)?.measured()?;
    Ok((watched(input), length))
}

fn watched(input: Input) -> Input {
    let progress = progress(&input.name(), input.length());
    input.through(|input| progress.counting(input))
}

fn progress(name: &str, total: Option<u64>) -> Progress {
    match total {
        Some(total) => Progress::bar(name, total),
        None => Progress::spinner(name),
    }
}

/// The options of every command that reads a recording.
#[derive(clap::Args, Default)]
pub struct RecordingArgs {
    /// How a recording of bare samples stores I and Q [default: its name's ending, or for a pipe cs16]
    #[arg(long, value_name = "TYPE", ignore_case = true)]
    sample_format: Option<SampleFormat>,
    /// The recording's samples in a second [default: what it states, else the spec's]
    #[arg(long, value_name = "HZ", value_parser = sample_rate)]
    sample_rate: Option<f64>,
}

impl RecordingArgs {
    pub fn open(&self, path: &Path) -> Result<Recording> {
        let options = ReadOptions {
            sample_format: self.sample_format,
            sample_rate_hz: self.sample_rate,
        };
        let mut reader = RecordingReader::open_with(path, options)?;
        reader.take_warnings().into_iter().for_each(console::warn);
        Ok(Recording {
            reader,
            progress: None,
        })
    }
}

pub struct Recording {
    reader: RecordingReader,
    /// Shown from the first samples to the last.
    progress: Option<Progress>,
}

impl Recording {
    /// A good count to read at a time.
    pub const CHUNK_SAMPLES: usize = 1 << 14;

    /// Its sample rate over the waveform's. They are taken to be equal unless both are known.
    pub fn rate_ratio(&self, waveform: &Waveform) -> f64 {
        let rates = self.sample_rate_hz().zip(waveform.sample_rate_hz);
        rates.map_or(1.0, |(own, sent)| own / sent)
    }

    /// The next `count` samples, or fewer at the end.
    pub fn read(&mut self, count: usize) -> Result<Vec<Complex64>> {
        let reader = &mut self.reader;
        let start = || progress(&reader.name(), reader.samples());
        let progress = self.progress.take().unwrap_or_else(start);
        let samples = reader.read(count)?;
        progress.advance(samples.len() as u64);
        self.progress = (samples.len() == count).then_some(progress);
        reader.take_warnings().into_iter().for_each(console::warn);
        Ok(samples)
    }
}

impl Deref for Recording {
    type Target = RecordingReader;

    fn deref(&self) -> &RecordingReader {
        &self.reader
    }
}
