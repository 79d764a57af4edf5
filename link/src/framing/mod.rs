//! From a file to symbols: its length, its coded blocks, and the pilots between them.
//!
//! ```
//! use lutwave_golden::{Modulator, Spec};
//! use lutwave_link::MappingOptions;
//! use lutwave_link::coding::Rate;
//! use lutwave_link::framing::{Encoder, Framing, Pilots};
//! use lutwave_link::receiver::{Receiver, Settings};
//!
//! let spec = Spec::parse(
//!     "name = 'tx'
//!     waveform = { kind = 'cp-ofdm', fft_size = 64, subcarriers = 12, modulation = 'qpsk' }",
//! )?;
//! let options = MappingOptions { code: Some((Rate::Half, 54)), ..Default::default() };
//! let framing = Framing::new(&spec, &[3], options)?;
//! let pilots = || Pilots::periodic(&framing, 7);
//!
//! let mut modulator = Modulator::new(&spec);
//! let mut receiver = Receiver::new(&framing, pilots(), &Settings::default());
//! for symbol in Encoder::new(&framing, pilots(), &b"hello"[..], 5)? {
//!     receiver.push(&modulator.symbol(&symbol?))?;
//! }
//! receiver.finish()?;
//! assert_eq!(receiver.take_bytes(), b"hello");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod agreement;
mod assembler;
mod encoder;
mod pilots;

pub(crate) use agreement::LENGTH_BYTES;
pub use agreement::{Framing, FramingError};
pub(crate) use assembler::Assembler;
pub use assembler::Damage;
pub use encoder::Encoder;
pub use pilots::{Pilot, Pilots};
