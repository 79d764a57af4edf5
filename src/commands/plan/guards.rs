//! `lutwave plan guards`

use std::fmt;
use std::path::{Path, PathBuf};

use anyhow::Result;
use lutwave_link::guards::{Allocation, GuardError, GuardPlan, Mask, pick_design};
use lutwave_spec::{Spec, random_word};
use serde::Serialize;

use super::export::Export;
use crate::console::{self, Progress};
use crate::files::error_at;
use crate::files::mask::load_mask;
use crate::files::output::Outputs;
use crate::files::spec::load_spec;
use crate::plot::{Curve, Plot};

/// Find the widest allocation under an emission mask
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct Args {
    /// The spec (TOML). Of several, the slowest that holds the channel is picked
    #[arg(value_name = "SPEC", required = true)]
    specs: Vec<PathBuf>,
    /// The mask: offset_hz from the centre, and limit_db against the spectrum's peak
    #[arg(long, value_name = "CSV")]
    mask: PathBuf,
    #[command(flatten)]
    export: Export,
    /// Draw the expected spectrum under the mask
    #[arg(long, value_name = "SVG")]
    plot: Option<PathBuf>,
    /// Print the allocation as JSON
    #[arg(long)]
    json: bool,
}

const EXAMPLE: &str = "Example:
  lutwave plan guards examples/plan/design_10mhz.toml --mask examples/plan/mask.csv -o build/channel";

/// The most points of a spectrum that are drawn.
const PLOT_POINTS: usize = 1024;

struct Design<'a> {
    path: &'a Path,
    spec: Spec,
    plan: GuardPlan,
}

#[derive(Serialize)]
struct Summary {
    #[serde(flatten)]
    allocation: Allocation,
    /// Given only where there was a choice.
    #[serde(skip_serializing_if = "Option::is_none")]
    spec: Option<String>,
    #[serde(skip)]
    bandwidth_hz: f64,
}

pub fn run(args: Args) -> Result<()> {
    let mask = load_mask(&args.mask)?;
    let specs: Vec<Spec> = args.specs.iter().map(load_spec).collect::<Result<_>>()?;
    if let Some(doubt) = doubt(&mask, &specs[0]) {
        console::warn(format_args!("{} {doubt}", args.mask.display()));
    }
    let Design { path, spec, plan } = pick(&args, specs, &mask)?;
    let allocation = plan.allocation;
    let mut outputs = Outputs::sparing(args.specs.iter().chain([&args.mask]));
    let trimmed = allocation.trimmed_spec(&spec)?;
    args.export.write(&mut outputs, &trimmed, 1, |_, rng| {
        allocation.symbol(&spec, || random_word(spec.waveform().modulation, rng))
    })?;
    if let Some(path) = &args.plot {
        outputs.write(path, plot(&plan, &mask).svg()?)?;
    }
    outputs.commit()?;
    let summary = Summary {
        allocation,
        spec: (args.specs.len() > 1).then(|| path.display().to_string()),
        bandwidth_hz: plan.bandwidth_hz,
    };
    match args.json {
        true => console::print_json(&summary),
        false => console::print(summary),
    }
}

/// Why a legal mask may not be what its author meant.
fn doubt(mask: &Mask, spec: &Spec) -> Option<&'static str> {
    let [first, .., last] = mask.rows() else {
        return None;
    };
    let rates_spanned = spec
        .waveform()
        .sample_rate_hz
        .map(|rate| (last.offset_hz - first.offset_hz) / rate);
    if first.offset_hz >= 0.0 {
        Some("has no negative offsets, so its first limit holds for all of the lower half")
    } else if first.limit_db > 0.0 && last.limit_db > 0.0 {
        Some(
            "has limits above the peak at both ends; write an attenuation as a negative `limit_db`",
        )
    } else if rates_spanned.is_some_and(|rates| !(2e-3..500.0).contains(&rates)) {
        Some("is far from the spec's bandwidth; `offset_hz` and `sample_rate_hz` are both in hertz")
    } else {
        None
    }
}

/// Plans every spec. One that cannot meet the mask only drops out, unless all do.
fn pick<'a>(args: &'a Args, specs: Vec<Spec>, mask: &Mask) -> Result<Design<'a>> {
    let _progress = Progress::spinner("planning");
    let (mut designs, mut misfit) = (Vec::new(), None);
    for (path, spec) in args.specs.iter().zip(specs) {
        match GuardPlan::new(&spec, mask) {
            Ok(plan) => designs.push(Design { path, spec, plan }),
            Err(error @ (GuardError::NothingFits { .. } | GuardError::UnderThePeak)) => {
                misfit = Some(error)
            }
            Err(error) => return Err(error_at(path, None, error)),
        }
    }
    match pick_design(designs.iter().map(|design| &design.plan)) {
        Some(index) => Ok(designs.swap_remove(index)),
        None => Err(error_at(
            &args.mask,
            None,
            misfit.expect("there is a spec, and it has failed"),
        )),
    }
}

fn plot(plan: &GuardPlan, mask: &Mask) -> Plot {
    // Each point stands for the highest of its stretch, since the mask is about the highest.
    let stretches = plan
        .spectrum
        .chunks(plan.spectrum.len().div_ceil(PLOT_POINTS));
    let spectrum =
        stretches.filter_map(|stretch| stretch.iter().copied().max_by(|a, b| a.1.total_cmp(&b.1)));
    let half = plan.sample_rate_hz / 2.0;
    let rows = mask.rows().iter().filter(|row| row.offset_hz.abs() < half);
    let mut limits: Vec<(f64, f64)> = rows.map(|row| (row.offset_hz, row.limit_db)).collect();
    limits.insert(0, (-half, mask.limit_db(-half)));
    limits.push((half, mask.limit_db(half)));
    let lowest = limits.iter().map(|limit| limit.1).fold(-20.0, f64::min);
    let in_mhz = |(offset_hz, level_db): (f64, f64)| (offset_hz / 1e6, level_db);
    Plot {
        title: format!(
            "{} bins from {}",
            plan.allocation.count, plan.allocation.first
        ),
        x_label: "offset (MHz)".into(),
        y_label: "dB against the peak".into(),
        y_range: Some(lowest - 20.0..5.0),
        curves: vec![
            Curve::line("expected spectrum", spectrum.map(in_mhz)),
            Curve::line("mask", limits.into_iter().map(in_mhz)),
        ],
        ..Plot::default()
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(spec) = &self.spec {
            write!(f, "use {spec}: ")?;
        }
        let Allocation {
            first,
            count,
            guard_low,
            guard_high,
        } = self.allocation;
        let (bins, khz) = (
            console::counted(count as u64, "bin"),
            self.bandwidth_hz.round() / 1e3,
        );
        write!(
            f,
            "{bins} from {first} upward ({khz} kHz), with guards of {guard_low} below and {guard_high} above"
        )
    }
}
