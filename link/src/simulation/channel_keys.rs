//! Reads and checks the keys that describe a channel.

use lutwave_spec::SpecError;
use lutwave_spec::settings::Entry;
use num_complex::Complex64;

use super::keys::Keys;
use crate::channel::{Path, Profile};
use crate::decibels::from_db;

const PATH_KEYS: &[&str] = &["delay", "gain_db", "phase_deg"];
const MOST_PATHS: usize = 64;
const LONGEST_DELAY: usize = 1 << 15;

pub(super) fn profile(keys: &Keys) -> Result<Profile, SpecError> {
    let paths = keys.optional("paths", |entry| entry.list_of(1..=MOST_PATHS, path))?;
    let offset = keys.optional("carrier_offset", carrier_offset)?;
    Ok(Profile {
        paths: paths.unwrap_or(Profile::default().paths),
        carrier_offset: offset.unwrap_or(0.0),
        doppler: keys.optional("doppler", |entry| entry.number(0.0..=1.0))?,
    })
}

pub(super) fn carrier_offset(entry: Entry) -> Result<f64, SpecError> {
    entry.number(-10.0..=10.0)
}

pub(super) fn delay(entry: Entry) -> Result<usize, SpecError> {
    entry.integer(0..=LONGEST_DELAY)
}

fn path(entry: Entry) -> Result<Path, SpecError> {
    let table = entry.section(PATH_KEYS)?;
    let gain_db = table.optional("gain_db", |entry| entry.number(-100.0..=100.0))?;
    let phase_deg = table.optional("phase_deg", |entry| entry.number(-360.0..=360.0))?;
    let amplitude = from_db(gain_db.unwrap_or(0.0)).sqrt();
    Ok(Path {
        delay: delay(table.require("delay")?)?,
        gain: Complex64::from_polar(amplitude, phase_deg.unwrap_or(0.0).to_radians()),
    })
}
