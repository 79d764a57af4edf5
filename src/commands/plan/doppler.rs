//! `lutwave plan doppler`

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::Result;
use lutwave_link::doppler::{
    Assignment, DopplerPlan, Motion, Multiplex, PayloadError, Timetable, Transmitter,
};
use lutwave_spec::settings;
use rand::Rng;
use rand_chacha::ChaCha8Rng;
use serde::Serialize;

use super::estimate::describe;
use super::export::Export;
use super::users::Users;
use crate::console::{self, Progress};
use crate::files::error_at;
use crate::files::output::Outputs;
use crate::files::symbols::SymbolWriter;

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

#[derive(Serialize)]
struct Summary<'a> {
    users: Vec<Served<'a>>,
}

#[derive(Serialize)]
struct Served<'a> {
    #[serde(flatten)]
    assignment: &'a Assignment,
    /// Given where the user's shift came from a recording.
    #[serde(skip_serializing_if = "Option::is_none")]
    measured: Option<Motion>,
}

pub fn run(args: Args) -> Result<()> {
    let users = Users::load(&args.users)?;
    let payloads = users.open_payloads()?;
    let progress = Progress::spinner("planning");
    let plan = (users.file.cell)
        .plan(users.file.strategy)
        .map_err(|error| error_at(&args.users, None, error))?;
    let transmitter = Transmitter::new(&plan);
    let mut outputs = Outputs::sparing(&users.inputs);
    if payloads.iter().all(Option::is_none) {
        let random =
            |number, rng: &mut ChaCha8Rng| transmitter.symbol(number, |_| rng.gen_range(0..4));
        (args.export).write(&mut outputs, transmitter.spec(), plan.slots(), random)?;
    } else if let Some(writer) = args.export.start(&mut outputs, transmitter.spec())? {
        let multiplex = Multiplex::new(&transmitter, users.file.coding, payloads);
        if let Some(path) = args.export.beside("plan.toml") {
            outputs.write(&path, timetable_text(multiplex.timetable(), &args.users)?)?;
        }
        send(multiplex, writer, args.export.symbols(plan.slots()), &users)?;
    }
    outputs.commit()?;
    drop(progress);

    if !args.json {
        let line = |(name, motion): &(String, Motion)| format!("\n{name}: {}", describe(motion));
        return console::print(table(&plan) + &users.measured.iter().map(line).collect::<String>());
    }
    let served = plan.users.iter().map(|assignment| {
        let found = users
            .measured
            .iter()
            .find(|(name, _)| *name == assignment.name);
        Served {
            assignment,
            measured: found.map(|(_, motion)| *motion),
        }
    });
    console::print_json(&Summary {
        users: served.collect(),
    })
}

fn timetable_text(timetable: &Timetable, users: &Path) -> Result<String> {
    let text = timetable.text();
    match text.len() <= settings::MAX_BYTES {
        true => Ok(text),
        false => Err(error_at(
            users,
            None,
            "the users with payloads have too many bins for one plan file",
        )),
    }
}

/// Writes `fewest` symbols, or as many as the payloads need.
fn send(
    mut multiplex: Multiplex<impl Read>,
    mut writer: SymbolWriter,
    fewest: usize,
    users: &Users,
) -> Result<()> {
    let blame = |error: PayloadError| match &users.payloads[error.user] {
        Some(path) => error_at(path, None, error),
        None => error.into(),
    };
    let mut written = 0;
    while written < fewest || !multiplex.may_end() {
        writer.write(&multiplex.symbol().map_err(blame)?)?;
        written += 1;
    }
    writer.finish()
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
