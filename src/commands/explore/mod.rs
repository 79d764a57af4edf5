//! `lutwave explore`

mod survey;
mod text;

use std::path::PathBuf;

use anyhow::Result;

use self::survey::Survey;
use super::build::board_parser;
use crate::board::Board;
use crate::console::{self, Progress};
use crate::load_spec;

/// Compare the engines and the table layouts, or find the cheapest core that a board holds
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct Args {
    /// The spec (TOML)
    spec: PathBuf,
    /// Also print the cheapest [core] that reaches the sample rate on this board
    #[arg(long, value_parser = board_parser(), ignore_case = true)]
    board: Option<Board>,
    /// Print the comparison as JSON
    #[arg(long)]
    json: bool,
}

const EXAMPLE: &str = "Example:
  lutwave explore examples/uf_ofdm.toml
  lutwave explore examples/nbiot_12.toml --board icebreaker";

pub fn run(args: Args) -> Result<()> {
    let spec = load_spec(&args.spec)?;
    let progress = Progress::spinner("planning");
    let survey = Survey::new(&spec, args.board);
    drop(progress);
    match args.json {
        true => console::print_json(&survey.json()?),
        false => console::print(text::report(&survey)),
    }
}
