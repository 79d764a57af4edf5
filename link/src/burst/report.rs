//! What a receiver of bursts finds.

use crate::receiver::{ReceivedSubband, Summary};

/// Bursts are numbered from 0 as they are found. One that was cut off may end after the next began.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// The next sub-bands of a burst, pilots too, and the next bytes of its payload.
    Data {
        burst: usize,
        subbands: Vec<ReceivedSubband>,
        bytes: Vec<u8>,
    },
    End(BurstReport),
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BurstReport {
    pub burst: usize,
    /// Where its preamble starts, in the capture's own samples.
    pub start: f64,
    /// In subcarrier spacings.
    pub carrier_offset: f64,
    /// How much faster the capture's clock runs than it should, against the sender's.
    pub clock_ppm: f64,
    /// The signal-to-noise ratio in a bin, over the preamble.
    pub snr_db: f64,
    pub summary: Summary,
}

impl BurstReport {
    /// Whether all of the file came, and every CRC held.
    pub fn is_whole(&self) -> bool {
        self.summary.damage.is_none()
    }
}
