//! The wrapper of `lutwave generate --bytes`: packets of bytes in on one clock, and samples out on
//! another.
//!
//! ```text
//!                             aclk                              ┆      m_aclk
//! s_axis ──► label cutter ──► symbol filler ──► core ──► crossing queue ──► m_axis
//! aresetn ───────────────────────────────────────────► reset handshake ◄── m_aresetn
//! ```

mod crossing_queue;
mod gray_pointer;
mod label_cutter;
mod reset_handshake;
mod symbol_filler;
mod wrapper;

pub use wrapper::ByteWrapper;
