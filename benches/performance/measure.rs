//! A row's size and speed from Yosys and nextpnr. They are deterministic and slow, so whatever has
//! been measured for the same Verilog is not measured again.

use std::fs;
use std::io::Cursor;
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result};
use lutwave::files::Input;
use lutwave::files::payload::PayloadReader;
use lutwave::flow::{Flow, Placer, Toolchain, Usage};
use lutwave::hdl::verilog;
use lutwave::sim::measure::Accuracy;
use lutwave::{Model, Modulator, Plan, Spec};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use sha2::{Digest, Sha256};

use crate::page::repository;
use crate::record::{Record, State};
use crate::rows::Row;

/// Higher than any core reaches, so that the router never stops trying.
const TARGET_MHZ: f64 = 200.0;
const ERROR_SYMBOLS: usize = 100;

pub struct Design {
    pub row: &'static Row,
    plan: Plan,
    verilog: String,
    digest: String,
    estimated_luts: usize,
}

impl Design {
    pub fn new(row: &'static Row) -> Result<Self> {
        let mut keys: toml::Table = fs::read_to_string(repository(row.spec))?.parse()?;
        for &(key, value) in row.changes {
            let core = keys.get_mut("core").and_then(toml::Value::as_table_mut);
            let core = core.context("the spec has no [core]")?;
            core.insert(key.into(), value.into());
            core.remove("positions");
        }
        let plan = Plan::new(&Spec::parse(&keys.to_string())?)?;
        let verilog = verilog(&plan);
        let inputs = [
            &verilog,
            include_str!("../../src/flow/harness.v"),
            include_str!("../../src/flow/requirements.txt"),
            row.device.part,
            &format!("{:?}", row.placer),
        ];
        let digest = format!("{:.16x}", Sha256::digest(inputs.concat()));
        let estimated_luts = plan.estimates().on(row.device.family).luts;
        Ok(Self {
            estimated_luts,
            row,
            plan,
            verilog,
            digest,
        })
    }

    pub fn state(&self) -> State<'_> {
        State {
            name: self.row.name,
            digest: &self.digest,
            estimated_luts: self.estimated_luts,
        }
    }

    /// Saves the row's record after each seed that it lacks.
    pub fn measure(&self, seeds: usize) -> Result<()> {
        let kept = Record::load(self.row)?.filter(|record| record.digest == self.digest);
        let seeds = self.row.placer.map_or(0, |_| seeds);
        if kept.as_ref().is_some_and(|kept| kept.mhz.len() >= seeds) {
            return Ok(());
        }
        let (started, tools) = (Instant::now(), Toolchain::install()?);
        let folder = format!("{}-{}", self.row.name, self.digest);
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(folder);
        let placer = self.row.placer.unwrap_or(Placer::Heap);
        let flow = Flow::new(&tools, self.row.device, &folder).with_placer(placer);
        self.synthesise(&flow)?;

        let mut mhz = kept.map(|kept| kept.mhz).unwrap_or_default();
        let save = |usage, mhz: &[f64]| {
            let (name, seconds) = (self.row.name, started.elapsed().as_secs());
            let record = self.record(usage, mhz)?;
            println!(
                "{name}: {} LUTs, {mhz:.1?} MHz, after {seconds} s",
                record.luts
            );
            record.save(self.row)
        };
        if seeds == 0 {
            return save(flow.count_cells()?, &[]);
        }
        while mhz.len() < seeds {
            let routed = flow.route(TARGET_MHZ, mhz.len() as u32 + 1, None)?;
            mhz.push((100.0 * routed.fmax_mhz).round() / 100.0);
            save(routed.usage, &mhz)?;
        }
        Ok(())
    }

    fn synthesise(&self, flow: &Flow) -> Result<()> {
        let (name, stamp) = (self.plan.spec().name(), flow.folder().join("synthesised"));
        if !stamp.exists() {
            fs::create_dir_all(flow.folder())?;
            fs::write(flow.folder().join(format!("{name}.v")), &self.verilog)?;
            flow.synthesise_between_registers(name)?;
            fs::write(stamp, "")?;
        }
        Ok(())
    }

    fn record(&self, usage: Usage, mhz: &[f64]) -> Result<Record> {
        let spec = self.plan.spec();
        Ok(Record {
            digest: self.digest.clone(),
            luts: usage.luts.used,
            block_rams: usage.block_rams.used,
            dsps: usage.multipliers.used,
            mhz: mhz.into(),
            subcarriers: spec.core().max_subbands * spec.most_subcarriers(),
            samples_per_clock: spec.samples_per_clock(),
            clocks_per_sample: spec.core().clocks_per_sample,
            latency: self.plan.facts().latency,
            error_db: (100.0 * self.error_db()?).round() / 100.0,
        })
    }

    /// For a random payload in every sub-band.
    fn error_db(&self) -> Result<f64> {
        let (spec, mut rng) = (self.plan.spec(), ChaCha8Rng::seed_from_u64(1));
        let most_bytes = ERROR_SYMBOLS * spec.core().max_subbands * spec.most_subcarriers();
        let bytes: Vec<u8> = (0..most_bytes).map(|_| rng.r#gen()).collect();
        let input = Input::from_reader("the payload".as_ref(), Cursor::new(bytes));
        let (mut model, mut golden) = (Model::new(&self.plan), Modulator::new(spec));
        let mut accuracy = Accuracy::new(self.plan.scale());
        for symbol in PayloadReader::new(input, spec, spec.positions()).take(ERROR_SYMBOLS) {
            let symbol = symbol?;
            accuracy.add(&model.symbol(&symbol), &golden.symbol(&symbol));
        }
        accuracy.error_db().context("the core is silent")
    }
}
