//! `lutwave superframe`

mod make;
mod read;

use anyhow::{Context, Result};
use lutwave_golden::Spec;
use lutwave_link::superframe::Preamble;

/// Make and read superframes, whose preamble tells the receiver their guard bands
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

/// All that sender and receiver share beside the spec.
#[derive(clap::Args)]
struct Band {
    /// The preamble's band: its lowest bin, and how many it uses
    #[arg(long, value_name = "FIRST,COUNT", value_parser = first_and_count, allow_hyphen_values = true)]
    preamble: (i32, usize),
}

impl Band {
    fn preamble<'a>(&self, spec: &'a Spec) -> Result<Preamble<'a>> {
        let (first, count) = self.preamble;
        Preamble::new(spec, first, count).with_context(|| format!("--preamble {first},{count}"))
    }
}

fn first_and_count(text: &str) -> Result<(i32, usize), &'static str> {
    let numbers =
        |(first, count): (&str, &str)| first.trim().parse().ok().zip(count.trim().parse().ok());
    text.split_once(',')
        .and_then(numbers)
        .ok_or("give two whole numbers, such as -36,72")
}
