//! The bit-exact model and the cycle-accurate bench of a lutwave core.

pub mod measure;
mod model;

pub use model::{Model, Sample};
mod beat;
mod bench;
pub use beat::{Beat, beats};
pub use bench::{Bench, BenchError, Counts, Output, Traffic};
