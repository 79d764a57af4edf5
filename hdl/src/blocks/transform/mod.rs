//! The transform engine:
//!
//! ```text
//! beats ─┬▶ bin writer ─▶ bin buffer ─▶ FFT ─▶ frame buffer ─┬▶ player ─▶ sums
//!        └▶ table engine (filtered edges) ───▶ frame buffer ─┘
//! ```
//!
//! The FFT is a row of pairs, each of two butterflies and a twiddle factor.

mod bin_buffer;
mod bin_writer;
mod butterfly;
mod edge_adder;
mod engine;
mod fft;
mod frame_buffer;
mod interleaver;
mod pair;
mod pass_counter;
mod player;
mod position;
mod rounded_multiplier;
mod twiddle;
mod weigher;
mod window;
mod work_ram;

pub use engine::TransformEngine;
