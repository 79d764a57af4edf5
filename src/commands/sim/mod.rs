//! `lutwave sim`

mod plots;
mod random;
mod report;

use std::path::PathBuf;

use anyhow::Result;

use lutwave_sim::Check;
use lutwave_spec::TaggedSymbol;

use self::random::RandomArgs;
use self::report::Report;
use super::input::InputArgs;
use super::values::within;
use crate::console;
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
    #[command(flatten)]
    random: RandomArgs,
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
    let symbols: Box<dyn Iterator<Item = Result<TaggedSymbol>>> = match &mut source {
        Some(source) => Box::new(source),
        None => Box::new(args.random.symbols(&args.input, spec)?.map(Ok)),
    };
    for symbol in symbols {
        let samples = check.send_tagged(&symbol?)?;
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
