//! `lutwave superframe`

mod band;
mod make;
mod read;

use anyhow::Result;

/// Make and read superframes, whose preamble tells the receiver their format and guard bands
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

const EXAMPLE: &str = "Example:
  lutwave superframe make examples/plan/design_5mhz.toml examples/plan/layout.toml --preamble -36,72 --payload LICENSE -o build/frames.csv
  lutwave model examples/plan/design_5mhz.toml --input build/frames.csv -o build/frames
  lutwave superframe read examples/plan/design_5mhz.toml build/frames.sigmf-meta --preamble -36,72 -o build/frames.txt";

#[derive(clap::Subcommand)]
enum Action {
    #[command(after_help = EXAMPLE)]
    Make(make::Args),
    #[command(after_help = EXAMPLE)]
    Read(read::Args),
}

pub fn run(args: Args) -> Result<()> {
    match args.action {
        Action::Make(args) => make::run(args),
        Action::Read(args) => read::run(args),
    }
}
