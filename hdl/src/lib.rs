//! The plan and the rust-hdl blocks of a lutwave core.
//!
//! A [`Plan`] is made from a spec, a [`Core`] from the plan, and [`verilog`] exports that core.

mod bits;
mod blocks;
pub mod board;
pub mod bytes;
mod export;
mod facts;
pub mod kit;
pub mod plan;
mod released;
mod socket;

pub use blocks::Core;
pub use export::{ExportError, Mistake, Trace, export, try_export};
pub use plan::{Facts, Plan, PlanError};

/// The modules of a core, as Verilog-2005.
pub fn verilog(plan: &Plan) -> String {
    export(plan.spec().name(), &Core::new(plan))
}
