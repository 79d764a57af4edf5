//! The plan: a spec turned into plain data. Every decision is made here, once; the blocks and the
//! bit-exact model only follow it.

mod columns;
mod error;
mod error_budget;
mod explore;
mod facts;
mod levels;
mod memory_map;
mod output;
mod phases;
mod planner;
mod points;
mod precision;
mod prototype;
mod resources;
mod rows;
mod schedule;
mod size_limit;
mod table_error;
mod widths;

pub use columns::{Columns, Pattern, Run};
pub use error::PlanError;
pub use explore::{Comparison, IfftCost, LayoutCost, explore};
pub use facts::Facts;
pub(crate) use memory_map::RomMap;
pub use output::OutputPlan;
pub use phases::Phases;
pub use planner::Plan;
pub use points::Weighting;
pub use precision::Precision;
pub use resources::{Family, Resources};
pub use rows::{Layout, RowUse, Rows};
pub use schedule::{Schedule, TailTiming};
pub use size_limit::describe_bits;
