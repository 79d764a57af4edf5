//! The parts of the manual that the benchmark writes.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

pub const PERFORMANCE: &str = "docs/performance.md";

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A Markdown table from rows whose cells are already joined by `|`.
pub fn table(heading: &str, rows: &[String]) -> String {
    let rule = "---|".repeat(heading.split('|').count());
    let body: String = rows.iter().map(|row| format!("| {row} |\n")).collect();
    format!("| {heading} |\n|{rule}\n{body}")
}

/// Replaces what stands between `<!-- bench: name -->` and `<!-- end -->`.
pub fn replace_section(page: &str, name: &str, text: &str) -> Result<()> {
    let (start, end) = (format!("<!-- bench: {name} -->\n"), "<!-- end -->");
    let old = fs::read_to_string(repository(page))?;
    let missing = || format!("{page} has no section for `{name}`");
    let (before, rest) = old.split_once(&start).with_context(missing)?;
    let (_, after) = rest.split_once(end).with_context(missing)?;
    let new = format!("{before}{start}{text}{end}{after}");
    Ok(fs::write(repository(page), new)?)
}
