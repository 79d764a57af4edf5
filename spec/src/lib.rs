//! What the rest of lutwave agrees on: the [`Spec`] of a core, the [`Symbol`]s that it is asked to
//! send, and the words on its [`port`]s.

mod chebyshev;
mod constellation;
mod core_options;
mod editing;
mod format;
mod intake;
mod payload;
pub mod port;
mod positions;
mod random;
mod reader;
pub mod settings;
mod spec;
mod symbol;
mod transform;
mod warnings;
mod waveform;

pub use chebyshev::chebyshev_taps;
pub use constellation::Modulation;
pub use core_options::{Addressing, CoreOptions, Engine, Table};
pub use editing::{ChipCode, EditMode, Editing, Route};
pub use format::Format;
pub use intake::{Placed, PrefixCounter, SymbolFault};
pub use payload::{Packer, Unpacker};
pub use random::{random_symbol, random_tagged_symbol, random_word};
pub use settings::SpecError;
pub use spec::Spec;
pub use symbol::{Gain, IqPart, Point, Subband, Symbol, TaggedSymbol, iq_word};
pub use waveform::{Flatten, Kind, Spreading, Waveform};
