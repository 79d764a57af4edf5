//! `lutwave setup`

use anyhow::Result;

use crate::console::{self, Progress};
use crate::flow::{Family, Icarus, Toolchain};

/// Install the pinned Yosys and nextpnr from PyPI into the user's cache folder
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct Args {
    /// Print the versions and the folder as JSON
    #[arg(long)]
    json: bool,
}

const EXAMPLE: &str = "Example:
  lutwave setup";

pub fn run(args: Args) -> Result<()> {
    let tools = {
        let _progress = Progress::spinner("installing Yosys and nextpnr (a few minutes, once)");
        Toolchain::install()?
    };
    if let Err(missing) = Icarus::require() {
        console::warn(format_args!("{missing}; only builds for an iCE40 need it"));
    }
    let (yosys, nextpnr) = (tools.yosys_version()?, tools.nextpnr_version(Family::Ecp5)?);
    let folder = tools.folder().unwrap_or_default().display().to_string();
    if args.json {
        let summary = serde_json::json!({ "yosys": yosys, "nextpnr": nextpnr, "folder": folder });
        return console::print_json(&summary);
    }
    console::print(format_args!(
        "Yosys {yosys} and nextpnr {nextpnr} are in {folder}"
    ))
}
