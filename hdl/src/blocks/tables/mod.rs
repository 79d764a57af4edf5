//! The table engine: LUT1, the adder tree, LUT2 and the Hadamard product.
//!
//! `engine.rs` has the part that a core has once, `path.rs` what computes one sample at a time,
//! and `lane.rs` what computes one sub-band at a time.

pub(super) mod accumulator;
mod adder_tree;
mod buses;
mod column_counter;
mod dispatcher;
mod engine;
mod format_queue;
mod hadamard;
mod header_encoder;
mod kernel_walker;
mod lane;
mod lut1;
mod lut1_rom;
pub(super) mod lut2;
mod mapper;
mod octant_split;
mod path;
pub(super) mod phase_accumulator;
pub(super) mod range_switch;
mod scaler;
mod sequencer;
mod symbol_buffer;
mod term;
mod unfolder;

pub use engine::TableEngine;
