//! `lutwave encode`

use std::io::BufReader;
use std::path::PathBuf;

use anyhow::Result;
use lutwave_link::framing::{Encoder, FramingError};
use lutwave_spec::{Spec, TaggedSymbol};
use serde::Serialize;

use super::framing::FramingArgs;
use super::input::{FormatArg, positions_or_default};
use super::values::position;
use super::watch;
use crate::console;
use crate::files::error_at;
use crate::files::output::Outputs;
use crate::files::spec::load_spec;
use crate::files::symbols::SymbolWriter;

/// Protect a file with a CRC and a code, and write it as `model`'s CSV for `demod` to recover
#[derive(clap::Args)]
#[command(after_help = EXAMPLE, mut_arg("code", |code| code.required(true)))]
pub struct Args {
    /// The spec (TOML)
    spec: PathBuf,
    /// The file whose bytes are sent
    #[arg(long, value_name = "FILE")]
    payload: PathBuf,
    /// The first bin of each sub-band to fill [default: as for `model`]
    #[arg(long, value_name = "K,...", value_delimiter = ',', value_parser = position)]
    #[arg(allow_hyphen_values = true)]
    positions: Vec<i32>,
    #[command(flatten)]
    format: FormatArg,
    #[command(flatten)]
    framing: FramingArgs,
    /// Write the symbols here
    #[arg(short, long, value_name = "CSV")]
    output: PathBuf,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
}

const EXAMPLE: &str = "Example:
  lutwave encode examples/uf_ofdm.toml --payload LICENSE --code 3/4 -o build/coded.csv";

#[derive(Serialize)]
struct Summary {
    bytes: u64,
    blocks: u64,
    symbols: u64,
}

pub fn run(args: Args) -> Result<()> {
    let spec = args.format.select(&load_spec(&args.spec)?)?;
    let positions = positions_or_default(&spec, &args.positions)?;
    let framing = args.framing.framing(&spec, &positions)?;
    let (payload, bytes) = watch::measured_input(&args.payload)?;
    let payload = BufReader::new(payload);
    let (symbols, blocks) = if args.framing.sync {
        let mut encoder = args.framing.burst(&framing)?.encode(payload, bytes)?;
        (write(&args, &spec, &mut encoder)?, encoder.blocks())
    } else {
        let mut encoder = Encoder::new(&framing, args.framing.pilots(&framing)?, payload, bytes)?;
        let symbols = std::iter::from_fn(|| encoder.next_tagged());
        (write(&args, &spec, symbols)?, encoder.blocks())
    };
    match args.json {
        true => console::print_json(&Summary {
            bytes,
            blocks,
            symbols,
        }),
        false => console::print(format_args!(
            "{}: {} in {}, {}",
            args.output.display(),
            console::counted(bytes, "byte"),
            console::counted(blocks, "block"),
            console::counted(symbols, "symbol")
        )),
    }
}

/// Writes the CSV, and counts its symbols.
fn write(
    args: &Args,
    spec: &Spec,
    symbols: impl Iterator<Item = Result<TaggedSymbol, FramingError>>,
) -> Result<u64> {
    let inputs = [&*args.spec, &*args.payload].into_iter();
    let mut outputs = Outputs::sparing(inputs.chain(args.framing.pilots_path()));
    let mut writer = SymbolWriter::create(&mut outputs, &args.output, spec)?;
    let mut count = 0;
    for symbol in symbols {
        writer.write_tagged(&symbol.map_err(|error| match error {
            FramingError::Payload(_) => error_at(&args.payload, None, error),
            _ => args.framing.blame(error),
        })?)?;
        count += 1;
    }
    writer.finish()?;
    outputs.commit()?;
    Ok(count)
}
