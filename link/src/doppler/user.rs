//! One user of a cell, and its table in the users file.

use lutwave_spec::SpecError;
use lutwave_spec::settings::{Entry, Section, excerpt, nearest};

const LONGEST_NAME: usize = 200;
pub(super) const MOST_USERS: usize = 512;
pub(super) const WIDEST_BAND: usize = 8192;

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
    pub(super) fn read(
        table: &Section,
        band: usize,
        earlier: &[Self],
        doppler: impl FnOnce(&Section) -> Result<f64, SpecError>,
    ) -> Result<Self, SpecError> {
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
            target_sinr_db: table.optional("target_sinr_db", read_target)?,
            doppler: doppler(table)?,
        })
    }
}

pub(super) fn read_target(entry: Entry) -> Result<f64, SpecError> {
    entry.number(-100.0..=100.0)
}

pub(crate) fn read_doppler(entry: Entry) -> Result<f64, SpecError> {
    if entry.number(2.0..=f64::MAX).is_ok() {
        return Err(entry.error("must be a number from 0 to 1: the largest shift over the subcarrier spacing, not hertz"));
    }
    entry.number(0.0..=1.0)
}

/// The index of `wanted`, or else a hint to put after the refusal.
pub(crate) fn find_user<'a>(
    names: impl Iterator<Item = &'a str> + Clone,
    wanted: &str,
) -> Result<usize, String> {
    let hint = |near| format!("; did you mean \"{}\"?", excerpt(near));
    let found = names.clone().position(|name| name == wanted);
    found.ok_or_else(|| nearest(wanted, names).map(hint).unwrap_or_default())
}
