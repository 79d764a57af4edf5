//! The check that Yosys made the circuit that it was given. For the iCE40 it has been seen to
//! corrupt ROMs and multipliers without an error, which no simulation of the Verilog can show.

use std::fs;

use anyhow::{Result, bail, ensure};
use lutwave_sim::Sample;

use super::design::Design;
use super::self_test::{output, round};
use crate::checksum::tdata;
use crate::flow::{Flow, Icarus};

/// The simulation ends after this many symbols or this many clocks, besides the wait for the first.
const SYMBOLS: usize = 16;
const CLOCKS: usize = 20_000;

/// The top's wires that `guard.v` watches: the flag that a beat is valid, and each of its samples.
pub(super) fn probes(design: &Design) -> Vec<String> {
    let block = design.playlist.as_ref().map_or("tester", |_| "player");
    let lanes = 0..design.plan.spec().samples_per_clock();
    let samples = lanes.map(|lane| format!("{block}$samples${lane}"));
    [format!("{block}$valid")]
        .into_iter()
        .chain(samples)
        .collect()
}

fn bench(design: &Design) -> String {
    let probes = probes(design);
    let shown = probes[1..]
        .iter()
        .map(|probe| format!("show(board.{probe});"));
    include_str!("guard.v")
        .replace("`VALID", &probes[0])
        .replace("`SHOW_SAMPLES", &shown.collect::<String>())
}

/// Simulates the netlist in the flow's folder from power-up, and returns how many of its samples
/// were compared with the model's. A difference is an error.
pub(super) fn check_ice40_netlist(design: &Design, flow: &Flow) -> Result<usize> {
    let (folder, spec) = (flow.folder(), design.plan.spec());
    let (input, pace): (Vec<_>, _) = match design.stored_symbols() {
        Some(stored) => (
            stored.iter().take(SYMBOLS).cloned().collect(),
            design.settings.pace,
        ),
        None => (
            round(spec).take(SYMBOLS).collect(),
            spec.core().clocks_per_sample,
        ),
    };
    let expected: Vec<_> = output(design.plan, input.into_iter())
        .flat_map(words)
        .collect();
    fs::write(folder.join("guard.v"), bench(design))?;
    let top = format!("-DTOP={}", design.top());
    let mut arguments = vec!["-g2012", &top, "guard.v"];
    arguments.extend(design.settings.clock.uses_pll().then_some("-DPLL"));
    arguments.extend(flow.ice40_netlist()?);

    let first_beats = spec.core().max_subbands * spec.most_subcarriers();
    let head_start = design.playlist.as_ref().map_or(0, |_| {
        2 * spec.waveform().tail_length() * spec.core().clocks_per_sample
    });
    let clocks = CLOCKS + first_beats + head_start + design.plan.facts().latency;
    let limits = [
        format!("+samples={}", expected.len()),
        format!("+clocks={clocks}"),
    ];
    let printed =
        Icarus::compile(folder, "lutwave$guard", &arguments)?.run(&[&limits[0], &limits[1]])?;

    let samples: Vec<_> = printed
        .lines()
        .filter_map(|line| line.strip_prefix("sample "))
        .collect();
    let blame = "so Yosys has changed the circuit, and nothing was packed; \
                 the version that `lutwave setup` installs is the tested one";
    let differs = |(_, (got, wanted)): &(usize, (&&str, &String))| *got != wanted;
    if let Some((index, (got, wanted))) = samples.iter().zip(&expected).enumerate().find(differs) {
        bail!("the netlist's sample {index} is {got} where the model's is {wanted}, {blame}");
    }
    // The reset at power-up takes less than half of the time.
    let (count, due) = (samples.len(), CLOCKS / 2 / pace);
    ensure!(
        count >= due.min(expected.len()),
        "the netlist stops after {count} samples, {blame}"
    );
    Ok(count)
}

/// `{tlast, tuser, tdata}` in hexadecimal.
fn words(symbol: Vec<Sample>) -> impl Iterator<Item = String> {
    let length = symbol.len();
    symbol.into_iter().enumerate().map(move |(index, sample)| {
        let flags = 2 * u8::from(index + 1 == length) + u8::from(sample.saturated);
        format!("{flags}{:08x}", tdata(&sample))
    })
}
