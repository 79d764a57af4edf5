//! What a receiver finds in superframes.

use super::layout::Layout;

/// What the control symbols say: where a frame's data lies in the payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    /// Bytes before this frame's.
    pub offset: u32,
    /// Bytes in the whole payload.
    pub total: u32,
}

impl Place {
    pub(super) const BYTES: usize = 8;

    pub(super) fn pack(self) -> Vec<u8> {
        [self.offset.to_be_bytes(), self.total.to_be_bytes()].concat()
    }

    pub(super) fn unpack(bytes: &[u8]) -> Self {
        let [offset, total] =
            [0, 4].map(|at| u32::from_be_bytes(std::array::from_fn(|i| bytes[at + i])));
        Self { offset, total }
    }
}

/// What a reader has found. `symbol` is the number of its first symbol in the recording.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Heard {
    Preamble {
        symbol: usize,
        layout: Layout,
    },
    Frame {
        symbol: usize,
        place: Place,
        bytes: Vec<u8>,
    },
    /// A frame in which a CRC fails.
    LostFrame {
        symbol: usize,
    },
}
