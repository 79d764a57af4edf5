//! Files, folders and programs that must not outlive a run that fails or is interrupted.

use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fs, io};

use anyhow::{Context, Result};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Leftover {
    File(PathBuf),
    /// A folder made for outputs, which stays if something else has been put in it.
    EmptyFolder(PathBuf),
    Tree(PathBuf),
    /// A running program's process ID.
    Program(u32),
}

impl Leftover {
    pub fn remove(&self) {
        // The run is ending for another reason, which is the one to report.
        let _ = match self {
            Self::File(path) => fs::remove_file(path),
            Self::EmptyFolder(path) => fs::remove_dir(path),
            Self::Tree(path) => fs::remove_dir_all(path),
            Self::Program(id) => terminate(*id),
        };
    }
}

#[cfg(unix)]
fn terminate(id: u32) -> io::Result<()> {
    use rustix::process::{Pid, Signal, kill_process};
    let id = Pid::from_raw(id.cast_signed()).ok_or(io::ErrorKind::InvalidInput)?;
    Ok(kill_process(id, Signal::TERM)?)
}

#[cfg(not(unix))]
fn terminate(_: u32) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// What an interrupt would remove, oldest first. An interrupt waits while this is held.
pub(super) fn registry() -> MutexGuard<'static, Vec<Leftover>> {
    static LEFTOVERS: Mutex<Vec<Leftover>> = Mutex::new(Vec::new());
    LEFTOVERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// From now on, Ctrl-C, `kill` and a closed terminal tidy up before they end the process.
pub fn remove_on_interrupt() -> Result<()> {
    #[cfg(unix)]
    {
        use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
        // Watching for a hang-up would undo `nohup`.
        let hang_up = is_surely_heeded(SIGHUP).then_some(SIGHUP);
        let watched = [SIGINT, SIGTERM].into_iter().chain(hang_up);
        let signals = signal_hook::iterator::Signals::new(watched);
        let mut signals = signals.context("cannot watch for Ctrl-C")?;
        std::thread::spawn(move || {
            if let Some(signal) = signals.forever().next() {
                let leftovers = registry();
                leftovers.iter().rev().for_each(Leftover::remove);
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        });
    }
    Ok(())
}

/// Whether this process is known not to ignore `signal`. Only Linux tells without unsafe code.
#[cfg(unix)]
fn is_surely_heeded(signal: i32) -> bool {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok());
    ignored.is_some_and(|ignored| ignored >> (signal - 1) & 1 == 0)
}

/// [`Command::output`], for a program that an interrupt should stop too.
pub(crate) fn output_of(command: &mut Command) -> io::Result<Output> {
    let mut leftovers = registry();
    let child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()?;
    let own = Leftover::Program(child.id());
    leftovers.push(own.clone());
    drop(leftovers);
    let output = child.wait_with_output();
    registry().retain(|leftover| *leftover != own);
    output
}

/// A temporary folder that goes when it is dropped or the run is interrupted.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Result<Self> {
        let mut leftovers = registry();
        let folder = tempfile::Builder::new().prefix("lutwave-").tempdir();
        let folder = folder.context("cannot make a temporary folder")?;
        leftovers.push(Leftover::Tree(folder.path().into()));
        Ok(Self(folder))
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let own = Leftover::Tree(self.path().into());
        registry().retain(|leftover| *leftover != own);
    }
}
