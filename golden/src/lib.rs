//! The lutwave spec and its floating-point waveforms.

mod constellation;
mod editing;
mod spec;
mod symbol;

pub use constellation::Modulation;
pub use editing::{Editing, Route};
pub use spec::{Addressing, CoreOptions, Flatten, Kind, Spec, Spreading, Table, Waveform};
pub use symbol::{Gain, IqPart, Point, Subband, Symbol};
