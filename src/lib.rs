//! Generates FPGA cores that make OFDM waveforms from look-up tables, with no IFFT and no filter.
//!
//! This crate is the `lutwave` command, and the way in for programs and build scripts: it reads
//! specs from files and re-exports the crates that do the work. Modules that are hidden from
//! this documentation serve the repository's own programs and tests, and may change.

pub mod board;
mod checksum;
mod commands;
#[doc(hidden)]
pub mod console;
#[doc(hidden)]
pub mod files;
pub mod flow;
mod package;
#[doc(hidden)]
pub mod plot;

pub use lutwave_golden as golden;
pub use lutwave_hdl as hdl;
pub use lutwave_link as link;
pub use lutwave_sim as sim;
pub use lutwave_spec as spec;

#[doc(hidden)]
pub use commands::run_command_line;
pub use files::spec::{load_plan, load_spec};
pub use package::Package;
