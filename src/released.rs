//! Names that programs written against earlier releases use.

use crate::board::Board;

impl Board {
    /// Four of [`Board::KNOWN`].
    #[doc(hidden)]
    pub const ALL: [Self; 4] = [
        Self::ICEBREAKER,
        Self::ULX3S_25F,
        Self::ORANGECRAB_25F,
        Self::ULX3S_85F,
    ];
}
