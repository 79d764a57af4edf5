//! An input that is being read: a file, a pipe, or standard input for `-`.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::paths::{cannot_read, input_name, is_dash};
use crate::stdio;

/// The most of a pipe that is copied to a temporary file.
const MOST_SPOOLED_BYTES: u64 = 4 << 30;

pub struct Input {
    path: PathBuf,
    length: Option<u64>,
    source: Source,
}

enum Source {
    File(File),
    Stream(Box<dyn Read>),
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        if is_dash(path) {
            return Ok(Self::from_reader(path, stdio::take_input()?));
        }
        ensure!(!path.is_dir(), "{} is a folder, not a file", path.display());
        let file = File::open(path).with_context(|| cannot_read(path))?;
        Ok(match file.metadata() {
            Ok(facts) if facts.is_file() => Self::from_file(path, file, facts.len()),
            _ => Self::from_reader(path, file),
        })
    }

    /// Bytes that messages are to call `path`.
    pub fn from_reader(path: &Path, reader: impl Read + 'static) -> Self {
        Self {
            path: path.into(),
            length: None,
            source: Source::Stream(Box::new(reader)),
        }
    }

    fn from_file(path: &Path, file: File, length: u64) -> Self {
        Self {
            path: path.into(),
            length: Some(length),
            source: Source::File(file),
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What messages call it.
    pub fn name(&self) -> String {
        input_name(&self.path)
    }

    /// How many bytes it has in all. A pipe does not tell.
    pub fn length(&self) -> Option<u64> {
        self.length
    }

    /// The input with its length, for which a pipe is first read to its end.
    pub fn measured(self) -> Result<(Self, u64)> {
        if let Some(length) = self.length {
            return Ok((self, length));
        }
        let path = self.path.clone();
        let (file, length) = self.into_file()?;
        Ok((Self::from_file(&path, file, length), length))
    }

    /// The same input, read through what `wrap` puts around it.
    pub fn through<R: Read + 'static>(self, wrap: impl FnOnce(Self) -> R) -> Self {
        Self {
            path: self.path.clone(),
            length: self.length,
            source: Source::Stream(Box::new(wrap(self))),
        }
    }

    /// The first `count` bytes, or all if there are fewer, and the input with them still unread.
    pub(super) fn peek(mut self, count: u64) -> Result<(Vec<u8>, Self)> {
        let mut head = Vec::new();
        let read = self.by_ref().take(count).read_to_end(&mut head);
        read.with_context(|| cannot_read(&self.path))?;
        if let Source::File(file) = &mut self.source {
            file.rewind().with_context(|| cannot_read(&self.path))?;
            return Ok((head, self));
        }
        let again = Cursor::new(head.clone());
        Ok((head, self.through(|rest| again.chain(rest))))
    }

    /// A file that can be read in any order, with its length. A pipe is copied to one that has no
    /// name, so nothing is left behind however the run ends.
    pub(super) fn into_file(self) -> Result<(File, u64)> {
        let name = self.name();
        let stream = match (self.source, self.length) {
            (Source::File(file), length) => return Ok((file, length.unwrap_or(0))),
            (Source::Stream(stream), _) => stream,
        };
        let spool = || -> io::Result<_> {
            let mut file = tempfile::tempfile()?;
            let length = io::copy(&mut stream.take(MOST_SPOOLED_BYTES + 1), &mut file)?;
            file.rewind()?;
            Ok((file, length))
        };
        let (file, length) =
            spool().with_context(|| format!("cannot copy {name} to a temporary file"))?;
        ensure!(
            length <= MOST_SPOOLED_BYTES,
            "{name} must be read whole, and is over the limit of {} GiB for a pipe; give a file",
            MOST_SPOOLED_BYTES >> 30
        );
        Ok((file, length))
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match &mut self.source {
            Source::File(file) => file.read(buffer),
            Source::Stream(stream) => stream.read(buffer),
        }
    }
}
