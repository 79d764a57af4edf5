//! A survey as tables for the terminal.

use lutwave_hdl::plan::{Layout, LayoutCost, describe_bits};

use super::survey::{SUGGESTED_DBFS, Size, Survey};
use crate::board::{Board, Choice};

const CHIPS: [&str; 2] = ["ECP5 LUT/RAM/DSP", "iCE40 LUT/RAM/DSP"];

const NOTES: &str = "\
* is this spec's choice. LUTs, block RAMs and DSP blocks are estimates for the whole core, and its
latency is in clocks. Memory is one copy of LUT1. Operations are real ones, for a symbol of
`max_subbands` sub-bands.";

pub fn report(survey: &Survey) -> String {
    let mut parts = vec![engines(survey), layouts(survey), NOTES.into()];
    parts.extend(survey.quiet_dbfs.map(|level| {
        format!(
            "The default scale never clips, and so leaves a full load at {level:.1} dBFS. With\n\
             `level_dbfs = {SUGGESTED_DBFS}` it is {:.0} dB louder, and the rarest peaks saturate.",
            SUGGESTED_DBFS - level
        )
    }));
    parts.extend(survey.search.iter().map(|(board, found)| match found {
        Ok(choice) => best(board, choice),
        Err(obstacle) => format!("Nothing fits the {}: {obstacle}.", board.name),
    }));
    parts.join("\n\n")
}

fn engines(survey: &Survey) -> String {
    let mut rows = vec![["engine", "latency", CHIPS[0], CHIPS[1]].map(String::from)];
    let mut refusals = String::new();
    for (engine, core) in &survey.engines {
        let built = core.as_ref().ok();
        let [ecp5, ice40] = chips(built.map(|core| core.sizes));
        let latency = built.map_or("-".into(), |core| core.latency.to_string());
        rows.push([
            marked(*engine == survey.chosen_engine, &engine.to_string()),
            latency,
            ecp5,
            ice40,
        ]);
        refusals.extend(core.as_ref().err().map(|cause| format!("\n  ({cause})")));
    }
    aligned(&rows) + &refusals
}

fn layouts(survey: &Survey) -> String {
    let headings = [
        "table layout",
        "at 16 bits",
        "as built",
        "operations",
        "of IFFT",
        CHIPS[0],
        CHIPS[1],
    ];
    let (comparison, none) = (&survey.comparison, || "-".to_string());
    let mut rows = vec![headings.map(String::from)];
    rows.extend(
        comparison
            .layouts
            .iter()
            .zip(&survey.layout_sizes)
            .map(layout),
    );
    rows.push([
        format!("  IFFT of {}", comparison.ifft.size),
        describe_bytes(comparison.ifft.bytes_at_16_bits as f64),
        none(),
        comparison.ifft.operations.to_string(),
        "100.0 %".into(),
        none(),
        none(),
    ]);
    aligned(&rows)
}

fn layout((cost, sizes): (&LayoutCost, &Option<[Size; 2]>)) -> [String; 7] {
    let mut name = match &cost.groups {
        None if cost.has_kernels => "kernel".into(),
        None => "compact".into(),
        Some(groups) if groups.iter().all(|size| *size == groups[0]) => {
            format!("direct, {} × {}", groups.len(), groups[0])
        }
        Some(groups) => format!("direct, {groups:?}"),
    };
    if cost.layout == Layout::Repeat {
        name += " (no LUT1)";
    }
    let [ecp5, ice40] = chips(*sizes);
    [
        marked(cost.chosen, &name),
        describe_bytes(cost.bytes_at_16_bits),
        cost.lut1_bits.map_or("too large".into(), describe_bits),
        cost.operations.to_string(),
        format!("{:.1} %", cost.percent_of_ifft),
        ecp5,
        ice40,
    ]
}

fn best(board: &Board, choice: &Choice) -> String {
    let (needs, device) = (choice.estimate, board.device);
    let clock = choice.clock_hz.map_or(
        "The spec has no `sample_rate_hz`, so its pace is kept".into(),
        |hz| format!("It needs a clock of {:.2} MHz", hz / 1e6),
    );
    let keys: String = choice
        .core
        .iter()
        .map(|(key, value)| format!("\n{key} = {value}"))
        .collect();
    format!(
        "The cheapest core for the {} takes about {} of {} LUTs, {} of {} block RAMs and {} of {} DSP\n\
         blocks. {clock}. `lutwave build` measures it.\n\n[core]{keys}",
        board.name,
        needs.luts,
        device.luts,
        needs.block_rams,
        device.block_rams,
        needs.dsps,
        device.multipliers,
    )
}

fn marked(is_chosen: bool, name: &str) -> String {
    format!("{} {name}", if is_chosen { '*' } else { ' ' })
}

fn chips(sizes: Option<[Size; 2]>) -> [String; 2] {
    let describe = |Size { luts, blocks }| {
        let luts = luts.map_or("-".into(), |luts| luts.to_string());
        format!("{luts} / {} / {}", blocks.block_rams, blocks.dsps)
    };
    sizes.map_or(["-"; 2].map(String::from), |both| both.map(describe))
}

fn describe_bytes(bytes: f64) -> String {
    describe_bits(bytes).replace("bit", "B")
}

/// The first column to the left, and the figures to the right.
fn aligned<const N: usize>(rows: &[[String; N]]) -> String {
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    };
    let line = |row: &[String; N]| {
        let figures: String = (1..N)
            .map(|column| format!("  {:>1$}", row[column], width(column)))
            .collect();
        format!("{:1$}{figures}", row[0], width(0))
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}
