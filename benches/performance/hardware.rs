//! Size and speed from Yosys and nextpnr.

use std::fs;
use std::path::Path;

use anyhow::Result;
use lutwave::flow::{Device, Flow, Placer, Toolchain, Usage};
use lutwave::golden::{Modulator, Spec, random_symbol};
use lutwave::hdl::{Plan, verilog};
use lutwave::load_plan;
use lutwave::plot::{Curve, Plot};
use lutwave::sim::Model;
use lutwave::sim::measure::Accuracy;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use sha2::{Digest, Sha256};

use crate::{repository, table};

const HEADLINE: &str = "examples/uf_ofdm.toml";

const CORES: [(&str, Device); 6] = [
    (HEADLINE, Device::ECP5_25K),
    (HEADLINE, Device::UP5K),
    ("benches/specs/one_multiplier.toml", Device::UP5K),
    ("benches/specs/qam256.toml", Device::ECP5_25K),
    ("examples/nbiot_12.toml", Device::UP5K),
    ("examples/interleaved_fdma.toml", Device::ECP5_25K),
];

/// Higher than any core reaches, so that the router never stops trying.
const TARGET_MHZ: f64 = 200.0;

const SUBBAND_COUNTS: [usize; 4] = [1, 2, 4, 6];

/// The first dblclockfft row of the page's table of peers.
const IFFT: [(&str, f64); 3] = [("LUTs", 5439.0), ("block RAMs", 16.0), ("DSP blocks", 24.0)];

pub fn cores() -> Result<String> {
    core_table(&CORES.map(|(path, device)| (path, device, Placer::Heap)))
}

/// Apart from the others, since it takes longer than all of them.
pub fn carrier() -> Result<String> {
    let placed_by = |placer| ("examples/carrier.toml", Device::ECP5_25K, placer);
    core_table(&[Placer::Heap, Placer::Static].map(placed_by))
}

fn core_table(cores: &[(&str, Device, Placer)]) -> Result<String> {
    let rows = cores
        .par_iter()
        .with_max_len(1)
        .map(|&(path, device, placer)| core_row(path, device, placer));
    let rows = rows.collect::<Result<Vec<_>>>()?;
    let heading = "spec | part | LUTs | block RAMs | DSP blocks | MHz, seeds 1, 2, 3 | clocks a sample | best Msps \
                   | latency, clocks | error, dB";
    Ok(table(heading, &rows))
}

fn core_row(path: &str, device: Device, placer: Placer) -> Result<String> {
    let plan = load_plan(repository(path))?;
    let (what, remark) = match placer {
        Placer::Heap => ("routes", ""),
        Placer::Static => ("static-routes", ", static placer"),
    };
    let routes: Vec<(Usage, f64)> = synthesised(&plan, device, what, |flow| {
        let route = |seed| {
            flow.with_placer(placer)
                .route(TARGET_MHZ, seed, None)
                .map(|routed| (routed.usage, routed.fmax_mhz))
        };
        (1..=3).map(route).collect()
    })?;
    let [luts, block_rams, dsps] = used(routes[0].0);
    let speeds: Vec<String> = routes.iter().map(|(_, mhz)| format!("{mhz:.1}")).collect();
    let facts = plan.facts();
    let best_msps =
        routes.iter().map(|(_, mhz)| *mhz).fold(0.0, f64::max) / facts.clocks_per_sample as f64;
    Ok(format!(
        "[{}](../{path}){remark} | {} | {luts} | {block_rams} | {dsps} | {} | {} | {best_msps:.1} | {} | {:.1}",
        facts.name,
        device.part,
        speeds.join(", "),
        facts.clocks_per_sample,
        facts.latency,
        error_db(&plan),
    ))
}

fn error_db(plan: &Plan) -> f64 {
    let (mut model, mut golden) = (Model::new(plan), Modulator::new(plan.spec()));
    let (mut accuracy, mut rng) = (Accuracy::new(plan.scale()), ChaCha8Rng::seed_from_u64(1));
    for _ in 0..100 {
        let symbol = random_symbol(plan.spec(), &mut rng);
        accuracy.add(&model.symbol(&symbol), &golden.symbol(&symbol));
    }
    accuracy.error_db().unwrap_or(f64::NAN)
}

pub fn scaling() -> Result<String> {
    let headline = fs::read_to_string(repository(HEADLINE))?;
    let size = |subbands: &usize| {
        let spec = Spec::parse(
            &headline.replace("max_subbands = 1", &format!("max_subbands = {subbands}")),
        )?;
        synthesised(&Plan::new(&spec)?, Device::ECP5_25K, "cells", |flow| {
            flow.count_cells()
        })
        .map(used)
    };
    let sizes = SUBBAND_COUNTS
        .par_iter()
        .with_max_len(1)
        .map(size)
        .collect::<Result<Vec<_>>>()?;
    let by_count = || SUBBAND_COUNTS.iter().zip(&sizes);

    let curve = |(resource, (name, of_ifft)): (usize, (&str, f64))| {
        let points = by_count()
            .map(|(&count, size)| (count as f64, 100.0 * size[resource] as f64 / of_ifft));
        Curve {
            markers: true,
            ..Curve::line(name, points)
        }
    };
    let ifft = Curve::line(
        "dblclockfft, 1024 points",
        SUBBAND_COUNTS.map(|count| (count as f64, 100.0)),
    );
    let plot = Plot {
        title: "Cost against an IFFT, at one sample a clock".into(),
        x_label: "sub-bands of 12 QPSK subcarriers".into(),
        y_label: "share of the IFFT's cost, %".into(),
        curves: IFFT
            .into_iter()
            .enumerate()
            .map(curve)
            .chain([ifft])
            .collect(),
        ..Plot::default()
    };
    fs::write(repository("docs/plots/scaling.svg"), plot.svg()?)?;

    let rows: Vec<_> = by_count()
        .map(|(count, [luts, rams, dsps])| format!("{count} | {luts} | {rams} | {dsps}"))
        .collect();
    Ok(table("sub-bands | LUTs | block RAMs | DSP blocks", &rows))
}

fn used(usage: Usage) -> [usize; 3] {
    [
        usage.luts.used,
        usage.block_rams.used,
        usage.multipliers.used,
    ]
}

/// Synthesises a core and measures it. The tools are deterministic and slow, so a result is kept
/// for as long as the Verilog and the tools' versions stay the same.
fn synthesised<T: Serialize + DeserializeOwned>(
    plan: &Plan,
    device: Device,
    what: &str,
    measure: impl Fn(&Flow) -> Result<T>,
) -> Result<T> {
    let (name, source) = (plan.spec().name(), verilog(plan));
    let inputs = [
        &source,
        device.part,
        include_str!("../../src/flow/requirements.txt"),
    ];
    let digest = Sha256::digest(inputs.concat());
    let folder =
        Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}-{what}-{digest:.16x}"));
    let kept = folder.join("result.json");
    if let Ok(text) = fs::read_to_string(&kept) {
        return Ok(serde_json::from_str(&text)?);
    }
    fs::create_dir_all(&folder)?;
    fs::write(folder.join(format!("{name}.v")), source)?;
    let tools = Toolchain::install()?;
    let flow = Flow::new(&tools, device, &folder);
    flow.synthesise_between_registers(name)?;
    let result = measure(&flow)?;
    fs::write(kept, serde_json::to_string(&result)?)?;
    Ok(result)
}
