//! `lutwave sim`

mod plots;
mod report;

use std::path::PathBuf;

use anyhow::Result;
use clap::value_parser;
use lutwave_sim::Check;
use lutwave_spec::{Spec, Subband, Symbol, random_symbol, random_word};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use self::report::Report;
use super::input::InputArgs;
use super::values::within;
use crate::console::{self, Progress};
use crate::files::output::Outputs;
use crate::files::recording::{Notes, RecordingWriter};
use crate::files::spec::load_plan;

/// Run the core clock by clock, check it against both models, and measure its signal
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lutwave sim examples/uf_ofdm.toml --plots build -o build/tx")]
pub struct Args {
    /// The spec (TOML)
    spec: PathBuf,
    #[command(flatten)]
    input: InputArgs,
    /// How many random symbols to send [default: 2 to 64, by their length]
    #[arg(long, value_name = "COUNT", conflicts_with = "source")]
    #[arg(value_parser = value_parser!(u64).range(1..=1_000_000_000))]
    symbols: Option<u64>,
    /// Give the random symbols random positions, gains and bypass flags too
    #[arg(long, conflicts_with_all = ["source", "positions"])]
    hop: bool,
    /// The seed of the random symbols
    #[arg(long, default_value_t = 1, conflicts_with = "source")]
    seed: u64,
    /// Write the output as BASE.sigmf-data and BASE.sigmf-meta
    #[arg(short, long, value_name = "BASE")]
    output: Option<PathBuf>,
    /// Write every signal at every clock, for a waveform viewer
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    /// Draw the spectrum, the peaks and the error as NAME_*.svg in this folder
    #[arg(long, value_name = "DIR")]
    plots: Option<PathBuf>,
    /// The gap between the used band and the adjacent channels [default: a ninth of the band]
    #[arg(long, value_name = "BINS", value_parser = within(0.0, 8192.0))]
    guard: Option<f64>,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let plan = load_plan(&args.spec)?;
    let spec = plan.spec();
    let mut source = args.input.open(spec)?;
    let mut outputs = Outputs::sparing(args.input.path().into_iter().chain([&*args.spec]));
    let record = |base| RecordingWriter::create(&mut outputs, base, spec);
    let mut recording = args.output.as_deref().map(record).transpose()?;
    let mut vcd = (args.vcd.as_deref().map(|path| outputs.create(path))).transpose()?;

    let mut check = Check::new(&plan);
    if let Some(file) = &mut vcd {
        check.trace_to(file);
    }
    let symbols: Box<dyn Iterator<Item = Result<Symbol>>> = match &mut source {
        Some(source) => Box::new(source),
        None => Box::new(args.random_symbols(spec)?.map(Ok)),
    };
    for symbol in symbols {
        let samples = check.send(&symbol?)?;
        if let Some(recording) = &mut recording {
            recording.write_codes(samples.iter().map(|sample| (sample.i, sample.q)))?;
        }
    }
    let findings = check.finish()?;
    let report = Report::new(spec, &findings, args.guard);

    let notes = source.map_or(Notes::of_scale(plan.scale()), |s| s.notes(plan.scale()));
    recording.map_or(Ok(()), |recording| recording.finish(&notes))?;
    vcd.map_or(Ok(()), |vcd| vcd.finish())?;
    if let Some(folder) = &args.plots {
        for (topic, plot) in plots::all(spec, &findings, args.guard) {
            let path = folder.join(format!("{}_{topic}.svg", spec.name()));
            outputs.write(&path, plot.svg()?)?;
        }
    }
    outputs.commit()?;
    match args.json {
        true => console::print_json(&report),
        false => console::print(report),
    }
}

impl Args {
    fn random_symbols<'a>(&self, spec: &'a Spec) -> Result<impl Iterator<Item = Symbol> + use<'a>> {
        let count = self.symbols.unwrap_or_else(|| usual_count(spec));
        let (positions, hop) = (self.input.positions(spec)?, self.hop);
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
        let (waveform, progress) = (spec.waveform(), Progress::bar("simulating", count));
        Ok((0..count).map(move |_| {
            progress.advance(1);
            if hop {
                return random_symbol(spec, &mut rng);
            }
            let subband = |&position: &i32| {
                let word = |_| random_word(waveform.modulation, &mut rng);
                Subband::new(position, (0..waveform.subcarriers).map(word))
            };
            positions.iter().map(subband).collect()
        }))
    }
}

/// Enough symbols for a steady spectrum, unless they would take more than a few seconds.
fn usual_count(spec: &Spec) -> u64 {
    const CLOCKS: usize = 100_000;
    let clocks = spec.waveform().symbol_length(0) * spec.core().clocks_per_sample;
    (CLOCKS / clocks).clamp(2, 64) as u64
}
