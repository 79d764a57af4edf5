//! Running a program, and turning its failure into a message.

use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::files::leftovers::output_of;

/// How many of a failed program's last lines go into the error.
const QUOTED_LINES: usize = 12;

/// Runs `command` to its end and returns all that it printed.
pub(super) fn run(command: &mut Command) -> Result<String> {
    let program = Path::new(command.get_program());
    let name = program
        .file_name()
        .unwrap_or_default()
        .display()
        .to_string();
    let output =
        output_of(command.stdin(Stdio::null())).with_context(|| format!("cannot start {name}"))?;
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    ensure!(
        output.status.success(),
        "{name} failed ({}):\n{}",
        output.status,
        last_lines(&printed)
    );
    Ok(printed)
}

fn last_lines(text: &str) -> String {
    let lines: Vec<_> = text.trim_end().lines().collect();
    lines[lines.len().saturating_sub(QUOTED_LINES)..].join("\n")
}

/// Whether a program of this name is on the `PATH`.
pub(super) fn is_on_path(program: &str) -> bool {
    let file = format!("{program}{}", std::env::consts::EXE_SUFFIX);
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path).any(|folder| folder.join(&file).is_file())
}
