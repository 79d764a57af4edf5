//! Results on standard output; warnings and progress on standard error.
//!
//! Only the command draws on the terminal. Called from another program, lutwave shows no progress
//! and hands its notes and warnings to the `log` crate.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};
use serde::Serialize;

use crate::stdio;

static IS_COMMAND: AtomicBool = AtomicBool::new(false);

/// Gives standard error to lutwave, for the rest of the process.
pub(crate) fn attach() {
    IS_COMMAND.store(true, Ordering::Relaxed);
}

fn is_attached() -> bool {
    IS_COMMAND.load(Ordering::Relaxed)
}

/// Prints a line. Unlike `println!`, it does not panic when a reader such as `head` has left.
/// If an output file goes to standard output, the line goes to standard error.
pub fn print(text: impl Display) -> Result<()> {
    if stdio::output_carries_data() {
        note(text);
        return Ok(());
    }
    match writeln!(io::stdout().lock(), "{text}") {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

pub fn print_json(document: &impl Serialize) -> Result<()> {
    print(serde_json::to_string_pretty(document)?)
}

/// Prints a line on standard error.
pub fn note(text: impl Display) {
    if is_attached() {
        // There is nowhere left to report a failure.
        let _ = writeln!(io::stderr().lock(), "{text}");
    } else {
        log::info!("{text}");
    }
}

pub fn warn(text: impl Display) {
    match is_attached() {
        true => note(format_args!("warning: {text}")),
        false => log::warn!("{text}"),
    }
}

/// A count with its noun: `1 symbol`, `2 symbols`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Shows how far long work has come, on a terminal only, and vanishes when it is dropped.
/// Threads may share it.
#[derive(Clone)]
pub struct Progress(ProgressBar);

impl Progress {
    /// A bar that is full after `total` steps.
    pub fn bar(label: &str, total: u64) -> Self {
        let template = "{msg} [{bar:30}] {percent}%, {eta} left";
        Self::styled(Some(total), label, template)
    }

    /// For work of unknown length: shows the time that has passed.
    pub fn spinner(label: &str) -> Self {
        let template = "{msg} {spinner} {elapsed}";
        let progress = Self::styled(None, label, template);
        if !progress.0.is_hidden() {
            progress.0.enable_steady_tick(Duration::from_millis(200));
        }
        progress
    }

    pub fn advance(&self, steps: u64) {
        self.0.inc(steps);
    }

    /// Advances by each byte that is read from `reader`.
    pub fn counting<R: io::Read>(&self, reader: R) -> impl io::Read + use<R> {
        self.0.wrap_read(reader)
    }

    fn styled(total: Option<u64>, label: &str, template: &str) -> Self {
        let target = match is_attached() {
            true => ProgressDrawTarget::stderr(),
            false => ProgressDrawTarget::hidden(),
        };
        let bar = ProgressBar::with_draw_target(total, target);
        let style = ProgressStyle::with_template(template).expect("the templates are well formed");
        let bar = bar.with_style(style.progress_chars("=> "));
        let bar = bar.with_finish(ProgressFinish::AndClear);
        Self(bar.with_message(label.to_owned()))
    }
}
