//! A users file in full: the cell, the recordings that its users' shifts are measured from, and
//! the files that they are sent.

use lutwave_spec::SpecError;
use lutwave_spec::settings::{Document, Entry, Section};

use super::cell::Cell;
use super::coding::Coding;
use super::strategy::Strategy;
use super::user::read_doppler;

/// The files that a user's shift is measured from, as the users file names them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PilotRecording<'a> {
    pub user: &'a str,
    pub recording: &'a str,
    pub pilots: &'a str,
    /// The waveform that was recorded, if the recording does not note it.
    pub spec: Option<&'a str>,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct UsersFile {
    pub cell: Cell,
    pub strategy: Strategy,
    /// For each user, the path of the file that it is sent, if it has one.
    pub payloads: Vec<Option<String>>,
    pub coding: Coding,
}

impl UsersFile {
    /// `measure` gives the shift that a recording shows, or says why it cannot.
    pub fn parse(
        text: &str,
        mut measure: impl FnMut(PilotRecording) -> Result<f64, String>,
    ) -> Result<Self, SpecError> {
        let document = Document::parse(text)?;
        let root = document.root(&[&["strategy"], Cell::KEYS, Coding::KEYS].concat())?;
        let mut payloads = Vec::new();
        let user_keys = ["recording", "pilots", "spec", "payload"];
        let cell = Cell::read_with(&root, &user_keys, |table| {
            payloads.push(table.optional("payload", path)?.map(String::from));
            doppler(table, &mut measure)
        })?;
        if payloads.iter().all(Option::is_none) {
            root.forbid(Coding::KEYS, "applies to payloads, and no [[user]] has one")?;
        }
        let receiving = cell.users().iter().zip(&payloads);
        let shifts =
            receiving.filter_map(|(user, payload)| payload.as_ref().and(Some(user.doppler)));
        Ok(Self {
            strategy: Strategy::read(root.require("strategy")?, &root)?,
            coding: Coding::read(&root, shifts.fold(0.0, f64::max))?,
            cell,
            payloads,
        })
    }
}

fn doppler(
    table: &Section,
    measure: impl FnOnce(PilotRecording) -> Result<f64, String>,
) -> Result<f64, SpecError> {
    let Some(entry) = table.get("recording") else {
        table.forbid(
            &["pilots", "spec"],
            "describes a `recording`, and this user has none",
        )?;
        let missing = || table.error("`doppler` is missing from [user]; give it, or a `recording`");
        return read_doppler(table.get("doppler").ok_or_else(missing)?);
    };
    table.forbid(
        &["doppler"],
        "this user's shift is measured from its `recording`; give one of the two",
    )?;
    let files = PilotRecording {
        user: table.require("name")?.text()?,
        recording: path(entry)?,
        pilots: path(table.require("pilots")?)?,
        spec: table.optional("spec", path)?,
    };
    measure(files).map_err(|cause| entry.error(cause))
}

fn path(entry: Entry<'_>) -> Result<&str, SpecError> {
    match entry.text()? {
        "" => Err(entry.error("must be the path of a file")),
        path => Ok(path),
    }
}
