//! The bit-exact model and the cycle-accurate bench of a lutwave core.

mod model;

pub use model::{Model, Sample};
