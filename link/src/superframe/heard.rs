//! What a receiver finds in superframes.

use super::layout::{Header, Layout};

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
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    #[non_exhaustive]
    Preamble {
        symbol: usize,
        /// Its time, in the recording's own samples.
        start: f64,
        /// In subcarrier spacings.
        carrier_offset: f64,
        header: Header,
    },
    Frame {
        symbol: usize,
        place: Place,
        bytes: Vec<u8>,
    },
    /// A frame in which a CRC fails.
    LostFrame { symbol: usize },
}

impl Event {
    pub(super) fn of_frame(symbol: usize, received: Option<(Place, Vec<u8>)>) -> Self {
        match received {
            Some((place, bytes)) => Self::Frame {
                symbol,
                place,
                bytes,
            },
            None => Self::LostFrame { symbol },
        }
    }
}

/// An [`Event`] without the header's format and hops.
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

impl From<Event> for Heard {
    fn from(event: Event) -> Self {
        match event {
            Event::Preamble { symbol, header, .. } => Self::Preamble {
                symbol,
                layout: header.layout,
            },
            Event::Frame {
                symbol,
                place,
                bytes,
            } => Self::Frame {
                symbol,
                place,
                bytes,
            },
            Event::LostFrame { symbol } => Self::LostFrame { symbol },
        }
    }
}
