//! The plan of the table engine: its rows and columns, their widths, and the schedule.

mod beats;
pub(super) mod columns;
mod error_budget;
pub(super) mod formats;
mod kernels;
mod levels;
pub(super) mod memory_map;
mod narrowing;
pub(super) mod points;
pub(super) mod precision;
pub(super) mod program;
mod prototype;
pub(super) mod rows;
pub(super) mod schedule;
pub(super) mod shape;
pub(super) mod size_limit;
mod table_error;
pub(super) mod table_plan;
mod turn;
pub(super) mod walk_table;
mod widths;
