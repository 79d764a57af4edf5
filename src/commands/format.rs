//! The options that `encode` and `demod` must agree on: coding, spreading and pilots.

use std::path::{Path, PathBuf};

use anyhow::Result;
use lutwave_golden::{Modulation, Spec};
use lutwave_link::coding::Rate;
use lutwave_link::{Format, FormatOptions};

use super::pilots::Pilots;
use super::values::choice;

/// A coded payload starts with its length, as a little-endian number of this many bytes.
pub const LENGTH_BYTES: usize = 8;

#[derive(clap::Args)]
pub struct FormatArgs {
    /// The rate of the K = 7 convolutional code on each block; `crc` is its CRC alone
    #[arg(long, value_name = "RATE", value_parser = choice(Rate::NAMES))]
    pub code: Option<Rate>,
    /// Payload bytes in a block, 8 to 4096
    #[arg(long, value_name = "N", requires = "code")]
    #[arg(default_value_t = FormatOptions::DEFAULT_BLOCK_BYTES)]
    block_bytes: usize,
    /// The constellation that an `iq` core carries [default: qpsk]
    #[arg(long, value_parser = choice(Modulation::NAMES))]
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
        match &self.pilots {
            Some(path) => Pilots::listed(path, spec),
            None => Ok(Pilots::None),
        }
    }
}
