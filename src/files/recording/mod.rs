//! Recordings of a signal. One reader and one writer stream every kind.

mod bare;
mod dataset;
mod datatype;
mod ending;
mod notes;
mod reader;
mod sigmf;
mod signature;
#[cfg(test)]
mod tests;
mod wav;
mod writer;

pub use bare::SampleFormat;
pub use notes::Notes;
pub use reader::{ReadOptions, RecordingReader};
pub use writer::{RecordingWriter, WriteOptions};
