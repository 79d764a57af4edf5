//! What a spec cannot send as a superframe.

use crate::guards::AllocationError;

/// Fewer could not tell the channel from the noise.
pub(super) const FEWEST_SUBCARRIERS: usize = 8;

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
