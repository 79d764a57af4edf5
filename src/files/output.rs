//! A command's output files, which appear all together or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::leftovers::{Leftover, registry};
use super::paths::{is_dash, names_a_descriptor, names_a_folder};
use crate::stdio::{self, ReaderLeft};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// Files are written under hidden names beside their places, and [`Outputs::commit`] renames them.
/// Without a commit, they and any folders made for them are removed. A stream, such as a pipe or
/// `-` for standard output, is written as the run goes.
#[derive(Default)]
pub struct Outputs {
    inputs: Vec<PathBuf>,
    drafts: Vec<Draft>,
    made: Vec<Leftover>,
}

struct Draft {
    hidden: PathBuf,
    target: PathBuf,
}

impl Outputs {
    /// Outputs that may not overwrite any of these inputs.
    pub fn sparing(inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let mut outputs = Self::default();
        let existing = (inputs.into_iter()).flat_map(|path| real_path(path.as_ref(), "/dev/stdin"));
        outputs
            .inputs
            .extend(existing.filter(|path| path.is_file()));
        outputs
    }

    pub fn write(&mut self, path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
        let mut file = self.create(path)?;
        file.write_all(contents.as_ref())?;
        file.finish()
    }

    /// Starts a file, and makes its folder. Call [`OutputFile::finish`] before the commit.
    pub fn create(&mut self, path: &Path) -> Result<OutputFile> {
        let file = self.start(path).with_context(|| cannot_write(path))?;
        Ok(OutputFile {
            path: path.into(),
            writer: BufWriter::with_capacity(1 << 16, file),
        })
    }

    /// Puts every file in its place. If one cannot be, those before it are put back as they were.
    pub fn commit(mut self) -> Result<()> {
        let mut leftovers = registry();
        let mut replaced = Vec::new();
        for draft in &self.drafts {
            match draft.install() {
                Ok(backup) => replaced.push((&draft.target, backup)),
                Err(error) => {
                    replaced.into_iter().for_each(restore);
                    return Err(error).with_context(|| cannot_write(&draft.target));
                }
            }
        }
        for backup in replaced.into_iter().filter_map(|(_, backup)| backup) {
            Leftover::File(backup).remove();
        }
        leftovers.retain(|leftover| !self.made.contains(leftover));
        self.made.clear();
        Ok(())
    }

    fn start(&mut self, path: &Path) -> Result<File> {
        ensure!(!names_a_folder(path), "it is a folder");
        if descriptor_name(path).is_some() {
            let is_input = real_path(path, "/dev/stdout").is_ok_and(|p| self.inputs.contains(&p));
            ensure!(!is_input, "it is one of the inputs");
            return open_descriptor(path);
        }
        ensure!(
            !path.starts_with("-"),
            "`-` is standard output, which cannot hold several files; name a folder"
        );
        let existing = fs::metadata(path).ok();
        match &existing {
            Some(facts) if facts.is_dir() => bail!("it is a folder"),
            // A device or a pipe, such as /dev/null, cannot be replaced.
            Some(facts) if !facts.is_file() => {
                return Ok(File::options().write(true).open(path)?);
            }
            Some(facts) if facts.permissions().readonly() => bail!("it is read-only"),
            _ => {}
        }
        let target = self.resolve(path)?;
        ensure!(!self.inputs.contains(&target), "it is one of the inputs");
        let is_new = self.drafts.iter().all(|draft| draft.target != target);
        ensure!(is_new, "it is named for two outputs");

        let mut leftovers = registry();
        let hidden = format!(".lutwave-{:016x}.part", rand::random::<u64>());
        let hidden = target.with_file_name(hidden);
        let file = File::create_new(&hidden)?;
        self.remember(&mut leftovers, Leftover::File(hidden.clone()));
        self.drafts.push(Draft { hidden, target });
        if let Some(facts) = existing {
            // Some file systems have no permissions to keep.
            let _ = file.set_permissions(facts.permissions());
        }
        Ok(file)
    }

