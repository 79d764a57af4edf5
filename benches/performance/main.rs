//! `make bench`: measures the cores and the software, and rewrites the figures of the README and of
//! `docs/performance.md`. Name sections or rows to measure only those, or `pages` to measure nothing.
//! `SEEDS=3` routes each core on more seeds than one.

mod command;
mod measure;
mod page;
mod peers;
mod plots;
mod record;
mod rows;
mod software;
mod tables;

use std::sync::Mutex;

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;

use crate::measure::Design;
use crate::page::{PERFORMANCE, replace_section};
use crate::record::Results;

type Section = (&'static str, fn() -> Result<String>);

const SOFTWARE: &[Section] = &[
    ("software", software::commands),
    ("python", software::python),
    ("sync", software::sync),
    ("spectrum", software::spectrum),
];

fn main() -> Result<()> {
    let words = std::env::args().skip(1);
    let wanted: Vec<_> = words.filter(|word| !word.starts_with('-')).collect();
    check_names(&wanted)?;
    let is_wanted = |name: &str| wanted.is_empty() || wanted.iter().any(|word| word == name);
    let seeds = std::env::var("SEEDS").map_or(Ok(1), |count| count.parse().context("SEEDS"))?;

    // One failure does not cost the rest of a long run.
    let failed = Mutex::new(Vec::new());
    let attempt = |name: &'static str, outcome: Result<()>| {
        if let Err(error) = outcome {
            eprintln!("{name}: {error:#}");
            failed.lock().unwrap().push(name);
        }
    };

    // The software goes first and alone: a child's peak memory starts from its parent's.
    for (name, measure) in SOFTWARE.iter().filter(|(name, _)| is_wanted(name)) {
        let text = measure().inspect(|text| println!("{text}"));
        let written = text.and_then(|text| replace_section(PERFORMANCE, name, &text));
        attempt(name, written);
    }

    let mut designs = Vec::new();
    for row in rows::ALL {
        attempt(row.name, Design::new(row).map(|one| designs.push(one)));
    }
    let pages = Mutex::new(());
    let redraw = || {
        let _alone = pages.lock().unwrap();
        let results = Results::load(designs.iter().map(Design::state))?;
        tables::write(&results).and_then(|()| plots::write(&results))
    };
    redraw()?;
    let chosen = designs.iter();
    let chosen = chosen.filter(|one| is_wanted(one.row.name) || is_wanted(one.row.section));
    chosen.par_bridge().for_each(|design| {
        let measured = design.measure(seeds);
        attempt(design.row.name, measured.and(redraw()));
    });

    let failed = failed.into_inner()?;
    ensure!(failed.is_empty(), "failed: {}", failed.join(", "));
    Ok(())
}

fn check_names(wanted: &[String]) -> Result<()> {
    let mut known: Vec<_> = SOFTWARE.iter().map(|(name, _)| *name).collect();
    known.extend(rows::ALL.iter().flat_map(|row| [row.section, row.name]));
    known.push("pages");
    known.sort_unstable();
    known.dedup();
    for word in wanted {
        let is_known = known.contains(&word.as_str());
        ensure!(is_known, "`{word}` is none of: {}", known.join(" "));
    }
    Ok(())
}
