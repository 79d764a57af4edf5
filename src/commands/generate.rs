//! `lutwave generate`

use std::path::PathBuf;

use anyhow::Result;

use super::input::FormatArg;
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
    if args.json {
        return console::print_json(&plan.facts());
    }
    let announce = |path: &PathBuf| console::print(format_args!("wrote {}", path.display()));
    paths.iter().try_for_each(announce)
}
