//! The options that `encode` and `demod` must agree on: coding, spreading and pilots.

use std::iter::Peekable;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use lutwave_golden::{Modulation, Spec, Symbol};
use lutwave_link::coding::Rate;
use lutwave_link::{Format, FormatOptions};

use crate::files::error_at;
use crate::files::symbols::{Leniency, SymbolReader};

/// A coded payload starts with its length, as a little-endian number of this many bytes.
pub const LENGTH_BYTES: usize = 8;

#[derive(clap::Args)]
pub struct FormatArgs {
    /// The rate of the K = 7 convolutional code on each block; `crc` is its CRC alone
    #[arg(long, value_name = "RATE", value_parser = choice(Rate::NAMES), ignore_case = true)]
    pub code: Option<Rate>,
    /// Payload bytes in a block, 8 to 4096
    #[arg(long, value_name = "N", requires = "code")]
    #[arg(default_value_t = FormatOptions::DEFAULT_BLOCK_BYTES)]
    block_bytes: usize,
    /// The constellation that an `iq` core carries [default: qpsk]
    #[arg(long, value_parser = choice(Modulation::NAMES), ignore_case = true)]
    modulation: Option<Modulation>,
    /// Spread with one DFT over this many symbols of an `iq` core
    #[arg(long, value_name = "SYMBOLS")]
    spread_over: Option<usize>,
    /// Known symbols, in `model`'s CSV, each under the number that it has in the recording
    #[arg(long, value_name = "CSV")]
    pilots: Option<PathBuf>,
    /// Symbols 0, N, 2N and so on are lutwave's own pilot
    #[arg(long, value_name = "N", conflicts_with = "pilots")]
    #[arg(value_parser = clap::value_parser!(u64).range(2..))]
    pilot_every: Option<u64>,
}

/// Parses one of these names. Only the first name of each value is shown.
pub fn choice<T>(names: &'static [(&'static str, T)]) -> impl TypedValueParser<Value = T>
where
    T: Copy + PartialEq + Send + Sync + 'static,
{
    let possible = names.iter().enumerate().map(|(index, (name, value))| {
        PossibleValue::new(name).hide(names[..index].iter().any(|named| named.1 == *value))
    });
    PossibleValuesParser::new(possible).try_map(|given| {
        let named = names.iter().find(|n| n.0.eq_ignore_ascii_case(&given));
        named.map(|named| named.1).ok_or("is not known")
    })
}

impl FormatArgs {
    pub fn options(&self) -> FormatOptions {
        FormatOptions {
            code: self.code.map(|rate| (rate, self.block_bytes)),
            modulation: self.modulation,
            spread_over: self.spread_over,
        }
    }

    pub fn pilots_path(&self) -> Option<&Path> {
        self.pilots.as_deref()
    }

    pub fn pilots(&self, spec: &Spec, format: &Format, positions: &[i32]) -> Result<Pilots> {
        if let Some(every) = self.pilot_every {
            let mut symbol = format.pilot(positions);
            symbol
                .iter_mut()
                .for_each(|s| s.bypass &= spec.core().bypass);
            return Ok(Pilots::Periodic { every, symbol });
        }
        let Some(path) = &self.pilots else {
            return Ok(Pilots::None);
        };
        let leniency = Leniency {
            bad_input: false,
            gaps: true,
        };
        Ok(Pilots::Listed(Box::new(Listed {
            reader: SymbolReader::open(path, spec, leniency)?.peekable(),
            path: path.clone(),
            spec: spec.clone(),
        })))
    }
}

pub enum Pilots {
    None,
    Periodic { every: u64, symbol: Symbol },
    Listed(Box<Listed>),
}

pub struct Listed {
    reader: Peekable<SymbolReader>,
    path: PathBuf,
    spec: Spec,
}

impl Pilots {
    /// The known sub-bands of a symbol, each at the position where it lands. Ask in order.
    pub fn of(&mut self, number: u64) -> Result<Symbol> {
        match self {
            Self::Periodic { every, symbol } if number.is_multiple_of(*every) => Ok(symbol.clone()),
            Self::Listed(listed) => listed.of(number),
            _ => Ok(Symbol::new()),
        }
    }

    /// An error that names the file of pilots, if there is one.
    pub fn error(&self, message: impl std::fmt::Display) -> anyhow::Error {
        match self {
            Self::Listed(listed) => error_at(&listed.path, None, message),
            _ => anyhow::anyhow!("{message}"),
        }
    }
}

impl Listed {
    fn of(&mut self, number: u64) -> Result<Symbol> {
        let is_due = |next: &Result<(u64, Symbol)>| !matches!(next, Ok((at, _)) if *at > number);
        let (_, mut symbol) = self.reader.next_if(is_due).transpose()?.unwrap_or_default();
        if self.spec.core().addressing == lutwave_golden::Addressing::Contiguous {
            let pitch = self.spec.waveform().subband_pitch() as i32;
            for index in 1..symbol.len() {
                symbol[index].position = symbol[index - 1].position + pitch;
            }
        }
        Ok(symbol)
    }
}
