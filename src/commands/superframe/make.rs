//! `lutwave superframe make`

use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use lutwave_link::superframe::{Header, Sender};
use serde::Serialize;

use super::band::Band;
use crate::commands::watch;
use crate::console;
use crate::files::output::Outputs;
use crate::files::spec::{load_spec, load_toml};
use crate::files::symbols::SymbolWriter;
use crate::files::{Input, cannot_read};

/// Put a file into superframes, as input for `model`
#[derive(clap::Args)]
pub struct Args {
    /// The spec (TOML)
    spec: PathBuf,
    /// The format, guards and hops of each superframe, used in turn (TOML)
    layout: PathBuf,
    #[command(flatten)]
    band: Band,
    /// A file whose bytes are sent
    #[arg(long, value_name = "FILE")]
    payload: PathBuf,
    /// Write the symbols here
    #[arg(short, long, value_name = "CSV")]
    output: PathBuf,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Default, Serialize)]
struct Summary {
    bytes: u32,
    superframes: u64,
    symbols: u64,
}

pub fn run(args: Args) -> Result<()> {
    let spec = load_spec(&args.spec)?;
    let preamble = args.band.preamble(&spec)?;
    let headers = load_toml(&args.layout, |text| Header::parse(text, &spec))?;
    let (mut payload, bytes) = measured(&args.payload)?;
    let mut outputs = Outputs::sparing([&args.spec, &args.layout, &args.payload]);
    let mut writer = SymbolWriter::create(&mut outputs, &args.output, &spec)?;

    let mut summary = Summary {
        bytes,
        ..Summary::default()
    };
    let mut send = |symbol: &_| {
        summary.symbols += 1;
        writer.write_tagged(symbol)
    };
    let mut fill = |block: &mut [u8]| {
        payload
            .read_exact(block)
            .with_context(|| cannot_read(&args.payload))
    };
    let mut sender = Sender::new(&preamble, bytes);
    let mut headers = headers.iter().cycle();
    while let Some(header) = headers.next().filter(|_| sender.bytes_left() > 0) {
        sender.announce(header, &mut fill, &mut send)?;
        summary.superframes += 1;
    }
    sender.flush().map(Into::into).iter().try_for_each(send)?;
    writer.finish()?;
    outputs.commit()?;
    drop(payload);

    if args.json {
        return console::print_json(&summary);
    }
    let (path, superframes) = (
        args.output.display(),
        console::counted(summary.superframes, "superframe"),
    );
    console::print(format_args!(
        "{path}: {} in {superframes}, {} symbols",
        console::counted(bytes.into(), "byte"),
        summary.symbols
    ))
}

/// Every frame states the payload's length, so that must be known before the first.
fn measured(path: &Path) -> Result<(BufReader<Input>, u32)> {
    let (input, length) = watch::measured_input(path)?;
    let name = input.name();
    ensure!(length > 0, "{name} is empty");
    let length = u32::try_from(length)
        .ok()
        .with_context(|| format!("{name} is too long: a payload must be under 4 GiB"))?;
    Ok((BufReader::new(input), length))
}
