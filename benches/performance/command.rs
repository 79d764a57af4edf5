//! What a run of the `lutwave` command costs.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

const RUNS: usize = 3;

pub struct Cost {
    /// User and system time together.
    pub seconds: f64,
    pub megabytes: f64,
    pub printed: String,
}

pub fn quickest(folder: &Path, arguments: &str) -> Result<Cost> {
    let costs = (0..RUNS)
        .map(|_| run(folder, arguments))
        .collect::<Result<Vec<_>>>()?;
    costs
        .into_iter()
        .min_by(|a, b| a.seconds.total_cmp(&b.seconds))
        .context("there were no runs")
}

pub fn run(folder: &Path, arguments: &str) -> Result<Cost> {
    let log = folder.join("printed");
    let mut command = Command::new(env!("CARGO_BIN_EXE_lutwave"));
    let ended = command
        .args(arguments.split(' '))
        .current_dir(folder)
        .stdout(File::create(&log)?)
        .spawn()?
        .wait4()?;
    ensure!(ended.status.success(), "`lutwave {arguments}` failed");
    Ok(Cost {
        seconds: (ended.rusage.utime + ended.rusage.stime).as_secs_f64(),
        megabytes: ended.rusage.maxrss as f64 / 1e6,
        printed: fs::read_to_string(log)?,
    })
}
