//! The options that `encode` and `demod` must agree on: coding, spreading and pilots.

use std::convert::Infallible;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Error, Result, anyhow};
use lutwave_link::MappingOptions;
use lutwave_link::burst::{Burst, BurstError};
use lutwave_link::coding::Rate;
use lutwave_link::framing::{Framing, FramingError, Pilots};
use lutwave_link::receiver::ReceiveError;
use lutwave_spec::{Modulation, Spec};

use super::pilots::{hold_pilots, read_pilots_among_data};
use super::values::choice;
use crate::files::error_at;

#[derive(clap::Args)]
pub struct FramingArgs {
    /// The rate of the K = 7 convolutional code on each block; `crc` is its CRC alone
    #[arg(long, value_name = "RATE", value_parser = choice(Rate::NAMES))]
    pub code: Option<Rate>,
    /// Payload bytes in a block, 8 to 4096
    #[arg(long, value_name = "N", requires = "code")]
    #[arg(default_value_t = MappingOptions::DEFAULT_BLOCK_BYTES)]
    block_bytes: usize,
    /// The constellation that an `iq` core carries [default: qpsk]
    #[arg(long, value_parser = choice(Modulation::NAMES))]
    modulation: Option<Modulation>,
    /// Spread with one DFT over this many symbols of an `iq` core
    #[arg(long, value_name = "SYMBOLS")]
    spread_over: Option<usize>,
    /// Known symbols, in `model`'s CSV, each under the number that it has in the recording.
    /// A row with no value is data
    #[arg(long, value_name = "CSV")]
    pilots: Option<PathBuf>,
    /// Symbols 0, N, 2N and so on are lutwave's own pilot
    #[arg(long, value_name = "N", conflicts_with = "pilots")]
    #[arg(value_parser = clap::value_parser!(u64).range(2..))]
    pilot_every: Option<u64>,
    /// The file is a burst with a preamble, which can be found anywhere in a real capture
    #[arg(long, requires = "code")]
    pub sync: bool,
}

impl FramingArgs {
    pub fn options(&self) -> MappingOptions {
        MappingOptions {
            code: self.code.map(|rate| (rate, self.block_bytes)),
            modulation: self.modulation,
            spread_over: self.spread_over,
        }
    }

    pub fn framing(&self, spec: &Spec, positions: &[i32]) -> Result<Framing> {
        Framing::new(spec, positions, self.options()).map_err(|error| self.blame(error))
    }

    pub fn pilots_path(&self) -> Option<&Path> {
        self.pilots.as_deref()
    }

    pub fn pilots(&self, framing: &Framing) -> Result<Pilots> {
        Ok(match (self.pilot_every, &self.pilots) {
            (Some(every), _) => Pilots::periodic(framing, every),
            (_, Some(path)) => {
                Pilots::listed(framing, read_pilots_among_data(path, framing.spec())?)
            }
            _ => Pilots::default(),
        })
    }

    pub fn burst(&self, framing: &Framing) -> Result<Burst> {
        let listed = self
            .pilots
            .as_ref()
            .map(|path| hold_pilots(path, framing.spec()));
        let (listed, every) = (listed.transpose()?.map(Arc::new), self.pilot_every);
        let pilots = move |framing: &Framing| match (every, listed.clone()) {
            (Some(every), _) => Pilots::periodic(framing, every),
            (_, Some(list)) => Pilots::listed(
                framing,
                (0..list.len()).map(move |index| Ok::<_, Infallible>(list[index].clone())),
            ),
            _ => Pilots::default(),
        };
        Burst::new(framing, pilots).map_err(|error| match error {
            BurstError::Positions(_) => anyhow!("--positions: {error}"),
            _ => error.into(),
        })
    }

    /// The error, after the option or the file that it is about.
    pub fn blame(&self, error: impl Into<ReceiveError>) -> Error {
        use FramingError::{Overlap, SpreadPilot, StrayPilot};
        let error = error.into();
        match (&error, &self.pilots) {
            (ReceiveError::Framing(Overlap(_)), _) => anyhow!("--positions: {error}"),
            (
                ReceiveError::NoPilot(_)
                | ReceiveError::Framing(SpreadPilot { .. } | StrayPilot { .. }),
                Some(path),
            ) => error_at(path, None, error),
            _ => error.into(),
        }
    }
}
