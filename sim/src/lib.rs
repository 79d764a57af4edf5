//! The bit-exact model and the cycle-accurate bench of a lutwave core, and measurements.

mod beat;
mod bench;
mod check;
pub mod measure;
mod model;

pub use beat::{Beat, TaggedBeat, beats, tagged_beats};
pub use bench::{Bench, BenchError, Counts, Output, Traffic};
pub use check::{Check, CheckError, Findings};
pub use model::{Model, Sample};
