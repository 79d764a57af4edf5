//! The plan and the rust-hdl blocks of a lutwave core.

mod bits;
pub mod plan;

pub use plan::{Plan, PlanError};
