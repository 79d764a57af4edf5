//! `lutwave encode`

use std::collections::VecDeque;
use std::io::{BufReader, Cursor, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use lutwave_golden::{Point, Spec, Subband, Symbol};
use lutwave_link::Format;
use lutwave_link::receiver::{Analyser, Demodulator};
use serde::Serialize;

use super::format::{FormatArgs, LENGTH_BYTES};
use super::input::positions_or_default;
use super::pilots::Pilots;
use super::values::position;
use super::watch;
use crate::console;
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
    format: FormatArgs,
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
    let spec = load_spec(&args.spec)?;
    let positions = positions_or_default(&spec, &args.positions)?;
    Demodulator::new(Analyser::new(spec.waveform()), &positions).context("--positions")?;
    let format = Format::new(spec.waveform(), positions.len(), args.format.options())?;
    let mut pilots = args.format.pilots(&spec, &format, &positions)?;
    let mut data = Data::open(&args.payload, &spec, format)?;

    let inputs = [&*args.spec, &*args.payload].into_iter();
    let mut outputs = Outputs::sparing(inputs.chain(args.format.pilots_path()));
    let mut writer = SymbolWriter::create(&mut outputs, &args.output, &spec)?;
    let (mut symbols, mut owes_flush) = (0, spec.waveform().tail_length() > 0);
    while !data.is_spent() || std::mem::take(&mut owes_flush) {
        writer.write(&symbol(symbols, &positions, &mut pilots, &mut data)?)?;
        symbols += 1;
    }
    writer.finish()?;
    outputs.commit()?;

    let (bytes, blocks) = (data.length, data.blocks);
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

fn symbol(number: u64, positions: &[i32], pilots: &mut Pilots, data: &mut Data) -> Result<Symbol> {
    let mut known = pilots.of(number)?;
    let mut subband = |position: i32| match known.iter().position(|p| p.position == position) {
        Some(index) => Ok(data.padded(known.swap_remove(index))),
        None => data.subband(position),
    };
    let symbol = positions.iter().map(|&p| subband(p)).collect();
    match known.first().map(|stray| stray.position) {
        None => symbol,
        Some(stray) => Err(pilots.error(format!(
            "symbol {number} has a pilot at position {stray}, which --positions has no room for"
        ))),
    }
}

/// The payload behind its length, coded block by block.
struct Data {
    path: PathBuf,
    source: Box<dyn Read>,
    format: Format,
    subcarriers: usize,
    length: u64,
    unread: u64,
    blocks: u64,
    words: VecDeque<u32>,
}

impl Data {
    fn open(path: &Path, spec: &Spec, format: Format) -> Result<Self> {
        let (input, length) = watch::measured_input(path)?;
        let prefix: [u8; LENGTH_BYTES] = length.to_le_bytes();
        let source = Cursor::new(prefix).chain(input);
        Ok(Self {
            path: path.into(),
            source: Box::new(BufReader::new(source)),
            format,
            subcarriers: spec.waveform().subcarriers,
            length,
            unread: length + LENGTH_BYTES as u64,
            blocks: 0,
            words: VecDeque::new(),
        })
    }

    fn is_spent(&self) -> bool {
        self.unread == 0 && self.words.is_empty()
    }

    /// The next sub-band, which is muted once the data is spent.
    fn subband(&mut self, position: i32) -> Result<Subband> {
        if self.words.is_empty() && self.unread > 0 {
            self.encode_block()?;
        }
        let count = self.subcarriers.min(self.words.len());
        let subband = Subband::new(position, self.words.drain(..count));
        Ok(self.padded(subband))
    }

    fn padded(&self, mut subband: Subband) -> Subband {
        subband.points.resize(self.subcarriers, Point::MUTED);
        subband
    }

    fn encode_block(&mut self) -> Result<()> {
        let code = self.format.code().context("give --code")?;
        let mut block = vec![0; code.bytes()];
        let count = self.unread.min(block.len() as u64);
        let read = self.source.read_exact(&mut block[..count as usize]);
        read.with_context(|| format!("cannot read all of {}", self.path.display()))?;
        self.words.extend(self.format.words(&code.encode(&block)));
        self.unread -= count;
        self.blocks += 1;
        Ok(())
    }
}
