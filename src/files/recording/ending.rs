//! What the end of a file's name says that it holds.

use std::path::Path;

use clap::ValueEnum;

use super::bare::SampleFormat;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    Wav,
    Bare(SampleFormat),
}

impl Ending {
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()? {
            ending if ending.eq_ignore_ascii_case("wav") => Some(Self::Wav),
            ending => SampleFormat::from_str(ending, true).ok().map(Self::Bare),
        }
    }
}
