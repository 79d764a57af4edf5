//! What a path on the command line stands for, and how messages name it.

use std::fmt::Display;
use std::path::{Path, is_separator};

use anyhow::{Error, anyhow};

/// An error about an input, in the form that editors jump to: `file:line: message`.
pub fn error_at(path: &Path, line: Option<usize>, message: impl Display) -> Error {
    match line {
        Some(line) => anyhow!("{}:{line}: {message}", input_name(path)),
        None => anyhow!("{}: {message}", input_name(path)),
    }
}

pub fn input_name(path: &Path) -> String {
    match is_dash(path) {
        true => "standard input".into(),
        false => path.display().to_string(),
    }
}

pub fn cannot_read(path: &Path) -> String {
    format!("cannot read {}", input_name(path))
}

/// `-` is standard input or output. A file of that name is `./-`.
pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Whether a path can only be a folder's, as `out/` or `.` can, whether or not it exists.
pub fn names_a_folder(path: &Path) -> bool {
    let text = path.to_string_lossy();
    matches!(text.rsplit(is_separator).next(), Some("" | "." | ".."))
}

/// Whether `path` stands for something that the shell has opened, as in `-o /dev/stdout >> log`.
pub fn names_a_descriptor(path: &Path) -> bool {
    let streams = ["/dev/stdin", "/dev/stdout", "/dev/stderr"].map(Path::new);
    let folders = ["/dev/fd", "/proc/self/fd"].map(|folder| Some(Path::new(folder)));
    streams.contains(&path) || folders.contains(&path.parent())
}

/// Whether `path` is `-`, a descriptor, a device or a FIFO: one run of bytes, with no place for
/// other files beside it.
pub fn is_stream(path: &Path) -> bool {
    let is_special = |facts: std::fs::Metadata| !facts.is_file() && !facts.is_dir();
    is_dash(path) || names_a_descriptor(path) || path.metadata().is_ok_and(is_special)
}
