//! A file as a burst that can be found anywhere in a real capture, and its receiver.
//!
//! ```text
//! │ preamble │ pilot data… │ pilot data… │ pilot │ silence │
//!            └ symbol 0
//! ```
//!
//! ```
//! use lutwave_golden::{Modulator, Spec};
//! use lutwave_link::MappingOptions;
//! use lutwave_link::burst::{Burst, BurstReceiver, Event};
//! use lutwave_link::coding::Rate;
//! use lutwave_link::framing::{Framing, Pilots};
//! use lutwave_link::receiver::Settings;
//!
//! let spec = Spec::parse(
//!     "name = 'tx'
//!     waveform = { kind = 'cp-ofdm', fft_size = 64, subcarriers = 12, modulation = 'qpsk' }",
//! )?;
//! let options = MappingOptions { code: Some((Rate::Half, 54)), ..Default::default() };
//! let burst = Burst::new(&Framing::new(&spec, &[3], options)?, |_| Pilots::default())?;
//!
//! let mut modulator = Modulator::new(&spec);
//! let mut receiver = BurstReceiver::new(&burst, &Settings::default(), 1.0)?;
//! let mut events = receiver.push(&[Default::default(); 1234])?;
//! for symbol in burst.encode(&b"hello"[..], 5)? {
//!     events.extend(receiver.push(&modulator.tagged(&symbol?))?);
//! }
//! events.extend(receiver.finish()?);
//! let Some(Event::End(report)) = events.last() else { panic!("nothing was found") };
//! assert!(report.is_whole() && (report.start - 1234.0).abs() < 0.5);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod encoder;
mod layout;
mod reading;
mod receiver;
mod report;

pub use encoder::BurstEncoder;
pub use layout::{Burst, BurstError};
pub use receiver::BurstReceiver;
pub use report::{BurstReport, Event};
