//! From a plan to a bitstream that tests itself, and talking to the board that runs it.

mod advice;
mod bitstream;
mod catalogue;
mod changes;
mod design;
mod guard;
mod host;
mod pace;
mod playlist;
mod search;
mod self_test;

pub use bitstream::{Bitstream, Report};
pub use catalogue::Board;
pub use design::Design;
pub use host::{Host, Verdict};
pub use search::Choice;
