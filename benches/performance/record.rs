//! The measurements that are kept in `benches/results/`, a file for each row.

use std::collections::BTreeMap;
use std::fs;
use std::io::ErrorKind;
use std::path::PathBuf;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use crate::page::repository;
use crate::rows::{self, Row};

#[derive(Clone, Deserialize, Serialize)]
pub struct Record {
    /// Of all that the figures depend on: the Verilog, the harness, the part, the placer and the
    /// tools' versions.
    pub digest: String,
    pub luts: usize,
    pub block_rams: usize,
    pub dsps: usize,
    /// The clock that was reached on seed 1, 2 and so on.
    pub mhz: Vec<f64>,
    pub subcarriers: usize,
    pub samples_per_clock: usize,
    pub clocks_per_sample: usize,
    pub latency: usize,
    pub error_db: f64,
}

impl Record {
    pub fn load(row: &Row) -> Result<Option<Self>> {
        match fs::read_to_string(path(row)) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            text => serde_json::from_str(&text?).with_context(|| path(row).display().to_string()),
        }
    }

    /// Whole or not at all, since a run may be stopped at any time.
    pub fn save(&self, row: &Row) -> Result<()> {
        let draft = path(row).with_extension("part");
        fs::write(&draft, serde_json::to_string(self)? + "\n")?;
        Ok(fs::rename(draft, path(row))?)
    }

    /// On the first seed, which is how the peers were measured.
    pub fn msps(&self) -> f64 {
        self.msps_at(self.mhz.first().copied().unwrap_or(f64::NAN))
    }

    pub fn msps_at(&self, mhz: f64) -> f64 {
        mhz * self.samples_per_clock as f64 / self.clocks_per_sample as f64
    }
}

fn path(row: &Row) -> PathBuf {
    repository(&format!("benches/results/{}.json", row.name))
}

/// What today's code makes of a row.
pub struct State<'a> {
    pub name: &'a str,
    pub digest: &'a str,
    pub estimated_luts: usize,
}

pub struct Measured {
    pub row: &'static Row,
    pub record: Record,
    /// Whether today's code makes the very core that was measured.
    pub is_current: bool,
    pub estimated_luts: Option<usize>,
}

/// Every row that has been measured, by its name.
pub struct Results(pub BTreeMap<&'static str, Measured>);

impl Results {
    pub fn load<'a>(states: impl Iterator<Item = State<'a>>) -> Result<Self> {
        let states: BTreeMap<_, _> = states.map(|state| (state.name, state)).collect();
        let mut results = BTreeMap::new();
        for row in rows::ALL {
            let Some(record) = Record::load(row)? else {
                continue;
            };
            let state = states.get(row.name).filter(|s| s.digest == record.digest);
            let estimated_luts = state.map(|state| state.estimated_luts);
            results.insert(
                row.name,
                Measured {
                    row,
                    record,
                    is_current: state.is_some(),
                    estimated_luts,
                },
            );
        }
        Ok(Self(results))
    }

    /// The record of a row, unless its core has changed since.
    pub fn current(&self, name: &str) -> Option<&Record> {
        let measured = self.0.get(name).filter(|one| one.is_current);
        measured.map(|one| &one.record)
    }
}
