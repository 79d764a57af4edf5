//! What a sender and its receiver must agree on.

use lutwave_spec::{Spec, Symbol};

use crate::bins::{Overlap, used_bins};
use crate::mapping::{Mapping, MappingError, MappingOptions};

/// A coded payload starts with its length, as a little-endian number of this many bytes.
pub(crate) const LENGTH_BYTES: usize = 8;

/// Why a payload cannot be framed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FramingError {
    #[error(transparent)]
    Overlap(#[from] Overlap),
    #[error(transparent)]
    Mapping(#[from] MappingError),
    #[error("there must be one position or more")]
    NoPosition,
    #[error("a file is sent in blocks, so it needs a code or a CRC")]
    NoCode,
    #[error("symbol {symbol} has a pilot at position {position}, which is not among the positions")]
    StrayPilot { symbol: u64, position: i32 },
    #[error(
        "symbol {symbol} has both pilots and data at position {position}, but spreading puts each \
         on every tone; give all of that sub-band's values, or none"
    )]
    SpreadPilot { symbol: u64, position: i32 },
    /// The error of whatever supplies the pilots.
    #[error(transparent)]
    Pilots(Box<dyn std::error::Error + Send + Sync>),
    #[error("the payload cannot be read to its end: {0}")]
    Payload(std::io::Error),
}

/// A waveform, the sub-bands that carry data, and how the data lies on them.
#[derive(Clone)]
pub struct Framing {
    spec: Spec,
    positions: Vec<i32>,
    mapping: Mapping,
}

impl Framing {
    pub fn new(
        spec: &Spec,
        positions: &[i32],
        options: MappingOptions,
    ) -> Result<Self, FramingError> {
        let (size, tone_bins) = (spec.waveform().fft_size, spec.format().tone_bins());
        if used_bins(size, tone_bins, positions)?.is_empty() {
            return Err(FramingError::NoPosition);
        }
        Ok(Self {
            spec: spec.clone(),
            positions: positions.to_vec(),
            mapping: Mapping::new(spec.waveform(), positions.len(), options)?,
        })
    }

    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    pub fn positions(&self) -> &[i32] {
        &self.positions
    }

    pub fn mapping(&self) -> &Mapping {
        &self.mapping
    }

    /// A symbol with these bits as its labels, unspread if the core can.
    pub(crate) fn known_symbol(&self, bits: &mut impl Iterator<Item = bool>) -> Symbol {
        let mut symbol = self.mapping.unspread(&self.positions, bits);
        symbol
            .iter_mut()
            .for_each(|s| s.bypass &= self.spec.core().bypass);
        symbol
    }
}
