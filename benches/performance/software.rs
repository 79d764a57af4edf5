//! Time and memory of the `lutwave` command, and the rate of the Python package.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use lutwave::load_spec;
use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tempfile::TempDir;

use crate::command::{Cost, quickest, run};
use crate::page::{repository, table};
use crate::rows::{HEADLINE, LTE};

const WIDEST: &str = "benches/specs/nr_100mhz.toml";

pub fn commands() -> Result<String> {
    let mut rows = Vec::new();
    let mut add = |spec: &str, what: &str, cost: &Cost, rate: String| {
        let (spec, seconds, megabytes) = (link(spec), cost.seconds, cost.megabytes);
        rows.push(format!(
            "{what} | {spec} | {seconds:.2} | {megabytes:.0} | {rate}"
        ));
    };
    for spec in [HEADLINE, WIDEST] {
        let cost = quickest(folder_with(spec)?.path(), "generate tx.toml -o core")?;
        add(spec, "`generate`", &cost, String::new());
    }

    let sim = quickest(
        folder_with(HEADLINE)?.path(),
        "sim tx.toml --symbols 100 --json",
    )?;
    let rate = format!(
        "{:.0} thousand clocks/s",
        figure(&sim, "clocks")? / sim.seconds / 1e3
    );
    add(HEADLINE, "`sim`, 100 symbols", &sim, rate);

    for (spec, kilobytes) in [(HEADLINE, 10), (HEADLINE, 100), (LTE, 3000)] {
        let scratch = folder_with(spec)?;
        let (folder, model) = (scratch.path(), model_payload(scratch.path(), kilobytes)?);
        let demod = quickest(folder, "demod tx.toml tx.sigmf-meta --payload received")?;
        check_received(folder)?;
        let samples = figure(&model, "samples")?;
        for (command, cost) in [("model", model), ("demod", demod)] {
            let rate = format!("{:.0} million samples/s", samples / cost.seconds / 1e6);
            add(
                spec,
                &format!("`{command}`, {kilobytes} kB of payload"),
                &cost,
                rate,
            );
        }
    }

    let (spec, cost) = slowest_exploration()?;
    add(
        &spec,
        "`explore --board ulx3s-25f`, the slowest example",
        &cost,
        String::new(),
    );
    let heading = "command | spec | processor time, s | peak memory, MB | rate";
    Ok(format!(
        "{}\nMeasured on: {}.\n",
        table(heading, &rows),
        processor()
    ))
}

/// `Core.model` beside `model --payload`, for as many QPSK symbols.
pub fn python() -> Result<String> {
    let built = Path::new(env!("CARGO_BIN_EXE_lutwave")).with_file_name("");
    let row = |(path, kilobytes, calls): (_, _, usize)| {
        let (scratch, spec) = (folder_with(path)?, load_spec(repository(path))?);
        let model = model_payload(scratch.path(), kilobytes)?;
        let beats = spec.positions().len() * spec.waveform().subcarriers;
        let ended = Command::new(repository("tests/with-package"))
            .args([
                &built,
                Path::new("python"),
                &repository("benches/model_rate.py"),
            ])
            .arg(repository(path))
            .args([figure(&model, "symbols")?.to_string(), beats.to_string()])
            .arg(calls.to_string())
            .output()?;
        ensure!(
            ended.status.success(),
            "{}",
            String::from_utf8_lossy(&ended.stderr)
        );
        let package = String::from_utf8(ended.stdout)?.trim().parse::<f64>()? / 1e6;
        let command = figure(&model, "samples")? / model.seconds / 1e6;
        let share = 100.0 * package / command;
        Ok(format!(
            "{} | {calls} | {command:.0} | {package:.0} | {share:.0} %",
            link(path)
        ))
    };
    let rows = [(HEADLINE, 50, 1), (LTE, 3000, 1), (LTE, 3000, 100)]
        .into_iter()
        .map(row);
    let heading = "spec | calls | `model --payload`, million samples/s | `Core.model` | of the command's rate";
    Ok(table(heading, &rows.collect::<Result<Vec<_>>>()?))
}

