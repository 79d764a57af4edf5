//! The options that take a mask's notches from a recording of the band.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::Result;
use lutwave_link::guards::{GuardError, Survey};
use lutwave_spec::Spec;

use crate::commands::values::within;
use crate::commands::watch::{Recording, RecordingArgs};
use crate::console;
use crate::files::error_at;

#[derive(clap::Args)]
#[command(next_help_heading = "Other transmitters")]
pub struct NotchArgs {
    /// A recording of the band, tuned to its centre. The mask gets a notch wherever it is in use
    #[arg(long, value_name = "RECORDING", group = "limits")]
    avoid: Option<PathBuf>,
    #[command(flatten)]
    recording: RecordingArgs,
    /// How far above the recording's noise a frequency must be to count as used
    #[arg(long, value_name = "DB", default_value_t = 10.0, requires = "avoid")]
    #[arg(value_parser = within(3.0, 80.0))]
    threshold_db: f64,
    /// The limit in those notches, against the spectrum's peak
    #[arg(long, value_name = "DB", default_value_t = -30.0, requires = "avoid")]
    #[arg(value_parser = within(-200.0, -1.0), allow_hyphen_values = true)]
    pub notch_db: f64,
}

/// What a recording shows.
pub struct Notches {
    pub offsets_hz: Vec<RangeInclusive<f64>>,
    /// The files that were read.
    pub inputs: Vec<PathBuf>,
}

impl NotchArgs {
    /// A recording that does not give its sample rate is taken to have that of `spec`.
    pub fn find(&self, spec: &Spec, spec_path: &Path) -> Result<Option<Notches>> {
        let Some(path) = &self.avoid else {
            return Ok(None);
        };
        let waveform = spec.waveform();
        let no_rate = || error_at(spec_path, None, GuardError::NoSampleRate);
        let own_rate = waveform.sample_rate_hz.ok_or_else(no_rate)?;
        let mut recording = self.recording.open(path)?;
        let rate = recording.sample_rate_hz().unwrap_or(own_rate);
        if rate < 0.999 * own_rate {
            let message =
                format!("it covers only {rate} Hz of the {own_rate} Hz that the core can use");
            console::warn(error_at(path, None, message));
        }
        let mut survey = Survey::new(rate, own_rate / waveform.fft_size as f64);
        loop {
            match &recording.read(Recording::CHUNK_SAMPLES)?[..] {
                [] => break,
                samples => survey.push(samples),
            }
        }
        let occupied = survey.occupied(self.threshold_db);
        Ok(Some(Notches {
            offsets_hz: occupied.map_err(|error| error_at(path, None, error))?,
            inputs: recording.paths().map(PathBuf::from).into(),
        }))
    }
}
