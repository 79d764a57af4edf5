//! `lutwave link`

use std::cell::{Cell, RefCell};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use lutwave_link::simulation::{Point, Report, Scenario, Unit};
use lutwave_link::theory::bit_error_rate;
use lutwave_spec::Modulation;

use crate::console::{self, Progress};
use crate::files::output::Outputs;
use crate::files::spec::{load_spec, load_toml};
use crate::plot::{Curve, Plot};

/// Measure error rates of the bit-exact transmitter through a channel
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct Args {
    /// The scenario (TOML)
    scenario: PathBuf,
    /// Write the results as JSON
    #[arg(short, long, value_name = "JSON")]
    output: Option<PathBuf>,
    /// Draw the curves with their 95 % confidence intervals
    #[arg(long, value_name = "SVG")]
    plot: Option<PathBuf>,
    /// Use this seed, not the scenario's
    #[arg(long)]
    seed: Option<u64>,
    /// End each point with the trial that reaches this many blocks, for a quick look
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    max_blocks: Option<u64>,
    /// Threads to use, which never changes a result [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
}

const EXAMPLE: &str = "Example:
  lutwave link examples/link/awgn_qpsk.toml --plot build/awgn_qpsk.svg";

pub fn run(args: Args) -> Result<()> {
    let inputs = RefCell::new(vec![args.scenario.clone()]);
    let load = |name: &str| {
        let path = args.scenario.parent().unwrap_or(Path::new("")).join(name);
        inputs.borrow_mut().push(path.clone());
        load_spec(path).map_err(|error| format!("{error:#}"))
    };
    let scenario = load_toml(&args.scenario, |text| Scenario::parse(text, &load))?;

    // A path that cannot be written is found out before the long run, not after it.
    let mut outputs = Outputs::sparing(inputs.take());
    let mut create = |path: &Option<PathBuf>| path.as_ref().map(|p| outputs.create(p)).transpose();
    let (json_file, plot_file) = (create(&args.output)?, create(&args.plot)?);

    let theory = scenario.theory();
    let report = measure(scenario, &args)?;
    let json = serde_json::to_string_pretty(&report)? + "\n";
    for (file, contents) in [(json_file, json), (plot_file, plot(&report, theory).svg()?)] {
        if let Some(mut file) = file {
            file.write_all(contents.as_bytes())?;
            file.finish()?;
        }
    }
    outputs.commit()?;
    match args.json {
        true => console::print_json(&report),
        false => console::print(table(&report)),
    }
}

fn measure(mut scenario: Scenario, args: &Args) -> Result<Report> {
    const STEPS: u64 = 10_000;
    let threads = args.threads.map_or(0, usize::from);
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build_global()?;
    if let Some(seed) = args.seed {
        scenario.set_seed(seed);
    }
    scenario.limit_blocks(args.max_blocks.unwrap_or(u64::MAX));
    let bar = Progress::bar(&args.scenario.display().to_string(), STEPS);
    let shown = Cell::new(0);
    Ok(scenario.run(&|done| {
        let steps = ((done * STEPS as f64) as u64).max(shown.get());
        bar.advance(steps - shown.replace(steps));
    }))
}

fn table(report: &Report) -> String {
    let mut lines = Vec::from_iter((!report.title.is_empty()).then(|| report.title.clone()));
    for curve in &report.curves {
        let reached = report.target.zip(curve.es_n0_db_at_target);
        let note = reached.map(|(target, at)| format!(": {target:e} at {at:.2} dB"));
        lines.push(format!("\n{}{}", curve.name, note.unwrap_or_default()));
        lines.push("  Es/N0 dB  bit errors       rate  block errors       rate      blocks".into());
        lines.extend(curve.points.iter().map(row));
    }
    lines.join("\n").trim_start().into()
}

fn row(point: &Point) -> String {
    let (tally, es_n0_db) = (point.tally, point.es_n0_db);
    let (bit_rate, block_rate) = (point.rate(Unit::Bit), point.rate(Unit::Block));
    format!(
        "{es_n0_db:10.2}{:12}{bit_rate:11.2e}{:14}{block_rate:11.2e}{:12}",
        tally.bit_errors, tally.block_errors, tally.blocks
    )
}

/// A smooth curve across the levels that were measured, down to the lowest rate that was seen.
fn theory_curve(report: &Report, modulation: Modulation) -> Curve {
    const STEPS: u32 = 40;
    let points = || report.curves.iter().flat_map(|curve| &curve.points);
    let low = points().map(|p| p.es_n0_db).fold(f64::MAX, f64::min);
    let high = points().map(|p| p.es_n0_db).fold(f64::MIN, f64::max);
    let least = 0.5 / points().map(|p| p.tally.bits).max().unwrap_or(1) as f64;
    let levels = (0..=STEPS).map(|step| low + (high - low) * f64::from(step) / f64::from(STEPS));
    let rates = levels.map(|level| (level, bit_error_rate(modulation, level)));
    let name = format!("theory: uncoded {modulation} in white noise");
    Curve::line(name, rates.filter(|(_, rate)| *rate >= least))
}

fn plot(report: &Report, theory: Option<Modulation>) -> Plot {
    let unit = report.unit;
    let curves = report.curves.iter().map(|curve| {
        let points = curve.points.iter().map(|p| (p.es_n0_db, p.rate(unit)));
        Curve {
            markers: true,
            intervals: (curve.points.iter().map(|p| p.interval(unit).into())).collect(),
            ..Curve::line(&curve.name, points)
        }
    });
    let theory = theory.map(|modulation| theory_curve(report, modulation));
    let y_label = match unit {
        Unit::Bit => "bit error rate",
        Unit::Block => "block error rate",
    };
    Plot {
        title: report.title.clone(),
        x_label: "Es/N0 (dB)".into(),
        y_label: y_label.into(),
        log_y: true,
        curves: curves.chain(theory).collect(),
        ..Plot::default()
    }
}
