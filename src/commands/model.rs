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
use crate::files::vectors::VectorWriter;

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
    #[arg(short, long, value_name = "BASE", required_unless_present = "vectors")]
    output: Option<PathBuf>,
    /// Write the input beats and the expected output beats into DIR, as files for $readmemh
    #[arg(long, value_name = "DIR", conflicts_with = "float")]
    vectors: Option<PathBuf>,
    /// Write the floating-point golden model instead, unscaled, as cf32_le
    #[arg(long)]
    float: bool,
    /// Write bare samples of this type [default: the output's ending, or for a pipe cs16]
    #[arg(long, value_name = "TYPE", ignore_case = true, requires = "output")]
    sample_format: Option<SampleFormat>,
    /// Resample from the spec's `sample_rate_hz` to this rate
    #[arg(long, value_name = "HZ", value_parser = sample_rate, requires = "output")]
    sample_rate: Option<f64>,
    /// Write only the real part, as a WAV file with one channel
    #[arg(long, requires = "output")]
    real: bool,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
}

const EXAMPLE: &str = "Example:
  lutwave model examples/uf_ofdm.toml --payload LICENSE --positions -40 -o build/tx";

#[derive(Default, Serialize)]
struct Summary {
    #[serde(skip_serializing_if = "Option::is_none")]
    recording: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    vectors: Option<String>,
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
    let mut writer = (args.output.as_ref())
        .map(|base| RecordingWriter::create_with(&mut outputs, base, &spec, options))
        .transpose()?;
    let mut vectors = (args.vectors.as_ref())
        .map(|folder| VectorWriter::create(&mut outputs, folder, &spec))
        .transpose()?;
    let mut summary = Summary {
        recording: writer.as_ref().map(|one| one.path().display().to_string()),
        vectors: args.vectors.map(|folder| folder.display().to_string()),
        scale: plan.as_ref().map_or(1.0, Plan::scale),
        ..Summary::default()
    };
    if let Some(plan) = &plan {
        record_codes(plan, &mut source, &mut writer, &mut vectors, &mut summary)?;
    } else if let Some(writer) = &mut writer {
        record_floats(&spec, &mut source, writer, &mut summary)?;
    }
    if let Some(writer) = writer {
        writer.warning().into_iter().for_each(console::warn);
        writer.finish(&source.notes(summary.scale))?;
    }
    if let Some(vectors) = vectors {
        vectors.finish(&mut outputs)?;
    }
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
    writer: &mut Option<RecordingWriter>,
    vectors: &mut Option<VectorWriter>,
    summary: &mut Summary,
) -> Result<()> {
    let mut model = Model::new(plan);
    for symbol in source {
        let symbol = symbol?;
        let samples = model.tagged(&symbol);
        if let Some(writer) = writer {
            writer.write_codes(samples.iter().map(|sample| (sample.i, sample.q)))?;
        }
        if let Some(vectors) = vectors {
            vectors.write(&symbol, &samples)?;
        }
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
        let places = self.recording.iter().chain(&self.vectors);
        let places = places.cloned().collect::<Vec<_>>().join(" and ");
        write!(f, "{places}: {symbols}, {} samples", self.samples)?;
        match self.saturated {
            0 => Ok(()),
            saturated => write!(f, ", {saturated} of them saturated"),
        }
    }
}
