//! `model`'s CSV: one row for each input beat.

mod beat;
mod columns;
mod reader;
mod writer;

pub use reader::{Leniency, SymbolReader};
pub use writer::SymbolWriter;
