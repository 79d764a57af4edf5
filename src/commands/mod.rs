//! The command line. Each subcommand is a module with its `Args` and a `run`.

mod build;
mod completions;
mod demod;
mod encode;
mod explore;
mod framing;
mod generate;
mod input;
mod link;
mod model;
mod new;
mod pilots;
mod plan;
mod run;
mod setup;
mod sim;
mod superframe;
#[cfg(test)]
mod tests;
mod values;
mod watch;

use std::ffi::OsString;
use std::process::ExitCode;

use anyhow::Result;
use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::console;
use crate::files::leftovers;
use crate::stdio::{self, ReaderLeft};

/// Generates FPGA cores that make OFDM waveforms from look-up tables
#[derive(Parser)]
#[command(name = "lutwave", version, after_help = EXAMPLE)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLE: &str = "Example:
  lutwave new tx.toml
  lutwave sim tx.toml
  lutwave generate tx.toml -o build";

#[derive(Subcommand)]
enum Command {
    New(new::Args),
    Sim(sim::Args),
    Model(model::Args),
    Generate(generate::Args),
    Explore(explore::Args),
    Plan(plan::Args),
    Superframe(superframe::Args),
    Setup(setup::Args),
    Build(build::Args),
    Run(run::Args),
    Encode(encode::Args),
    Demod(demod::Args),
    Link(link::Args),
    Completions(completions::Args),
}

impl Command {
    fn run(self) -> Result<()> {
        match self {
            Self::Generate(args) => generate::run(args),
            Self::Explore(args) => explore::run(args),
            Self::New(args) => new::run(args),
            Self::Sim(args) => sim::run(args),
            Self::Model(args) => model::run(args),
            Self::Plan(args) => plan::run(args),
            Self::Superframe(args) => superframe::run(args),
            Self::Setup(args) => setup::run(args),
            Self::Build(args) => build::run(args),
            Self::Run(args) => run::run(args),
            Self::Encode(args) => encode::run(args),
            Self::Demod(args) => demod::run(args),
            Self::Link(args) => link::run(args),
            Self::Completions(args) => completions::run(args, CommandLine::command()),
        }
    }
}

/// The whole `lutwave` command, on the process's arguments.
pub fn run_command_line() -> ExitCode {
    run_command(std::env::args_os()).into()
}

/// Runs a command line that starts with the program's name. The status is 1 after an error. A bad
/// command line ends the process, with status 2.
pub fn run_command(words: impl IntoIterator<Item = OsString>) -> u8 {
    console::attach();
    let matches = CommandLine::command().get_matches_from(words);
    let line = CommandLine::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    if asks_for_json(&matches) {
        stdio::keep_output_for_json();
    }
    match leftovers::remove_on_interrupt().and_then(|()| line.command.run()) {
        Ok(()) => 0,
        // What a shell reports for any program that a closed pipe stops.
        Err(error) if ReaderLeft::caused(&error) => 141,
        Err(error) => {
            console::note(format_args!("error: {error:#}"));
            1
        }
    }
}

fn asks_for_json(matches: &ArgMatches) -> bool {
    match matches.subcommand() {
        Some((_, inner)) => asks_for_json(inner),
        None => matches!(matches.try_get_one("json"), Ok(Some(&true))),
    }
}
