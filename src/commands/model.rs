//! `lutwave model`

use std::fmt;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::ArgGroup;
use lutwave_golden::Modulator;
use lutwave_hdl::Plan;
use lutwave_sim::Model;
use lutwave_spec::Spec;
use serde::Serialize;

use super::input::{InputArgs, Source};
use super::values::sample_rate;
use crate::console;
use crate::files::output::Outputs;
use crate::files::recording::{RecordingWriter, SampleFormat, WriteOptions};
use crate::files::spec::{load_spec, plan};

/// Compute the core's output, bit for bit, as a recording
#[derive(clap::Args)]
#[command(after_help = EXAMPLE, group = ArgGroup::new("source").required(true))]
pub struct Args {
    /// The spec (TOML)
    spec: PathBuf,
    #[command(flatten)]
    input: InputArgs,
    /// Write BASE.sigmf-data and BASE.sigmf-meta, or the one file if it ends in .wav, .cu8, .cs8,
    /// .cs16 or .cf32. A pipe, a device or `-` gets the bare samples
    #[arg(short, long, value_name = "BASE")]
    output: PathBuf,
    /// Write the floating-point golden model instead, unscaled, as cf32_le
    #[arg(long)]
    float: bool,
    /// Write bare samples of this type [default: the output's ending, or for a pipe cs16]
    #[arg(long, value_name = "TYPE", ignore_case = true)]
    sample_format: Option<SampleFormat>,
    /// Resample from the spec's `sample_rate_hz` to this rate
    #[arg(long, value_name = "HZ", value_parser = sample_rate)]
    sample_rate: Option<f64>,
    /// Write only the real part, as a WAV file with one channel
    #[arg(long)]
    real: bool,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
}

const EXAMPLE: &str = "Example:
  lutwave model examples/uf_ofdm.toml --payload LICENSE --positions -40 -o build/tx";

#[derive(Default, Serialize)]
struct Summary {
    recording: String,
    /// The value of a tone of amplitude 1.
    scale: f64,
    symbols: u64,
    samples: u64,
    saturated: u64,
}

pub fn run(args: Args) -> Result<()> {
    let spec = load_spec(&args.spec)?;
    let plan = (!args.float).then(|| plan(&args.spec, &spec)).transpose()?;
    let mut source = (args.input.open(&spec)?).context("give --input or --payload")?;
    let mut outputs = Outputs::sparing(args.input.path().into_iter().chain([&*args.spec]));
    let options = WriteOptions {
        golden: args.float,
        sample_format: args.sample_format,
        sample_rate_hz: args.sample_rate,
        real: args.real,
    };
    let mut writer = RecordingWriter::create_with(&mut outputs, &args.output, &spec, options)?;
    let mut summary = Summary {
        recording: writer.path().display().to_string(),
        scale: plan.as_ref().map_or(1.0, Plan::scale),
        ..Summary::default()
    };
    match &plan {
        Some(plan) => record_codes(plan, &mut source, &mut writer, &mut summary)?,
        None => record_floats(&spec, &mut source, &mut writer, &mut summary)?,
    }
    writer.warning().into_iter().for_each(console::warn);
    writer.finish(&source.notes(summary.scale))?;
    outputs.commit()?;
    drop(source);
    match args.json {
        true => console::print_json(&summary),
        false => console::print(summary),
    }
}

fn record_codes(
    plan: &Plan,
    source: &mut Source,
    writer: &mut RecordingWriter,
    summary: &mut Summary,
) -> Result<()> {
    let mut model = Model::new(plan);
    for symbol in source {
        let samples = model.tagged(&symbol?);
        writer.write_codes(samples.iter().map(|sample| (sample.i, sample.q)))?;
        summary.count_symbol(samples.len());
        summary.saturated += samples.iter().filter(|sample| sample.saturated).count() as u64;
    }
    Ok(())
}

fn record_floats(
    spec: &Spec,
    source: &mut Source,
    writer: &mut RecordingWriter,
    summary: &mut Summary,
) -> Result<()> {
    let mut modulator = Modulator::new(spec);
    for symbol in source {
        let samples = modulator.tagged(&symbol?);
        writer.write_floats(&samples)?;
        summary.count_symbol(samples.len());
    }
    Ok(())
}

impl Summary {
    fn count_symbol(&mut self, samples: usize) {
        self.symbols += 1;
        self.samples += samples as u64;
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let symbols = console::counted(self.symbols, "symbol");
        write!(f, "{}: {symbols}, {} samples", self.recording, self.samples)?;
        match self.saturated {
            0 => Ok(()),
            saturated => write!(f, ", {saturated} of them saturated"),
        }
    }
}
