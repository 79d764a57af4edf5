//! `lutwave generate`

use std::path::PathBuf;

use anyhow::Result;

use crate::files::output::Outputs;
use crate::{Package, console, load_plan};

/// Write a core: Verilog, facts, datasheet, test bench and FuseSoC file
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct Args {
    /// The spec (TOML)
    spec: PathBuf,
    /// The folder to write into, which is made if need be
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Print the core's facts as JSON
    #[arg(long)]
    json: bool,
}

const EXAMPLE: &str = "Example:
  lutwave generate examples/uf_ofdm.toml -o build";

pub fn run(args: Args) -> Result<()> {
    let plan = load_plan(&args.spec)?;
    let paths = Package::new(&plan)?.write_with(Outputs::sparing([&args.spec]), &args.output)?;
    if args.json {
        return console::print_json(&plan.facts());
    }
    let announce = |path: &PathBuf| console::print(format_args!("wrote {}", path.display()));
    paths.iter().try_for_each(announce)
}
