//! The option that `superframe make` and `superframe read` share.

use anyhow::{Context, Result};
use lutwave_link::superframe::Preamble;
use lutwave_spec::Spec;

/// All that sender and receiver share beside the spec.
#[derive(clap::Args)]
pub struct Band {
    /// The preamble's band: its lowest bin, and how many it uses
    #[arg(long, value_name = "FIRST,COUNT", value_parser = first_and_count, allow_hyphen_values = true)]
    preamble: (i32, usize),
}

impl Band {
    pub fn preamble<'a>(&self, spec: &'a Spec) -> Result<Preamble<'a>> {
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
