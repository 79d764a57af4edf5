//! `lutwave explore`

use std::path::PathBuf;

use anyhow::Result;
use lutwave_hdl::plan::{Comparison, Layout, LayoutCost, Resources, describe_bits, explore};

use crate::console::{self, Progress};
use crate::load_spec;

/// Compare every table layout and an IFFT: memory, operations, block RAM and DSP blocks
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lutwave explore examples/uf_ofdm.toml")]
pub struct Args {
    /// The spec (TOML)
    spec: PathBuf,
    /// Print the comparison as JSON
    #[arg(long)]
    json: bool,
}

const HEADINGS: [&str; 7] = [
    "layout",
    "at 16 bits",
    "as built",
    "operations",
    "of IFFT",
    "ECP5 RAM/DSP",
    "iCE40 RAM/DSP",
];

const NOTES: &str = "\
* is this spec's layout. Memory is one copy of LUT1. Operations are real ones, for a symbol of
`max_subbands` sub-bands. Block RAM and DSP figures are predictions for the whole core; the IFFT's
are for a bare pipelined one, with no mapper, prefix or filter.";

pub fn run(args: Args) -> Result<()> {
    let spec = load_spec(&args.spec)?;
    let progress = Progress::spinner("planning");
    let comparison = explore(&spec);
    drop(progress);
    if args.json {
        return console::print_json(&comparison);
    }
    console::print(format_args!("{}\n{NOTES}", table(&comparison)))
}

fn table(comparison: &Comparison) -> String {
    let ifft = &comparison.ifft;
    let mut rows = vec![HEADINGS.map(String::from)];
    rows.extend(comparison.layouts.iter().map(row));
    rows.push([
        format!("  IFFT of {}", ifft.size),
        describe_bytes(ifft.bytes_at_16_bits as f64),
        "-".into(),
        ifft.operations.to_string(),
        "100.0 %".into(),
        describe_resources(Some(ifft.ecp5)),
        "-".into(),
    ]);
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    };
    let line = |row: &[String; 7]| {
        let figures: String = (1..row.len())
            .map(|column| format!("  {:>1$}", row[column], width(column)))
            .collect();
        format!("{:1$}{figures}\n", row[0], width(0))
    };
    rows.iter().map(line).collect()
}

fn row(cost: &LayoutCost) -> [String; 7] {
    let mut name = match &cost.groups {
        None => "compact".into(),
        Some(groups) if groups.iter().all(|size| *size == groups[0]) => {
            format!("direct, {} × {}", groups.len(), groups[0])
        }
        Some(groups) => format!("direct, {groups:?}"),
    };
    if cost.layout == Layout::Repeat {
        name += " (no LUT1)";
    }
    [
        format!("{} {name}", if cost.chosen { '*' } else { ' ' }),
        describe_bytes(cost.bytes_at_16_bits),
        cost.lut1_bits.map_or("too large".into(), describe_bits),
        cost.operations.to_string(),
        format!("{:.1} %", cost.percent_of_ifft),
        describe_resources(cost.ecp5),
        describe_resources(cost.ice40),
    ]
}

fn describe_bytes(bytes: f64) -> String {
    describe_bits(bytes).replace("bit", "B")
}

fn describe_resources(resources: Option<Resources>) -> String {
    resources.map_or("-".into(), |used| {
        format!("{} / {}", used.block_rams, used.dsps)
    })
}
