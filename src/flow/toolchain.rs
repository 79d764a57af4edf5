//! Where Yosys, nextpnr and the packers come from.

use std::env;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::Family;
use super::device::router;
use super::process::{is_on_path, run};

const REQUIREMENTS: &str = include_str!("requirements.txt");

/// A copy of [`REQUIREMENTS`], written last: it marks an installation as whole and current.
const STAMP: &str = "installed.txt";

const PROGRAMS: &str = if cfg!(windows) { "Scripts" } else { "bin" };

/// A set of FPGA tools: the pinned ones in the user's cache folder, or those on the `PATH`.
#[derive(Clone, Debug)]
pub struct Toolchain {
    environment: Option<PathBuf>,
}

impl Toolchain {
    /// The tools that [`Toolchain::install`] left in the cache folder.
    pub fn pinned() -> Result<Self> {
        let environment = environment()?;
        ensure!(
            is_installed(&environment),
            "the pinned Yosys and nextpnr are not in {}: run `lutwave setup`, \
             or pass --system-tools to use your own",
            environment.display()
        );
        Ok(Self {
            environment: Some(environment),
        })
    }

    /// The user's own `yosys`, `nextpnr-ecp5` and so on, found on the `PATH`.
    pub fn system() -> Self {
        Self { environment: None }
    }

    /// Installs the pinned tools from PyPI unless they are there. This takes a few minutes once.
    pub fn install() -> Result<Self> {
        let environment = environment()?;
        let cannot_write = || format!("cannot write to {}", environment.display());
        let tools = Self {
            environment: Some(environment.clone()),
        };
        if is_installed(&environment) {
            return Ok(tools);
        }
        fs::create_dir_all(&environment).with_context(cannot_write)?;
        let lock = File::create(environment.join("lock")).with_context(cannot_write)?;
        lock.lock().with_context(cannot_write)?;
        if !is_installed(&environment) {
            fetch(&environment)?;
            // Each tool compiles itself on its first run: better now than in the middle of a build.
            tools.yosys_version()?;
            tools.nextpnr_version(Family::Ecp5)?;
            tools.nextpnr_version(Family::Ice40)?;
            fs::write(environment.join(STAMP), REQUIREMENTS).with_context(cannot_write)?;
        }
        Ok(tools)
    }

    /// The folder with the pinned programs, each named `yowasp-<tool>`.
    pub fn folder(&self) -> Option<PathBuf> {
        Some(self.environment.as_ref()?.join(PROGRAMS))
    }

    /// A command that starts `tool`, such as `yosys` or `icepack`.
    pub fn command(&self, tool: &str) -> Result<Command> {
        if let Some(folder) = self.folder() {
            return Ok(Command::new(folder.join(format!("yowasp-{tool}"))));
        }
        ensure!(
            is_on_path(tool),
            "{tool} is not on the PATH: install it, or run `lutwave setup` and drop --system-tools"
        );
        Ok(Command::new(tool))
    }

    /// Such as `0.70`.
    pub fn yosys_version(&self) -> Result<String> {
        let printed = run(self.command("yosys")?.arg("-V"))?;
        word_after("Yosys ", &printed)
    }

    /// Such as `0.11.1`.
    pub fn nextpnr_version(&self, family: Family) -> Result<String> {
        let printed = run(self.command(router(family))?.arg("--version"))?;
        let version = word_after("(Version ", &printed)?;
        Ok(version.trim_start_matches("nextpnr-").to_owned())
    }
}

fn word_after(marker: &str, printed: &str) -> Result<String> {
    let word = printed
        .split_once(marker)
        .and_then(|(_, rest)| rest.split([' ', ')', '\r', '\n']).next());
    word.map(str::to_owned)
        .with_context(|| format!("no version in {:?}", printed.trim()))
}

/// The Python environment that holds the pinned tools.
fn environment() -> Result<PathBuf> {
    let variable = |name| env::var_os(name).map(PathBuf::from);
    let cache = variable("XDG_CACHE_HOME")
        .filter(|folder| folder.is_absolute())
        .or_else(|| variable("LOCALAPPDATA"))
        .or_else(|| Some(env::home_dir()?.join(".cache")))
        .context("there is no home folder to keep the tools in: set XDG_CACHE_HOME")?;
    Ok(cache.join("lutwave").join("tools"))
}

fn is_installed(environment: &Path) -> bool {
    // The interpreter is a link, which dangles once the Python that it came from is removed.
    interpreter(environment).exists()
        && fs::read_to_string(environment.join(STAMP)).is_ok_and(|stamp| stamp == REQUIREMENTS)
}

fn interpreter(environment: &Path) -> PathBuf {
    let name = format!("python{}", env::consts::EXE_SUFFIX);
    environment.join(PROGRAMS).join(name)
}

fn fetch(environment: &Path) -> Result<()> {
    let python = ["python3", "python"]
        .into_iter()
        .find(|name| is_on_path(name))
        .context("the tools come from PyPI, and there is no python3 on the PATH")?;
    let programs = environment.join(PROGRAMS);
    if programs.exists() {
        // `venv` keeps a dangling interpreter.
        fs::remove_dir_all(&programs)
            .with_context(|| format!("cannot remove {}", programs.display()))?;
    }
    run(Command::new(python).args(["-m", "venv"]).arg(environment))
        .context("cannot make a Python environment (on Debian, install python3-venv)")?;
    let pins = REQUIREMENTS.lines().filter(|line| !line.starts_with('#'));
    run(Command::new(interpreter(environment))
        .args(["-m", "pip", "install", "--quiet", "--force-reinstall"])
        .args(pins))
    .context("cannot install the tools from PyPI")?;
    Ok(())
}
