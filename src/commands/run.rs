//! `lutwave run`

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::builder::TypedValueParser;
use lutwave_spec::{TaggedSymbol, random_tagged_symbol};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde::Serialize;

use super::input::InputArgs;
use super::values::within;
use crate::board::{Host, Verdict};
use crate::files::output::Outputs;
use crate::files::recording::{Notes, RecordingWriter};
use crate::{console, load_plan};

/// Send symbols to a board over its UART, and check what comes back against the model
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
#[command(mut_arg("positions", |positions| positions.requires("payload")))]
pub struct Args {
    /// The spec (TOML) that the board's bitstream was built from
    spec: PathBuf,
    /// The board's serial port
    #[arg(long, value_name = "DEVICE")]
    port: PathBuf,
    #[command(flatten)]
    input: InputArgs,
    /// Save the board's samples as BASE.sigmf-data and BASE.sigmf-meta
    #[arg(short, long, value_name = "BASE")]
    output: Option<PathBuf>,
    /// The longest that the board may be silent
    #[arg(long, value_name = "SECONDS", default_value = "2")]
    #[arg(value_parser = within(0.1, 3600.0).map(Duration::from_secs_f64))]
    timeout: Duration,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
}

const EXAMPLE: &str = "Example:
  lutwave run examples/uf_ofdm.toml --port /dev/ttyUSB0 --payload LICENSE -o build/board";

/// Sent when no input is given.
const RANDOM_SYMBOLS: usize = 16;

#[derive(Serialize)]
struct Summary {
    symbols: u64,
    samples: u64,
    self_test: Verdict,
}

pub fn run(args: Args) -> Result<()> {
    let plan = load_plan(&args.spec)?;
    let spec = plan.spec();
    let mut source = args.input.open(spec)?;
    let mut outputs = Outputs::sparing(args.input.path().into_iter().chain([&*args.spec]));
    let create = |base| RecordingWriter::create(&mut outputs, base, spec);
    let mut writer = args.output.as_deref().map(create).transpose()?;

    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut random = (0..RANDOM_SYMBOLS).map(|_| Ok(random_tagged_symbol(spec, &mut rng)));
    let input: &mut dyn Iterator<Item = Result<TaggedSymbol>> = match &mut source {
        Some(source) => source,
        None => &mut random,
    };
    let port = || args.port.display().to_string();
    let mut host = Host::connect(&args.port, &plan, args.timeout).with_context(port)?;
    let (mut symbols, mut samples) = (0, 0);
    for symbol in input {
        let received = host.tagged(&symbol?).with_context(port)?;
        if let Some(writer) = &mut writer {
            writer.write_codes(received.iter().map(|sample| (sample.i, sample.q)))?;
        }
        symbols += 1;
        samples += received.len() as u64;
    }
    let self_test = host.audit().with_context(port)?;
    ensure!(
        self_test != Verdict::Failed,
        "{}: these symbols match the model, but the board's own test has failed",
        port()
    );
    if let Some(writer) = writer {
        let notes = source.map(|source| source.notes(plan.scale()));
        writer.finish(&notes.unwrap_or(Notes::of_scale(plan.scale())))?;
    }
    outputs.commit()?;
    if args.json {
        return console::print_json(&Summary {
            symbols,
            samples,
            self_test,
        });
    }
    let symbols = console::counted(symbols, "symbol");
    console::print(format_args!(
        "{symbols}, {samples} samples: the board equals the model"
    ))
}
