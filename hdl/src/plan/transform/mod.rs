//! The plan of the transform engine: an inverse FFT of radix 2², decimated in frequency.
//!
//! Points are weighted and written to their bins. Pairs of butterflies transform them, with a twiddle
//! factor between one pair and the next. A player then reads each symbol with its prefix and edges.

mod architecture;
mod bins;
mod choice;
mod parts;
mod product;
mod samples;
mod stages;
mod whole;
mod widths;

pub use architecture::Architecture;
pub use bins::BinPlan;
pub use product::Product;
pub use samples::SamplePlan;
pub use stages::PairPlan;
pub use whole::{Transform, TransformFacts};
pub(super) use widths::HEADROOM;
