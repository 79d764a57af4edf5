//! A stretch of a file on disk: all of it, or one member of an archive.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use sha2::{Digest, Sha512};

use crate::files::{Input, cannot_read};

pub struct Stored {
    /// What messages call it.
    pub path: PathBuf,
    pub file: File,
    pub bytes: Range<u64>,
}

impl Stored {
    pub fn open(path: &Path) -> Result<Self> {
        let (file, length) = Input::open(path)?.into_file()?;
        Ok(Self {
            path: path.into(),
            file,
            bytes: 0..length,
        })
    }

    pub fn length(&self) -> u64 {
        self.bytes.end - self.bytes.start
    }

    /// In lower-case hexadecimal.
    pub fn sha512(&self) -> Result<String> {
        let hash = || -> io::Result<_> {
            let (mut file, mut hasher) = (&self.file, Sha512::new());
            file.seek(SeekFrom::Start(self.bytes.start))?;
            let (mut rest, mut block) = (file.take(self.length()), vec![0; 1 << 16]);
            while let count @ 1.. = rest.read(&mut block)? {
                hasher.update(&block[..count]);
            }
            Ok(format!("{:x}", hasher.finalize()))
        };
        hash().with_context(|| cannot_read(&self.path))
    }

    pub fn whole(self) -> Input {
        let all = 0..self.length();
        self.pieces([all])
    }

    /// These ranges of its bytes, end to end.
    pub fn pieces(self, ranges: impl IntoIterator<Item = Range<u64>>) -> Input {
        let in_file = |r: Range<u64>| self.bytes.start + r.start..self.bytes.start + r.end;
        let pieces = Pieces {
            ahead: ranges.into_iter().map(in_file).collect(),
            current: self.file.take(0),
        };
        Input::from_reader(&self.path, pieces)
    }
}

struct Pieces {
    current: io::Take<File>,
    ahead: VecDeque<Range<u64>>,
}

impl Read for Pieces {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.current.limit() == 0 {
            let Some(next) = self.ahead.pop_front() else {
                return Ok(0);
            };
            self.current.get_mut().seek(SeekFrom::Start(next.start))?;
            self.current.set_limit(next.end - next.start);
        }
        match self.current.read(buffer)? {
            0 if !buffer.is_empty() => Err(io::Error::other("it shrank while it was read")),
            count => Ok(count),
        }
    }
}
