//! `make bench`: measures the cores and the software, and rewrites the tables of
//! `docs/performance.md`. Name some of its sections to measure only those.

mod hardware;
mod software;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

fn main() -> Result<()> {
    let wanted: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    type Measure = fn() -> Result<String>;
    // The software goes first: a child's peak memory starts from its parent's.
    let sections: [(&str, Measure); 5] = [
        ("software", software::tables),
        ("spectrum", software::spectrum),
        ("cores", hardware::cores),
        ("scaling", hardware::scaling),
        ("carrier", hardware::carrier),
    ];
    for (name, measure) in sections {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            let text = measure()?;
            println!("{text}");
            replace_section(&repository("docs/performance.md"), name, &text)?;
        }
    }
    Ok(())
}

fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A Markdown table from rows whose cells are already joined by `|`.
fn table(heading: &str, rows: &[String]) -> String {
    let rule = "---|".repeat(heading.split('|').count());
    let body: String = rows.iter().map(|row| format!("| {row} |\n")).collect();
    format!("| {heading} |\n|{rule}\n{body}")
}

fn replace_section(page: &Path, name: &str, text: &str) -> Result<()> {
    let (start, end) = (format!("<!-- bench: {name} -->\n"), "<!-- end -->");
    let old = fs::read_to_string(page)?;
    let missing = || format!("{} has no section for `{name}`", page.display());
    let (before, rest) = old.split_once(&start).with_context(missing)?;
    let (_, after) = rest.split_once(end).with_context(missing)?;
    Ok(fs::write(
        page,
        format!("{before}{start}{text}{end}{after}"),
    )?)
}
