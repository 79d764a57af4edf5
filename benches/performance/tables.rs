//! The tables of cores, from the kept results.

use anyhow::Result;
use lutwave::flow::Placer;

use crate::page::{PERFORMANCE, replace_section, table};
use crate::peers::{self, Figures};
use crate::record::{Measured, Results};
use crate::rows;

/// The README's comparison: a job, lutwave's row for it, and the best peer.
const JOBS: [(&str, &str, &str, Figures); 6] = [
    (
        "One UF-OFDM sub-band, a sample a clock",
        "uf_ofdm",
        "dblclockfft",
        peers::STREAMING.figures,
    ),
    (
        "The same, as fast as it goes",
        "lanes_8",
        "dblclockfft, on an 85F",
        peers::TWO_SAMPLES.figures,
    ),
    (
        "600 subcarriers, a sample a clock",
        "streaming",
        "dblclockfft",
        peers::STREAMING_LOADED,
    ),
    (
        "600 subcarriers of UF-OFDM, time-shared",
        "uf_carrier",
        "R2FFT",
        peers::BUTTERFLY_LOADED,
    ),
    (
        "Wi-Fi (802.11a)",
        "wifi",
        "R2FFT, 128 points",
        peers::SHORT.figures,
    ),
    (
        "The NB-IoT uplink, on an iCE40UP5K",
        "nbiot_uplink",
        "R2FFT, in bursts",
        peers::BURST.figures,
    ),
];

const FIGURES: &str = "LUTs | block RAMs | DSP blocks | Msps | latency, clocks | error, dB";

pub fn write(results: &Results) -> Result<()> {
    let routed = "core | part | LUTs | block RAMs | DSP blocks | MHz, by seed | samples : clocks \
                  | best Msps | latency, clocks | error, dB";
    for section in ["cores", "wide", "lanes"] {
        let text = section_table(results, section, routed, routed_row);
        replace_section(PERFORMANCE, section, &text)?;
    }
    let counted = "core | subcarriers | LUTs | block RAMs | DSP blocks";
    let load = section_table(results, "load", counted, counted_row);
    replace_section(PERFORMANCE, "load", &load)?;
    replace_section(PERFORMANCE, "estimates", &estimates(results))?;
    replace_section(PERFORMANCE, "peers", &peers_table())?;
    replace_section("README.md", "jobs", &jobs(results))
}

fn section_table(
    results: &Results,
    section: &str,
    heading: &str,
    cells: fn(&Measured) -> String,
) -> String {
    let rows = rows::ALL.iter().filter(|row| row.section == section);
    let names: Vec<_> = rows.map(|row| row.name).collect();
    let mut measured: Vec<_> = names.iter().flat_map(|name| results.0.get(name)).collect();
    measured.sort_by_key(|one| (one.row.device.part, one.row.spec, one.record.luts));
    let line = |one: &&Measured| {
        let (name, spec) = (one.row.name, one.row.spec);
        format!("[{name}](../{spec}){} | {}", mark(one), cells(one))
    };
    let lines: Vec<_> = measured.iter().map(line).collect();
    table(heading, &lines) + &notes(results, &names)
}

fn routed_row(Measured { row, record, .. }: &Measured) -> String {
    let speeds: Vec<_> = record.mhz.iter().map(|mhz| format!("{mhz:.1}")).collect();
    let is_static = row.placer == Some(Placer::Static);
    format!(
        "{} | {} | {} | {} | {}{} | {} : {} | {:.1} | {} | {:.1}",
        row.device.part,
        record.luts,
        record.block_rams,
        record.dsps,
        speeds.join(", "),
        if is_static { " (static)" } else { "" },
        record.samples_per_clock,
        record.clocks_per_sample,
        record.msps_at(record.mhz.iter().copied().fold(0.0, f64::max)),
        record.latency,
        record.error_db,
    )
}

fn counted_row(Measured { record, .. }: &Measured) -> String {
    let counts = [
        record.subcarriers,
        record.luts,
        record.block_rams,
        record.dsps,
    ];
    counts.map(|count| count.to_string()).join(" | ")
}

fn estimates(results: &Results) -> String {
    let line = |one: &Measured| {
        let (name, measured, estimated) = (one.row.name, one.record.luts, one.estimated_luts?);
        let excess = 100.0 * (estimated as f64 / measured as f64 - 1.0);
        Some(format!(
            "{name} | {measured} | {estimated} | {excess:+.0} %"
        ))
    };
    let lines: Vec<_> = results.0.values().filter_map(line).collect();
    table("core | LUTs, measured | estimated | difference", &lines)
}

fn peers_table() -> String {
    let line = |peer: peers::Peer| {
        let cells = cells(&peer.figures).map(|(text, _)| text).join(" | ");
        format!("[{}] | {} | {cells}", peer.project, peer.settings)
    };
    table(
        &format!("core | settings | {FIGURES}"),
        &peers::ALL.map(line),
    )
}

fn jobs(results: &Results) -> String {
    let mut lines = Vec::new();
    for (job, name, peer, theirs) in JOBS {
        let Some(measured) = results.0.get(name) else {
            continue;
        };
        let record = &measured.record;
        let ours = Figures {
            luts: record.luts,
            block_rams: record.block_rams,
            dsps: record.dsps,
            msps: record.msps(),
            latency: record.latency,
            error_db: record.error_db,
        };
        lines.push(format!(
            "{job} | lutwave{} | {}",
            mark(measured),
            versus(&ours, &theirs)
        ));
        lines.push(format!(" | {peer} | {}", versus(&theirs, &ours)));
    }
    let names = JOBS.map(|(_, name, ..)| name);
    table(&format!("job | core | {FIGURES}"), &lines) + &notes(results, &names)
}

/// The cells of `own`, in bold where they beat the other's.
fn versus(own: &Figures, other: &Figures) -> String {
    let pairs = cells(own).into_iter().zip(cells(other));
    let cells = pairs.map(|((text, cost), (other_text, other_cost))| {
        match cost < other_cost && text != other_text {
            true => format!("**{text}**"),
            false => text,
        }
    });
    cells.collect::<Vec<_>>().join(" | ")
}

/// Each figure's text, and a cost that is lower for the better one.
fn cells(figures: &Figures) -> [(String, f64); 6] {
    let count = |count: usize| (count.to_string(), count as f64);
    [
        count(figures.luts),
        count(figures.block_rams),
        count(figures.dsps),
        (format!("{:.1}", figures.msps), -figures.msps),
        count(figures.latency),
        (format!("{:.1}", figures.error_db), figures.error_db),
    ]
}

fn mark(measured: &Measured) -> &'static str {
    if measured.is_current { "" } else { " †" }
}

/// Says which of these rows are out of date or missing.
fn notes(results: &Results, names: &[&str]) -> String {
    let mut text = String::new();
    let mut measured = names.iter().flat_map(|name| results.0.get(name));
    if measured.any(|one| !one.is_current) {
        text += "\n† The core's Verilog has changed since this row was measured.\n";
    }
    let missing = names.iter().filter(|name| !results.0.contains_key(*name));
    let missing: Vec<_> = missing.copied().collect();
    if !missing.is_empty() {
        text += &format!("\nNot measured: {}.\n", missing.join(", "));
    }
    text
}
