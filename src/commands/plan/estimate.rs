//! `lutwave plan estimate`

use std::path::{Path, PathBuf};

use anyhow::Result;
use lutwave_link::doppler::{DopplerMeter, Doubt, MeterError, Motion};
use lutwave_link::receiver::{Analyser, Demodulator};
use lutwave_spec::Spec;
use serde::Serialize;

use crate::commands::pilots::read_pilots;
use crate::commands::watch::{Recording, RecordingArgs};
use crate::console;
use crate::files::error_at;
use crate::files::spec::load_spec;

/// Estimate a user's Doppler shift from how its pilots fade
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct Args {
    /// The spec (TOML)
    spec: PathBuf,
    /// A SigMF recording that starts on symbol 0
    #[arg(value_name = "META")]
    recording: PathBuf,
    #[command(flatten)]
    recording_args: RecordingArgs,
    /// The known symbols, as `model` reads them: at even intervals, and all at the same positions
    #[arg(long, value_name = "CSV")]
    pilots: PathBuf,
    /// Print the estimate as JSON
    #[arg(long)]
    json: bool,
}

const EXAMPLE: &str = "Example:
  lutwave plan doppler examples/plan/users.toml -o build/cell
  lutwave model build/cell.toml --input build/cell.csv -o build/cell
  lutwave plan estimate build/cell.toml build/cell.sigmf-meta --pilots build/cell.csv";

#[derive(Serialize)]
struct Summary {
    #[serde(flatten)]
    motion: Motion,
    #[serde(skip_serializing_if = "Option::is_none")]
    warning: Option<String>,
}

pub fn run(args: Args) -> Result<()> {
    let spec = load_spec(&args.spec)?;
    let recording = args.recording_args.open(&args.recording)?;
    let (motion, doubt) = measure(&spec, recording, &args.recording, &args.pilots)?;
    if args.json {
        let warning = doubt.map(|doubt| doubt.to_string());
        return console::print_json(&Summary { motion, warning });
    }
    console::print(describe(&motion))
}

pub fn describe(motion: &Motion) -> String {
    let hertz = motion
        .doppler_hz
        .map_or(String::new(), |hertz| format!(" ({hertz:.1} Hz)"));
    format!(
        "doppler = {:.4}{hertz}, from {} pilot symbols",
        motion.doppler, motion.pilots
    )
}

/// The shift in the recording at `path`. A doubt is printed as a warning too.
pub fn measure(
    spec: &Spec,
    mut recording: Recording,
    path: &Path,
    pilots_path: &Path,
) -> Result<(Motion, Option<Doubt>)> {
    let mut pilots = read_pilots(pilots_path, spec)?;
    let mut next_pilot = pilots.next().transpose()?;
    let first = next_pilot.iter().flat_map(|(_, symbol)| symbol);
    let audible = first.filter(|subband| subband.points.iter().any(|point| !point.muted));
    let positions: Vec<i32> = audible.map(|subband| subband.position).collect();
    let demodulator = Demodulator::new(Analyser::new(spec.waveform()), &positions);
    let mut demodulator = demodulator.map_err(|error| error_at(pilots_path, None, error))?;
    let mut meter = DopplerMeter::new(spec, &positions);
    let blame = |error: MeterError| match error {
        MeterError::Uneven { .. } | MeterError::Missing { .. } => {
            error_at(pilots_path, None, error)
        }
        _ => error_at(path, None, error),
    };

    let (mut number, mut has_ended) = (0, false);
    while next_pilot.is_some() && !has_ended && !meter.is_full() {
        let samples = recording.read(1 << 16)?;
        demodulator.push(&samples);
        has_ended = samples.is_empty();
        if has_ended {
            demodulator.finish();
        }
        while let Some(heard) = demodulator.pop() {
            if let Some((_, symbol)) = next_pilot.take_if(|(due, _)| *due == number) {
                meter.push(number, &symbol, &heard).map_err(blame)?;
                next_pilot = pilots.next().transpose()?;
            }
            number += 1;
        }
    }
    drop((pilots, recording));

    let (motion, doubt) = meter.estimate_with_doubt().map_err(blame)?;
    if let Some(doubt) = doubt {
        console::warn(error_at(path, None, doubt));
    }
    Ok((motion, doubt))
}
