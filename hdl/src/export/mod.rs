//! Verilog and VCD export: all that depends on how rust-hdl works inside.
//!
//! `collect` walks a design from the leaves up. The loops and constants in each block's code are
//! resolved (`elaborate`), the result is checked (`rules`), registers and bare wires are merged
//! into it (`inline`), the top's wide ports are put together (`join`), and it becomes a module
//! (`print`). `area` estimates the LUTs of the same code.

mod area;
mod collect;
mod elaborate;
mod inline;
mod join;
mod module;
mod print;
mod rules;
mod syntax;
#[cfg(test)]
mod tests;
mod trace;

pub(crate) use area::Area;
pub use rules::{ExportError, Mistake};
use rust_hdl_core::prelude::Block;
pub use trace::Trace;

/// A design as Verilog-2005. The top module is `name`, and every other module's name starts with it.
///
/// # Errors
/// If a block has a [`Mistake`] that could make its Verilog differ from its simulation.
pub fn try_export(name: &str, design: &impl Block) -> Result<String, ExportError> {
    let mut collector = collect::Collector::new(name);
    design.accept(name, &mut collector);
    collector.finish()
}

/// [`try_export`], for a design that is known to be sound.
///
/// # Panics
/// If a block has a [`Mistake`].
pub fn export(name: &str, design: &impl Block) -> String {
    try_export(name, design).unwrap_or_else(|error| panic!("{error}"))
}
