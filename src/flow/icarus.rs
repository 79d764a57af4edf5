//! Icarus Verilog: compile a test bench once, and run it any number of times.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use super::process::{is_on_path, run};

const COMPILED: &str = "compiled.vvp";

/// A compiled simulation.
#[derive(Debug)]
pub struct Icarus {
    folder: PathBuf,
}

impl Icarus {
    /// Fails, and says how to get it, if Icarus Verilog is not installed.
    pub fn require() -> Result<()> {
        ensure!(
            is_on_path("iverilog") && is_on_path("vvp"),
            "Icarus Verilog is not on the PATH: install it \
             (`apt install iverilog` or `brew install icarus-verilog`)"
        );
        Ok(())
    }

    /// Compiles the module `top` in `folder`. The `arguments` are the source files, and options
    /// such as `-DNAME=value`. The language is Verilog-2005 unless they hold `-g2012`.
    pub fn compile(folder: &Path, top: &str, arguments: &[&str]) -> Result<Self> {
        Self::require()?;
        run(Command::new("iverilog")
            .args(["-g2005", "-s", top, "-o", COMPILED])
            .args(arguments)
            .current_dir(folder))?;
        Ok(Self {
            folder: folder.to_owned(),
        })
    }

    /// Runs the simulation with arguments such as `+seed=3`, and returns what it printed.
    /// `$fatal` and `$stop` make it an error.
    pub fn run(&self, plusargs: &[&str]) -> Result<String> {
        run(Command::new("vvp")
            .args(["-N", COMPILED])
            .args(plusargs)
            .current_dir(&self.folder))
    }
}
