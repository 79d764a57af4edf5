//! The plan: a spec turned into plain data. Every decision is made here, once; the blocks and the
//! bit-exact model only follow it.

mod error;
mod error_limit;
mod estimate;
mod explore;
mod facts;
mod output;
mod phases;
mod planner;
mod resources;
mod tables;
mod transform;

pub use error::PlanError;
pub use estimate::{Estimate, Estimates};
pub use explore::{Comparison, IfftCost, LayoutCost, explore};
pub use facts::Facts;
pub use output::OutputPlan;
pub use phases::Phases;
pub use planner::Plan;
pub(crate) use resources::Memory;
pub use resources::{Family, Resources};
pub use tables::columns::{Columns, Pattern, Run};
pub use tables::formats::FormatPlan;

pub(crate) use tables::memory_map::wants_block_buffer;
pub use tables::points::Weighting;
pub use tables::precision::Precision;
pub(crate) use tables::program::Step;
pub use tables::rows::{Layout, RowUse, Rows};
pub use tables::schedule::{Schedule, TailTiming};
pub use tables::size_limit::describe_bits;
pub(crate) use tables::walk_table::StoredWalk;
pub use transform::{
    Architecture, BinPlan, PairPlan, Product, SamplePlan, Transform, TransformFacts,
};