    /// Where `path` really is, with links followed and its folder made.
    fn resolve(&mut self, path: &Path) -> Result<PathBuf> {
        if let Ok(target) = fs::canonicalize(path) {
            return Ok(target);
        }
        let absolute = end_of_links(std::path::absolute(path)?)?;
        let (Some(folder), Some(name)) = (absolute.parent(), absolute.file_name()) else {
            bail!("it has no file name");
        };
        let ancestors: Vec<_> = folder.ancestors().collect();
        for ancestor in ancestors.into_iter().rev().filter(|path| !path.is_dir()) {
            let mut leftovers = registry();
            match fs::create_dir(ancestor) {
                Ok(()) => self.remember(&mut leftovers, Leftover::EmptyFolder(ancestor.into())),
                Err(_) if ancestor.is_dir() => {}
                Err(_) if ancestor.exists() => bail!("{} is not a folder", ancestor.display()),
                Err(error) => return Err(error.into()),
            }
        }
        Ok(fs::canonicalize(folder)?.join(name))
    }

    fn remember(&mut self, leftovers: &mut Vec<Leftover>, leftover: Leftover) {
        leftovers.push(leftover.clone());
        self.made.push(leftover);
    }
}

/// Follows links to a file that does not exist yet.
fn end_of_links(mut path: PathBuf) -> Result<PathBuf> {
    for _ in 0..MOST_LINKS {
        match fs::read_link(&path) {
            Ok(target) => path = path.with_file_name("").join(target),
            Err(_) => return Ok(path),
        }
    }
    bail!("its links form a loop")
}

/// Adds to what the descriptor's file already holds.
fn open_descriptor(path: &Path) -> Result<File> {
    match descriptor_name(path) {
        Some("stdout" | "1") => stdio::take_output(),
        Some("stderr" | "2") => Ok(stdio::duplicate(io::stderr())?),
        _ => Ok(File::options().append(true).open(path)?),
    }
}

fn descriptor_name(path: &Path) -> Option<&str> {
    match is_dash(path) {
        true => Some("stdout"),
        false => path
            .file_name()
            .filter(|_| names_a_descriptor(path))?
            .to_str(),
    }
}

/// The file behind a path, where `-` is the stream at `dash`.
fn real_path(path: &Path, dash: &str) -> io::Result<PathBuf> {
    fs::canonicalize(if is_dash(path) { Path::new(dash) } else { path })
}

impl Drop for Outputs {
    fn drop(&mut self) {
        let mut leftovers = registry();
        self.made.iter().rev().for_each(Leftover::remove);
        leftovers.retain(|leftover| !self.made.contains(leftover));
    }
}

impl Draft {
    /// Renames the draft to its target, and returns where the earlier file is kept, if there is one.
    fn install(&self) -> io::Result<Option<PathBuf>> {
        let had_file = self.target.is_file();
        let backup = had_file.then(|| self.hidden.with_extension("old"));
        if let Some(backup) = &backup {
            fs::rename(&self.target, backup)?;
        }
        if let Err(error) = fs::rename(&self.hidden, &self.target) {
            if had_file {
                restore((&self.target, backup));
            }
            return Err(error);
        }
        Ok(backup)
    }
}

fn restore((target, backup): (&PathBuf, Option<PathBuf>)) {
    // The failure that led here is the one to report.
    let _ = match backup {
        Some(backup) => fs::rename(backup, target),
        None => fs::remove_file(target),
    };
}

/// A buffered output whose errors name the file.
pub struct OutputFile {
    path: PathBuf,
    writer: BufWriter<File>,
}

impl OutputFile {
    /// Writes out what is buffered, so that a full disk is noticed.
    pub fn finish(mut self) -> Result<()> {
        Ok(self.flush()?)
    }

    /// Goes back to write over the start of a file, which must not be a stream.
    pub(crate) fn rewind(&mut self) -> Result<()> {
        Ok(self.writer.rewind().map_err(|error| self.named(error))?)
    }

    pub fn is_terminal(&self) -> bool {
        self.writer.get_ref().is_terminal()
    }

    fn named(&self, error: io::Error) -> io::Error {
        let is_standard = matches!(descriptor_name(&self.path), Some("stdout" | "1"));
        if is_standard && error.kind() == io::ErrorKind::BrokenPipe {
            return io::Error::new(error.kind(), ReaderLeft);
        }
        let message = format!("{}: {error}", cannot_write(&self.path));
        io::Error::new(error.kind(), message)
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes).map_err(|error| self.named(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(|error| self.named(error))
    }
}

fn cannot_write(path: &Path) -> String {
    match is_dash(path) {
        true => "cannot write to standard output".into(),
        false => format!("cannot write {}", path.display()),
    }
}
