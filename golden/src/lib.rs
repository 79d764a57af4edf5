//! The lutwave spec and its floating-point waveforms.

mod chebyshev;
mod constellation;
mod editing;
mod filter;
mod modulator;
mod payload;
mod random;
pub mod settings;
mod spec;
mod spreading;
mod symbol;

pub use chebyshev::chebyshev_taps;
pub use constellation::Modulation;
pub use editing::{ChipCode, EditMode, Editing, Route};
pub use modulator::Modulator;
pub use payload::{Packer, Unpacker};
pub use random::{random_symbol, random_word};
pub use settings::SpecError;
pub use spec::{Addressing, CoreOptions, Flatten, Kind, Spec, Spreading, Table, Waveform};
pub use spreading::walsh_butterflies;
pub use symbol::{Gain, IqPart, Point, Subband, Symbol, iq_word};
