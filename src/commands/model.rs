//! `lutwave model`

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::ArgGroup;
use lutwave_golden::Modulator;
use serde::Serialize;

use super::input::InputArgs;
use crate::console;
use crate::files::output::Outputs;
use crate::files::sigmf::{Format, RecordingWriter};
use crate::files::spec::load_spec;

/// Compute the core's output, bit for bit, as a SigMF recording
#[derive(clap::Args)]
#[command(after_help = EXAMPLE, group = ArgGroup::new("source").required(true))]
pub struct Args {
    /// The spec (TOML)
    spec: PathBuf,
    #[command(flatten)]
    input: InputArgs,
    /// Write BASE.sigmf-data and BASE.sigmf-meta
    #[arg(short, long, value_name = "BASE")]
    output: PathBuf,
    /// Write the floating-point golden model instead, unscaled, as cf32_le
    #[arg(long)]
    float: bool,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
}

const EXAMPLE: &str = "Example:
  lutwave model examples/uf_ofdm.toml --payload LICENSE --positions -40 -o build/tx";

#[derive(Default, Serialize)]
struct Summary {
    recording: String,
    symbols: u64,
    samples: u64,
    saturated: u64,
}

pub fn run(args: Args) -> Result<()> {
    let spec = load_spec(&args.spec)?;
    let mut source = (args.input.open(&spec)?).context("give --input or --payload")?;
    let mut outputs = Outputs::sparing(args.input.path().into_iter().chain([&*args.spec]));
    anyhow::ensure!(args.float, "only --float is available");
    let mut writer = RecordingWriter::create(&mut outputs, &args.output, Format::Floats)?;
    let mut summary = Summary::default();
    let mut modulator = Modulator::new(&spec);
    for symbol in source.by_ref() {
        let samples = modulator.symbol(&symbol?);
        writer.write_floats(&samples)?;
        summary.symbols += 1;
    }
    writer.finish(&spec, &source.notes(1.0))?;
    outputs.commit()?;
    match args.json {
        true => console::print_json(&summary),
        false => Ok(()),
    }
}
