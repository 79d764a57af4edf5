//! The check that Yosys made the circuit that it was given. For the iCE40 it has been seen to
//! corrupt ROMs and multipliers without an error, which no simulation of the Verilog can show.

use std::fs;

use anyhow::{Result, bail, ensure};
use lutwave_sim::Sample;

use super::design::Design;
use super::self_test::round;
use crate::checksum::tdata;
use crate::flow::{Flow, Icarus};

/// The top's wires that `guard.v` watches.
pub(super) const PROBES: [&str; 2] = ["tester$valid", "tester$sample"];

/// The simulation ends after this many symbols or this many clocks, besides the wait for the first.
const SYMBOLS: usize = 16;
const CLOCKS: usize = 20_000;

/// Simulates the netlist in the flow's folder from power-up, and returns how many of its samples
/// were compared with the model's. A difference is an error.
pub(super) fn check_ice40_netlist(design: &Design, flow: &Flow) -> Result<usize> {
    let folder = flow.folder();
    let expected: Vec<_> = round(design.plan).take(SYMBOLS).flat_map(words).collect();
    fs::write(folder.join("guard.v"), include_str!("guard.v"))?;
    let top = format!("-DTOP={}", design.top());
    let mut arguments = vec!["-g2012", &top, "guard.v"];
    arguments.extend(design.settings.clock.uses_pll().then_some("-DPLL"));
    arguments.extend(flow.ice40_netlist()?);

    let core = design.plan.spec().core();
    let first_beats = core.max_subbands * design.plan.spec().waveform().subcarriers;
    let clocks = CLOCKS + first_beats + design.plan.facts().latency;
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
    let (count, due) = (samples.len(), CLOCKS / 2 / core.clocks_per_sample);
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
