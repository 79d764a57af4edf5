//! The blocks of a core, one to a file, in folders that follow its block diagram:
//!
//! ```text
//! s_axis ─▶ input ─▶ tables or transform ─▶ output ─▶ m_axis
//! ```
//!
//! `core.rs` is the shell around them, and `general` has the parts that any of them may use.

mod core;
pub(crate) mod general;
mod input;
pub(crate) mod output;
mod tables;
#[cfg(test)]
mod tests;
mod transform;

pub use self::core::Core;
