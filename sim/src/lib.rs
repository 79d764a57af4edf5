//! The bit-exact model and the cycle-accurate bench of a lutwave core, and measurements.

mod beat;
mod bench;
pub mod measure;
mod model;

pub use beat::{Beat, beats};
pub use bench::{Bench, BenchError, Counts, Output, Traffic};
pub use model::{Model, Sample};
