//! `lutwave plan doppler`

use std::path::PathBuf;

use anyhow::Result;
use lutwave_link::doppler::{Assignment, Cell, DopplerPlan, Transmitter};
use rand::Rng;

use super::export::Export;
use crate::console::{self, Progress};
use crate::files::error_at;
use crate::files::output::Outputs;
use crate::files::spec::load_toml;

/// Give each user subcarriers and power, by its Doppler shift
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct Args {
    /// The band, the strategy and the users (TOML)
    users: PathBuf,
    #[command(flatten)]
    export: Export,
    /// Print the plan as JSON
    #[arg(long)]
    json: bool,
}

const EXAMPLE: &str = "Example:
  lutwave plan doppler examples/plan/users.toml -o build/cell";

pub fn run(args: Args) -> Result<()> {
    let (cell, strategy) = load_toml(&args.users, Cell::parse)?;
    let progress = Progress::spinner("planning");
    let plan = cell
        .plan(strategy)
        .map_err(|error| error_at(&args.users, None, error))?;
    let transmitter = Transmitter::new(&plan);
    let mut outputs = Outputs::sparing([&args.users]);
    args.export.write(
        &mut outputs,
        transmitter.spec(),
        plan.slots(),
        |number, rng| transmitter.symbol(number, |_| rng.gen_range(0..4)),
    )?;
    outputs.commit()?;
    drop(progress);
    match args.json {
        true => console::print_json(&plan),
        false => console::print(table(&plan)),
    }
}

fn table(plan: &DopplerPlan) -> String {
    let width = plan
        .users
        .iter()
        .map(|user| user.name.chars().count())
        .fold(4, usize::max);
    let row = |user: &Assignment| {
        let sinr = user
            .sinr_db
            .map_or("-".into(), |sinr_db| format!("{sinr_db:.1} dB"));
        let slots = user
            .slots
            .as_ref()
            .map(|slots| format!(" in slot {}", runs(slots)));
        let (name, power, bins) = (&user.name, user.power, runs(&user.subcarriers));
        format!(
            "\n{name:width$}  {power:7.3}  {sinr:>8}  {bins}{}",
            slots.unwrap_or_default()
        )
    };
    let heading = format!(
        "{:width$}  {:>7}  {:>8}  subcarriers",
        "user", "power", "SINR"
    );
    heading + &plan.users.iter().map(row).collect::<String>()
}

/// Rising numbers, with long even runs cut short: `0, 2, …, 62`.
fn runs(mut numbers: &[usize]) -> String {
    let mut parts = Vec::new();
    while let Some(first) = numbers.first() {
        let step = numbers.get(1).map_or(0, |second| second - first);
        let length = 1 + numbers
            .windows(2)
            .take_while(|pair| pair[1] - pair[0] == step)
            .count();
        let (part, length) = match length {
            ..5 => (first.to_string(), 1),
            _ => (
                format!("{first}, {}, …, {}", numbers[1], numbers[length - 1]),
                length,
            ),
        };
        parts.push(part);
        numbers = &numbers[length..];
    }
    parts.join(", ")
}
