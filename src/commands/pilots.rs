//! The symbols that a receiver knows: lutwave's own pilot, or those of a file.

use std::fmt::Display;
use std::iter::Peekable;
use std::path::{Path, PathBuf};

use anyhow::{Error, Result, anyhow};
use lutwave_golden::{Addressing, Spec, Symbol};

use super::watch;
use crate::files::error_at;
use crate::files::symbols::{Leniency, SymbolReader};

/// A symbol with its number in the recording.
type Numbered = Result<(u64, Symbol)>;

/// Streams a file of pilots, with each sub-band at the position where it lands.
pub fn read_pilots(path: &Path, spec: &Spec) -> Result<Box<dyn Iterator<Item = Numbered>>> {
    let leniency = Leniency {
        bad_input: false,
        gaps: true,
    };
    let reader = SymbolReader::new(watch::input(path)?, spec, leniency)?;
    if spec.core().addressing == Addressing::Positioned {
        return Ok(Box::new(reader));
    }
    let pitch = spec.waveform().subband_pitch() as i32;
    let side_by_side = move |(number, mut symbol): (u64, Symbol)| {
        for index in 1..symbol.len() {
            symbol[index].position = symbol[index - 1].position + pitch;
        }
        (number, symbol)
    };
    Ok(Box::new(reader.map(move |read| read.map(side_by_side))))
}

pub enum Pilots {
    None,
    Periodic {
        every: u64,
        symbol: Symbol,
    },
    Listed {
        path: PathBuf,
        symbols: Peekable<Box<dyn Iterator<Item = Numbered>>>,
    },
}

impl Pilots {
    pub fn listed(path: &Path, spec: &Spec) -> Result<Self> {
        Ok(Self::Listed {
            path: path.into(),
            symbols: read_pilots(path, spec)?.peekable(),
        })
    }

    pub fn are_given(&self) -> bool {
        !matches!(self, Self::None)
    }

    /// The known sub-bands of a symbol. Ask in order.
    pub fn of(&mut self, number: u64) -> Result<Symbol> {
        match self {
            Self::Periodic { every, symbol } if number.is_multiple_of(*every) => Ok(symbol.clone()),
            Self::Listed { symbols, .. } => {
                let is_due = |next: &Numbered| !matches!(next, Ok((at, _)) if *at > number);
                Ok(symbols.next_if(is_due).transpose()?.unwrap_or_default().1)
            }
            _ => Ok(Symbol::new()),
        }
    }

    /// An error that names the file of pilots, if there is one.
    pub fn error(&self, message: impl Display) -> Error {
        match self {
            Self::Listed { path, .. } => error_at(path, None, message),
            _ => anyhow!("{message}"),
        }
    }
}
