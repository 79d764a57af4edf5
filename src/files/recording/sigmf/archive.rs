//! The members of a SigMF archive, which are read where they lie.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use tar::EntryType;

use super::stored::Stored;
use crate::files::{Input, cannot_read, input_name};

const MOST_MEMBERS: usize = 100_000;

pub struct Archive {
    path: PathBuf,
    file: File,
    length: u64,
    /// Where each file's bytes lie. A sparse file has no one place.
    members: BTreeMap<PathBuf, Option<Range<u64>>>,
}

impl Archive {
    pub fn read(input: Input) -> Result<Self> {
        let (path, name) = (input.path().to_owned(), input.name());
        let (file, length) = input.into_file()?;
        let mut archive = Self {
            path,
            file,
            length,
            members: BTreeMap::new(),
        };
        // The tar crate's own messages quote raw bytes of the file.
        let damaged = |_| anyhow!("{name} is not a whole tar archive: it is damaged or cut short");
        archive.list().map_err(damaged)?;
        ensure!(
            archive.members.len() <= MOST_MEMBERS,
            "{name} is over the limit of {MOST_MEMBERS} files"
        );
        Ok(archive)
    }

    fn list(&mut self) -> io::Result<()> {
        let mut tar = tar::Archive::new(&self.file);
        for entry in tar.entries_with_seek()? {
            let entry = entry?;
            let start = entry.raw_file_position();
            let place = match entry.header().entry_type() {
                EntryType::Regular | EntryType::Continuous => {
                    Some(start..start.saturating_add(entry.size()))
                }
                EntryType::GNUSparse => None,
                EntryType::Link => {
                    let target = plain(&entry.link_name()?.unwrap_or_default());
                    self.members.get(&target).cloned().flatten()
                }
                _ => continue,
            };
            self.members.insert(plain(&entry.path()?), place);
            if self.members.len() > MOST_MEMBERS {
                break;
            }
        }
        Ok(())
    }

    /// The names of its files, but for the `._` companions that macOS adds.
    pub fn names(&self) -> impl Iterator<Item = &Path> {
        let is_companion = |name: &Path| {
            (name.file_name()).is_some_and(|name| name.as_encoded_bytes().starts_with(b"._"))
        };
        let names = self.members.keys().map(PathBuf::as_path);
        names.filter(move |name| !is_companion(name))
    }

    pub fn has(&self, name: &Path) -> bool {
        self.members.contains_key(name)
    }

    pub fn member(&self, name: &Path) -> Result<Stored> {
        let archive = input_name(&self.path);
        let path = Path::new(&archive).join(name);
        let (shown, place) = (name.display(), self.members.get(name));
        let place = place.with_context(|| format!("{archive} does not hold {shown}"))?;
        let bytes = place.clone().with_context(|| {
            format!("{archive} holds {shown} as a sparse file; unpack it with `tar -xf`")
        })?;
        ensure!(
            bytes.end <= self.length,
            "{archive} is cut short, {} bytes before the end of {shown}",
            bytes.end - self.length
        );
        let file = self.file.try_clone().with_context(|| cannot_read(&path))?;
        Ok(Stored { path, file, bytes })
    }
}

/// A member's name without a leading `./` or `/`.
fn plain(name: &Path) -> PathBuf {
    let is_step = |part: &Component| !matches!(part, Component::CurDir | Component::RootDir);
    name.components().filter(is_step).collect()
}
