//! `lutwave plan guards`

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::ArgGroup;
use lutwave_link::guards::{GuardError, GuardPlan, Mask, MaskRow, SplitPlan};
use lutwave_spec::{Spec, random_word};

use super::export::Export;
use super::guard_report::{Summary, plot};
use super::notches::NotchArgs;
use crate::commands::input::FormatArg;
use crate::console::{self, Progress};
use crate::files::error_at;
use crate::files::mask::load_mask;
use crate::files::output::Outputs;
use crate::files::spec::load_spec;

/// Find the widest allocation under an emission mask
#[derive(clap::Args)]
#[command(after_help = EXAMPLE, group = ArgGroup::new("limits").required(true).multiple(true))]
pub struct Args {
    /// The spec (TOML). Of several, the slowest that holds the channel is picked
    #[arg(value_name = "SPEC", required = true)]
    specs: Vec<PathBuf>,
    /// The mask: offset_hz from the centre, and limit_db against the spectrum's peak
    #[arg(long, value_name = "CSV", group = "limits")]
    mask: Option<PathBuf>,
    /// Use several runs of bins, and so both sides of a notch
    #[arg(long)]
    split: bool,
    #[command(flatten)]
    format: FormatArg,
    #[command(flatten)]
    export: Export,
    /// Draw the expected spectrum under the mask
    #[arg(long, value_name = "SVG")]
    plot: Option<PathBuf>,
    /// Print the allocation as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    notches: NotchArgs,
}

const EXAMPLE: &str = "Example:
  lutwave plan guards examples/plan/design_10mhz.toml --mask examples/plan/mask.csv -o build/channel";

struct Design<'a> {
    path: &'a Path,
    spec: Spec,
    plan: SplitPlan,
}

pub fn run(args: Args) -> Result<()> {
    let load = |path| args.format.select(&load_spec(path)?);
    let specs: Vec<Spec> = args.specs.iter().map(load).collect::<Result<_>>()?;
    let mut mask = given_mask(&args, &specs[0])?;
    let mut inputs = Vec::from_iter(&args.mask);
    let notches = args.notches.find(&specs[0], &args.specs[0])?;
    if let Some(notches) = &notches {
        for offsets_hz in &notches.offsets_hz {
            mask = mask.with_notch(offsets_hz.clone(), args.notches.notch_db);
        }
        inputs.extend(&notches.inputs);
    }
    let Design { path, spec, plan } = pick(&args, specs, &mask, inputs[0])?;

    let mut outputs = Outputs::sparing(args.specs.iter().chain(inputs));
    let trimmed = args.format.select(&plan.trimmed_spec(&spec)?)?;
    args.export.write(&mut outputs, &trimmed, 1, |_, rng| {
        plan.symbol(&spec, || random_word(spec.waveform().modulation, rng))
    })?;
    if let Some(path) = &args.plot {
        outputs.write(path, plot(&plan, &mask).svg()?)?;
    }
    outputs.commit()?;
    let chosen = (args.specs.len() > 1).then_some(path);
    let summary = Summary::new(&plan, args.split, chosen, notches.as_ref());
    match args.json {
        true => console::print_json(&summary),
        false => console::print(summary),
    }
}

/// The mask of `--mask`, or else one that allows everything.
fn given_mask(args: &Args, spec: &Spec) -> Result<Mask> {
    let Some(path) = &args.mask else {
        return Ok(Mask::new(vec![MaskRow {
            offset_hz: 0.0,
            limit_db: 0.0,
        }])?);
    };
    let mask = load_mask(path)?;
    if let Some(doubt) = doubt(&mask, spec) {
        console::warn(format_args!("{} {doubt}", path.display()));
    }
    Ok(mask)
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
fn pick<'a>(args: &'a Args, specs: Vec<Spec>, mask: &Mask, source: &Path) -> Result<Design<'a>> {
    let _progress = Progress::spinner("planning");
    let (mut designs, mut misfit) = (Vec::new(), None);
    for (path, spec) in args.specs.iter().zip(specs) {
        let plan = match args.split {
            true => SplitPlan::new(&spec, mask),
            false => GuardPlan::new(&spec, mask).map(SplitPlan::from),
        };
        match plan {
            Ok(plan) => designs.push(Design { path, spec, plan }),
            Err(error @ (GuardError::NothingFits { .. } | GuardError::UnderThePeak)) => {
                misfit = Some(error)
            }
            Err(error) => return Err(error_at(path, None, error)),
        }
    }
    match SplitPlan::pick_design(designs.iter().map(|design| &design.plan)) {
        Some(index) => Ok(designs.swap_remove(index)),
        None => Err(error_at(
            source,
            None,
            misfit.expect("there is a spec, and it has failed"),
        )),
    }
}
