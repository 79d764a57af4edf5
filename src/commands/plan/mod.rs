//! `lutwave plan`

mod doppler;
mod estimate;
mod export;
mod guard_report;
mod guards;
mod notches;
mod users;

use anyhow::Result;

/// Choose what a core should send: guard bands, or subcarriers and power for moving users
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct Args {
    #[command(subcommand)]
    planner: Planner,
}

const EXAMPLE: &str = "Example:
  lutwave plan doppler examples/plan/users.toml";

#[derive(clap::Subcommand)]
enum Planner {
    Guards(guards::Args),
    Doppler(doppler::Args),
    Estimate(estimate::Args),
}

pub fn run(args: Args) -> Result<()> {
    match args.planner {
        Planner::Guards(args) => guards::run(args),
        Planner::Doppler(args) => doppler::run(args),
        Planner::Estimate(args) => estimate::run(args),
    }
}
