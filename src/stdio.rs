//! Who has the process's standard input and output. Each serves one purpose in a run.

use std::error::Error;
use std::fs::File;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{fmt, io};

use anyhow::{Result, bail, ensure};

#[derive(PartialEq)]
enum Purpose {
    Json,
    Data,
}

static OUTPUT: OnceLock<Purpose> = OnceLock::new();

pub fn take_input() -> Result<io::Stdin> {
    static IS_TAKEN: AtomicBool = AtomicBool::new(false);
    let is_taken = IS_TAKEN.swap(true, Ordering::Relaxed);
    ensure!(!is_taken, "`-` is given for two inputs");
    Ok(io::stdin())
}

/// Standard output as an unbuffered file, for one of the command's outputs.
pub fn take_output() -> Result<File> {
    match OUTPUT.set(Purpose::Data) {
        Ok(()) => Ok(duplicate(io::stdout())?),
        Err(_) if output_carries_data() => bail!("it is named for two outputs"),
        Err(_) => bail!("--json prints there; name a file for this output, or leave --json out"),
    }
}

/// From now on, no output file may go to standard output.
pub fn keep_output_for_json() {
    OUTPUT.get_or_init(|| Purpose::Json);
}

/// Whether an output file goes to standard output, so that a summary must not.
pub fn output_carries_data() -> bool {
    OUTPUT.get() == Some(&Purpose::Data)
}

/// Opened afresh by name, a stream's file would have two offsets, which overwrite each other.
#[cfg(unix)]
pub fn duplicate(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

#[cfg(windows)]
pub fn duplicate(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    Ok(stream.as_handle().try_clone_to_owned()?.into())
}

/// The program that reads standard output has left, as `head` does when it has had enough.
#[derive(Debug)]
pub struct ReaderLeft;

impl ReaderLeft {
    pub fn caused(error: &anyhow::Error) -> bool {
        let causes = error.chain().filter_map(|c| c.downcast_ref::<io::Error>());
        causes
            .filter_map(io::Error::get_ref)
            .any(|e| e.is::<Self>())
    }
}

impl fmt::Display for ReaderLeft {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("standard output was closed")
    }
}

impl Error for ReaderLeft {}
