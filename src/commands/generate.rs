//! `lutwave generate`

use std::path::PathBuf;

use anyhow::Result;
use lutwave_hdl::plan::Family;
use lutwave_hdl::{Facts, Plan};
use lutwave_spec::Engine;

use super::input::FormatArg;
use crate::board::Board;
use crate::files::output::Outputs;
use crate::{Package, console, load_plan};

/// Write a core: Verilog, facts, datasheet, test bench and FuseSoC file
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
#[command(mut_arg("format", |format| format.requires("bytes")))]
pub struct Args {
    /// The spec (TOML)
    spec: PathBuf,
    /// The folder to write into, which is made if need be
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Also write <name>_bytes.v, which takes packets of bytes and gives samples on their own clock
    #[arg(long)]
    bytes: bool,
    #[command(flatten)]
    format: FormatArg,
    /// Print the core's facts as JSON
    #[arg(long)]
    json: bool,
}

const EXAMPLE: &str = "Example:
  lutwave generate examples/uf_ofdm.toml -o build";

pub fn run(args: Args) -> Result<()> {
    let plan = load_plan(&args.spec)?;
    let package = match args.bytes {
        true => Package::with_bytes(&plan, args.format.index(plan.spec())?.unwrap_or(0))?,
        false => Package::new(&plan)?,
    };
    let paths = package.write_with(Outputs::sparing([&args.spec]), &args.output)?;
    let facts = plan.facts();
    advise(&plan, &facts);
    if args.json {
        return console::print_json(&facts);
    }
    let announce = |path: &PathBuf| console::print(format_args!("wrote {}", path.display()));
    paths.iter().try_for_each(announce)
}

/// Says so if the other engine is much cheaper, or if no part can hold the core.
fn advise(plan: &Plan, facts: &Facts) {
    let (spec, own) = (plan.spec(), facts.estimates.ecp5);
    for &(name, engine) in Engine::NAMES
        .iter()
        .filter(|(_, engine)| *engine != spec.engine())
    {
        let other = spec
            .with_engine(engine)
            .ok()
            .and_then(|spec| Plan::new(&spec).ok());
        let dsps = other.map(|plan| plan.resources(Family::Ecp5).dsps);
        if let Some(dsps) = dsps.filter(|dsps| 2 * dsps < own.dsps) {
            console::note(format_args!(
                "this core takes {} DSP blocks of an ECP5, and would take {dsps} with \
                 `engine = \"{name}\"`; `lutwave explore` compares the two",
                own.dsps
            ));
        }
    }
    if !Board::KNOWN
        .iter()
        .any(|board| board.holds(&facts.estimates))
    {
        console::warn(format_args!(
            "this core fits no supported part: on an ECP5 it takes about {} LUTs, {} block RAMs and \
             {} DSP blocks; `lutwave explore --board` looks for settings that fit",
            own.luts, own.block_rams, own.dsps
        ));
    }
}
