//! From samples back to data, for every waveform that a core makes.
//!
//! ```text
//! samples ► Demodulator ► Spectrum ► Tracker ► Observation ► BlockReceiver ► Reception
//!           (the FFT)                (pilots)                (equalise, despread, decode)
//! ```

mod analyser;
mod block;
mod cholesky;
mod demapper;
mod demodulator;
mod detector;
mod noise_floor;
mod pilot;
mod smear;
mod smoother;
mod track;
mod tracker;
mod transients;

pub use analyser::Analyser;
pub use block::{BlockReceiver, ReceiverOptions, Reception, Replica};
pub use demapper::{Demapper, Estimate};
pub use demodulator::{Demodulator, Overlap, Spectrum};
pub use detector::{Equaliser, Observation};
pub(crate) use pilot::PilotTones;
pub(crate) use smoother::{Smoother, Sounding};
pub use tracker::{NoPilot, Slot, Tracker};

#[cfg(test)]
mod tests;
