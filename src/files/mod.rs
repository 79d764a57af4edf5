//! Reading and writing users' files. Every error names the file.

pub mod leftovers;
pub mod mask;
pub mod output;
pub(crate) mod pair;
pub mod payload;
#[cfg(test)]
mod planning_tests;
pub mod sigmf;
pub mod spec;
pub mod symbols;
pub mod table;
#[cfg(test)]
mod tests;
pub mod text;

use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::{Path, is_separator};

use anyhow::{Context, Error, Result, anyhow, ensure};

use crate::console::Progress;

/// An error in the form that editors jump to: `file:line: message`.
pub fn error_at(path: &Path, line: Option<usize>, message: impl Display) -> Error {
    match line {
        Some(line) => anyhow!("{}:{line}: {message}", path.display()),
        None => anyhow!("{}: {message}", path.display()),
    }
}

pub fn open(path: &Path) -> Result<File> {
    ensure!(!path.is_dir(), "{} is a folder, not a file", path.display());
    File::open(path).with_context(|| cannot_read(path))
}

/// Opens a file that may be long, and shows how much of it has been read.
pub fn open_with_progress(path: &Path) -> Result<impl Read + use<>> {
    let file = open(path)?;
    let label = path.display().to_string();
    let progress = match file.metadata() {
        Ok(facts) if facts.is_file() => Progress::bar(&label, facts.len()),
        _ => Progress::spinner(&label),
    };
    Ok(progress.counting(file))
}

pub(crate) fn cannot_read(path: &Path) -> String {
    format!("cannot read {}", path.display())
}

/// Whether a path can only be a folder's, as `out/` or `.` can, whether or not it exists.
pub(crate) fn names_a_folder(path: &Path) -> bool {
    let text = path.to_string_lossy();
    matches!(text.rsplit(is_separator).next(), Some("" | "." | ".."))
}
