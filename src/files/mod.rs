//! Reading and writing users' files. Every error names the file, and nothing here prints:
//! a reader returns its warnings.

mod input;
pub mod leftovers;
pub mod mask;
pub mod output;
pub(crate) mod pair;
mod paths;
pub mod payload;
#[cfg(test)]
mod planning_tests;
pub mod recording;
pub mod spec;
pub mod symbols;
pub mod table;
#[cfg(test)]
mod tests;
pub mod text;
pub mod vectors;

pub use input::Input;
pub use paths::error_at;
pub(crate) use paths::{cannot_read, input_name, is_stream, names_a_folder};
