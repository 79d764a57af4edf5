//! Generates FPGA cores that make OFDM waveforms from look-up tables.
//!
//! A [`Spec`] says which waveform to make. A [`Plan`] settles the core that makes it: its tables,
//! widths and schedule. From a plan come the core's exact samples and its Verilog:
//!
//! ```
//! use lutwave::{Check, Model, Package, Plan, Spec, Subband};
//!
//! let spec = Spec::parse(
//!     r#"
//!     name = "tx"
//!
//!     [waveform]
//!     kind = "uf-ofdm"
//!     fft_size = 128
//!     subcarriers = 4
//!     filter_length = 10
//!     modulation = "qpsk"
//!     "#,
//! )?;
//! let plan = Plan::new(&spec)?;
//!
//! // A symbol is a list of sub-bands. This one has four QPSK labels, on bins −2 to 1.
//! let symbol = [Subband::new(-2, [0, 3, 1, 2])];
//! let samples = Model::new(&plan).symbol(&symbol);
//! assert_eq!(samples.len(), 128 + 10 - 1);
//!
//! // The hardware, run clock by clock, must give the same samples.
//! let mut check = Check::new(&plan);
//! assert_eq!(check.send(&symbol)?, samples);
//! assert!(check.finish()?.accuracy.error_db().is_some_and(|db| db < -72.0));
//!
//! let package = Package::new(&plan)?;
//! assert!(package.verilog().contains("module tx"));
//! # anyhow::Ok(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | read a spec from a file | [`load_spec`], or [`load_plan`] to plan it too |
//! | write the Verilog, datasheet and test bench | [`Package::write`] |
//! | learn a core's scale, latency and size | [`Plan::facts`] |
//! | compute the ideal waveform in floating point | [`Modulator`] |
//! | put a core inside a larger rust-hdl design | [`hdl::Core`] |
//! | receive a signal, or measure error rates | [`link`] |
//! | synthesise and route, or build for a board | [`flow`], [`board`] |
//!
//! No call prints or draws on the terminal. Warnings about an input, such as a guessed encoding,
//! go to the [`log`] crate. Whatever is hidden from this documentation serves the `lutwave`
//! command, and may change.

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
mod released;
mod stdio;

pub use lutwave_golden as golden;
pub use lutwave_hdl as hdl;
pub use lutwave_link as link;
pub use lutwave_sim as sim;
pub use lutwave_spec as spec;

#[doc(hidden)]
pub use commands::{run_command, run_command_line};
pub use files::spec::{load_plan, load_spec};
#[doc(inline)]
pub use lutwave_golden::Modulator;
#[doc(inline)]
pub use lutwave_hdl::{Facts, Plan};
#[doc(inline)]
pub use lutwave_sim::{Check, Findings, Model, Sample};
#[doc(inline)]
pub use lutwave_spec::{Spec, Subband, TaggedSymbol};
pub use package::Package;
