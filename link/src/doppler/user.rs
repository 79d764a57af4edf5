//! One user of a cell, and its table in the users file.

use lutwave_spec::SpecError;
use lutwave_spec::settings::{Entry, Section};

const LONGEST_NAME: usize = 200;

pub(super) const USER_KEYS: &[&str] = &["name", "subcarriers", "doppler", "target_sinr_db"];

#[derive(Clone, Debug, PartialEq)]
pub struct User {
    pub name: String,
    /// How many bins it needs.
    pub subcarriers: usize,
    /// Its largest shift over the subcarrier spacing.
    pub doppler: f64,
    pub target_sinr_db: Option<f64>,
}

impl User {
    pub(super) fn read(table: &Section, band: usize, earlier: &[Self]) -> Result<Self, SpecError> {
        let entry = table.require("name")?;
        let name = entry.text()?;
        if !(1..=LONGEST_NAME).contains(&name.chars().count()) || name.contains(char::is_control) {
            return Err(entry.error(format!(
                "must be one line of 1 to {LONGEST_NAME} characters"
            )));
        }
        if earlier.iter().any(|user| user.name == name) {
            return Err(entry.error("an earlier user has this name"));
        }
        Ok(Self {
            name: name.to_owned(),
            subcarriers: table.require("subcarriers")?.integer(1..=band)?,
            doppler: read_doppler(table.require("doppler")?)?,
            target_sinr_db: table.optional("target_sinr_db", read_target)?,
        })
    }
}

pub(super) fn read_target(entry: Entry) -> Result<f64, SpecError> {
    entry.number(-100.0..=100.0)
}

pub(super) fn read_doppler(entry: Entry) -> Result<f64, SpecError> {
    if entry.number(2.0..=f64::MAX).is_ok() {
        return Err(entry.error("must be a number from 0 to 1: the largest shift over the subcarrier spacing, not hertz"));
    }
    entry.number(0.0..=1.0)
}
