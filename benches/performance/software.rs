//! Time and memory of the `lutwave` command on the headline core.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wait4::Wait4;

use crate::{repository, table};

const RUNS: usize = 3;
const PAYLOAD_KILOBYTES: [usize; 2] = [10, 100];

struct Cost {
    seconds: f64,
    megabytes: f64,
    printed: String,
}

pub fn tables() -> Result<String> {
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();
    fs::copy(repository("examples/uf_ofdm.toml"), folder.join("tx.toml"))?;
    let row = |what: &str, cost: &Cost, rate: String| {
        format!(
            "{what} | {:.2} | {:.0} | {rate}",
            cost.seconds, cost.megabytes
        )
    };

    let mut rows = vec![row(
        "`generate`",
        &quickest(folder, "generate tx.toml -o core")?,
        String::new(),
    )];
    let sim = quickest(folder, "sim tx.toml --symbols 100 --json")?;
    let report: serde_json::Value = serde_json::from_str(&sim.printed)?;
    let clocks = report["clocks"]
        .as_f64()
        .context("`sim` gave no count of clocks")?;
    rows.push(row(
        "`sim`, 100 symbols",
        &sim,
        format!("{:.0} thousand clocks/s", clocks / sim.seconds / 1e3),
    ));

    for kilobytes in PAYLOAD_KILOBYTES {
        let mut payload = vec![0; 1000 * kilobytes];
        ChaCha8Rng::seed_from_u64(1).fill_bytes(&mut payload);
        fs::write(folder.join("sent"), &payload)?;
        let model = quickest(folder, "model tx.toml --payload sent -o tx")?;
        let demod = quickest(folder, "demod tx.toml tx.sigmf-meta --payload received")?;
        ensure!(
            fs::read(folder.join("received"))? == payload,
            "the payload did not come back"
        );
        let samples = fs::metadata(folder.join("tx.sigmf-data"))?.len() as f64 / 4.0;
        for (command, cost) in [("model", model), ("demod", demod)] {
            let rate = format!("{:.0} million samples/s", samples / cost.seconds / 1e6);
            rows.push(row(
                &format!("`{command}`, {kilobytes} kB of payload"),
                &cost,
                rate,
            ));
        }
    }
    Ok(format!(
        "{}\nMeasured on: {}.\n",
        table(
            "command | processor time, s | peak memory, MB | rate",
            &rows
        ),
        processor()
    ))
}

/// Draws the README's spectrum, and tells the leakage near the band and far from it.
pub fn spectrum() -> Result<String> {
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();
    fs::copy(repository("examples/uf_ofdm.toml"), folder.join("tx.toml"))?;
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

fn quickest(folder: &Path, arguments: &str) -> Result<Cost> {
    let costs = (0..RUNS)
        .map(|_| run(folder, arguments))
        .collect::<Result<Vec<_>>>()?;
    costs
        .into_iter()
        .min_by(|a, b| a.seconds.total_cmp(&b.seconds))
        .context("there were no runs")
}

fn run(folder: &Path, arguments: &str) -> Result<Cost> {
    let log = folder.join("printed");
    let mut command = Command::new(env!("CARGO_BIN_EXE_lutwave"));
    let ended = command
        .args(arguments.split(' '))
        .current_dir(folder)
        .stdout(File::create(&log)?)
        .spawn()?
        .wait4()?;
    ensure!(ended.status.success(), "`lutwave {arguments}` failed");
    Ok(Cost {
        seconds: (ended.rusage.utime + ended.rusage.stime).as_secs_f64(),
        megabytes: ended.rusage.maxrss as f64 / 1e6,
        printed: fs::read_to_string(log)?,
    })
}

fn processor() -> String {
    let info = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let name = info
        .lines()
        .find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    name.map_or(std::env::consts::ARCH, |(_, name)| name.trim())
        .into()
}
