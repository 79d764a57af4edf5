//! Files and folders that must not outlive a run that fails or is interrupted.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Leftover {
    File(PathBuf),
    /// A folder made for outputs, which stays if something else has been put in it.
    EmptyFolder(PathBuf),
    Tree(PathBuf),
}

impl Leftover {
    pub fn remove(&self) {
        // The run is ending for another reason, which is the one to report.
        let _ = match self {
            Self::File(path) => fs::remove_file(path),
            Self::EmptyFolder(path) => fs::remove_dir(path),
            Self::Tree(path) => fs::remove_dir_all(path),
        };
    }
}

/// What an interrupt would remove, oldest first. An interrupt waits while this is held.
pub(super) fn registry() -> MutexGuard<'static, Vec<Leftover>> {
    static LEFTOVERS: Mutex<Vec<Leftover>> = Mutex::new(Vec::new());
    LEFTOVERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// From now on, Ctrl-C and `kill` tidy up before they end the process.
pub fn remove_on_interrupt() -> Result<()> {
    #[cfg(unix)]
    {
        use signal_hook::consts::{SIGINT, SIGTERM};
        let signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]);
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
