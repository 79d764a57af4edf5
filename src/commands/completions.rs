//! `lutwave completions`

use anyhow::Result;
use clap_complete::Shell;

use crate::console;

/// Print the completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lutwave completions bash > lutwave.bash")]
pub struct Args {
    /// The shell
    shell: Shell,
}

pub fn run(args: Args, mut command: clap::Command) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "lutwave", &mut script);
    console::print(String::from_utf8_lossy(&script).trim_end())
}