/// `demod --sync` on a capture of one burst after another, and on one ten times as long.
pub fn sync() -> Result<String> {
    const RATE_HZ: f64 = 2.4e6;
    let (scratch, framing) = (
        folder_with("examples/nbiot_12.toml")?,
        "--code 1/2 --pilot-every 7 --sync",
    );
    let folder = scratch.path();
    write_payload(folder, 1)?;
    run(
        folder,
        &format!("encode tx.toml --payload sent {framing} -o burst.csv"),
    )?;
    run(
        folder,
        &format!("model tx.toml --input burst.csv -o burst.cu8 --sample-rate {RATE_HZ}"),
    )?;
    let burst = fs::read(folder.join("burst.cu8"))?;
    let row = |count: usize| {
        let mut capture = File::create(folder.join("air.cu8"))?;
        (0..count).try_for_each(|_| capture.write_all(&burst))?;
        let demod =
            format!("demod tx.toml air.cu8 --sample-rate {RATE_HZ} {framing} --payload received");
        let Cost {
            seconds, megabytes, ..
        } = quickest(folder, &demod)?;
        check_received(folder)?;
        let length = (count * burst.len() / 2) as f64 / RATE_HZ;
        let speed = length / seconds;
        Ok(format!(
            "{count} | {length:.1} | {seconds:.2} | {speed:.1} | {megabytes:.0}"
        ))
    };
    let rows = [20, 200].into_iter().map(row).collect::<Result<Vec<_>>>()?;
    let heading = "bursts | capture, s | processor time, s | times real time | peak memory, MB";
    Ok(table(heading, &rows))
}

/// Draws the README's spectrum, and tells the leakage near the band and far from it.
pub fn spectrum() -> Result<String> {
    let scratch = folder_with(HEADLINE)?;
    let folder = scratch.path();
    let row = |(gap, options): (&str, &str)| {
        let printed = run(folder, &format!("sim tx.toml --json {options}"))?.printed;
        let report: serde_json::Value = serde_json::from_str(&printed)?;
        let worse = |figures: &serde_json::Value| {
            let side = |key: &str| figures[key].as_f64().context("`sim` gave no leakage");
            anyhow::Ok(side("leakage_lower_db")?.max(side("leakage_upper_db")?))
        };
        let (core, plain) = (worse(&report)?, worse(&report["cp_ofdm"])?);
        Ok(format!("{gap} | {core:.1} | {plain:.1}"))
    };
    let gaps = [
        ("a ninth of its width", "--plots ."),
        ("four widths", "--guard 48"),
    ];
    let rows = gaps.into_iter().map(row).collect::<Result<Vec<_>>>()?;
    let plot = repository("docs/plots/spectrum.svg");
    fs::copy(folder.join("uf_ofdm_spectrum.svg"), plot)?;
    Ok(table(
        "gap from the band | UF-OFDM, dB | CP-OFDM, dB",
        &rows,
    ))
}

/// A scratch folder in which this spec is `tx.toml`.
fn folder_with(spec: &str) -> Result<TempDir> {
    let scratch = tempfile::tempdir()?;
    fs::copy(repository(spec), scratch.path().join("tx.toml"))?;
    Ok(scratch)
}

/// Makes the recording `tx` of a random payload.
fn model_payload(folder: &Path, kilobytes: u64) -> Result<Cost> {
    write_payload(folder, kilobytes)?;
    quickest(folder, "model tx.toml --payload sent -o tx --json")
}

fn write_payload(folder: &Path, kilobytes: u64) -> Result<()> {
    let random: &mut dyn RngCore = &mut ChaCha8Rng::seed_from_u64(1);
    let mut file = File::create(folder.join("sent"))?;
    io::copy(&mut random.take(1000 * kilobytes), &mut file)?;
    Ok(())
}

fn check_received(folder: &Path) -> Result<()> {
    let is_whole = fs::read(folder.join("received"))? == fs::read(folder.join("sent"))?;
    ensure!(is_whole, "the payload did not come back");
    Ok(())
}

fn slowest_exploration() -> Result<(String, Cost)> {
    let mut costs = Vec::new();
    for entry in fs::read_dir(repository("examples"))? {
        let spec = format!("examples/{}", entry?.file_name().display());
        if spec.ends_with(".toml") {
            let cost = run(
                folder_with(&spec)?.path(),
                "explore tx.toml --board ulx3s-25f",
            )?;
            costs.push((spec, cost));
        }
    }
    let slowest = costs
        .into_iter()
        .max_by(|(_, a), (_, b)| a.seconds.total_cmp(&b.seconds));
    slowest.context("there are no examples")
}

fn figure(cost: &Cost, key: &str) -> Result<f64> {
    let report: serde_json::Value = serde_json::from_str(&cost.printed)?;
    report[key]
        .as_f64()
        .with_context(|| format!("the command printed no `{key}`"))
}

fn link(spec: &str) -> String {
    let stem = Path::new(spec).file_stem().unwrap_or_default();
    format!("[{}](../{spec})", stem.display())
}

fn processor() -> String {
    let info = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let name = info
        .lines()
        .find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    name.map_or(std::env::consts::ARCH, |(_, name)| name.trim())
        .into()
}
