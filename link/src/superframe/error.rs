//! What a spec cannot send as a superframe.

use crate::guards::AllocationError;

/// Fewer could not tell the channel from the noise.
pub(super) const FEWEST_SUBCARRIERS: usize = 8;

pub(crate) const MOST_HOPS: usize = 64;

/// Why a superframe cannot be sent with a spec.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum SuperframeError {
    #[error(transparent)]
    Allocation(#[from] AllocationError),
    #[error("a preamble needs {FEWEST_SUBCARRIERS} subcarriers or more, not {0}")]
    NarrowPreamble(usize),
    #[error(
        "a frame's {bits} bits of data leave no room beside its CRC; raise `data_symbols`, or narrow \
         the data's guards"
    )]
    ShortFrame { bits: usize },
}

/// Why a spec cannot send what a header announces.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum HeaderError {
    #[error(transparent)]
    Layout(#[from] SuperframeError),
    #[error("the frames are in format {0}, which the spec does not have")]
    NoFormat(usize),
    #[error("a header holds {MOST_HOPS} hops at most, not {0}")]
    TooManyHops(usize),
}

impl From<AllocationError> for HeaderError {
    fn from(error: AllocationError) -> Self {
        Self::Layout(error.into())
    }
}
