//! From samples back to data, for every waveform that a core makes.
//!
//! ```text
//! samples ► Demodulator ► Spectrum ► Tracker ► Observation ► BlockReceiver ► Reception
//!           (the FFT)                (pilots)                (equalise, despread, decode)
//! ```
//!
//! A [`Receiver`] joins these steps. [`framing`](crate::framing) has an example.

mod analyser;
mod block;
mod cholesky;
mod demapper;
mod demodulator;
mod detector;
mod gatherer;
mod isi;
mod noise_floor;
mod pilot;
mod pipeline;
mod quality;
mod received;
mod smoother;
mod step_response;
mod track;
mod tracker;

pub use crate::bins::Overlap;
pub use analyser::Analyser;
pub use block::{BlockReceiver, ReceiverOptions, Reception, Replica};
pub use demapper::{Demapper, Estimate};
pub use demodulator::{Demodulator, Spectrum};
pub use detector::{Equaliser, Observation};
pub(crate) use pilot::PilotTones;
pub use pipeline::{ReceiveError, Receiver, Settings, Summary};
pub use quality::{BadSubcarrier, safe_evm_db};
pub use received::{ReceivedPoint, ReceivedSubband};
pub(crate) use smoother::{Smoother, Sounding};
pub use tracker::{NoPilot, Slot, Tracker};

#[cfg(test)]
mod tests;
