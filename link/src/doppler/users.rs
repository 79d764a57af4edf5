//! The users file: a band, a strategy and the users that share the band.

use lutwave_golden::SpecError;
use lutwave_golden::settings::{Document, Entry, Section};

use super::Strategy;

const MOST_SUBCARRIERS: usize = 8192;
const MOST_USERS: usize = 512;
const LONGEST_NAME: usize = 200;

const USER_KEYS: &[&str] = &["name", "subcarriers", "doppler", "target_sinr_db"];

/// A band and the users that share it, checked.
#[derive(Clone, Debug, PartialEq)]
pub struct Cell {
    subcarriers: usize,
    snr_db: Option<f64>,
    users: Vec<User>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct User {
    pub name: String,
    /// How many bins it needs.
    pub subcarriers: usize,
    /// Its largest shift over the subcarrier spacing.
    pub doppler: f64,
    pub target_sinr_db: Option<f64>,
}

impl Cell {
    /// The keys that [`Self::read`] and [`Strategy::read`] take from the top level.
    pub(crate) const KEYS: &[&str] = &[
        "subcarriers",
        "snr_db",
        "self_interference_db",
        "doppler_threshold",
        "user",
    ];

    /// Reads a users file.
    ///
    /// ```
    /// let (cell, strategy) = lutwave_link::doppler::Cell::parse(
    ///     r#"
    ///     subcarriers = 8
    ///     strategy = "spread"
    ///     user = [
    ///         { name = "home", subcarriers = 4, doppler = 0 },
    ///         { name = "train", subcarriers = 4, doppler = 0.06 },
    ///     ]
    ///     "#,
    /// )?;
    /// assert_eq!(cell.plan(strategy)?.users[1].subcarriers, [0, 2, 4, 6]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn parse(text: &str) -> Result<(Self, Strategy), SpecError> {
        let document = Document::parse(text)?;
        let root = document.root(&[&["strategy"], Self::KEYS].concat())?;
        Ok((
            Self::read(&root)?,
            Strategy::read(root.require("strategy")?, &root)?,
        ))
    }

    pub(crate) fn read(root: &Section) -> Result<Self, SpecError> {
        let subcarriers = root.require("subcarriers")?.integer(1..=MOST_SUBCARRIERS)?;
        let no_users = || root.error("there are no users; add a [[user]] table for each");
        let mut users = Vec::new();
        for entry in root
            .get("user")
            .ok_or_else(no_users)?
            .list(1..=MOST_USERS)?
        {
            users.push(User::read(&entry.section(USER_KEYS)?, subcarriers, &users)?);
        }
        Ok(Self {
            subcarriers,
            snr_db: root.optional("snr_db", |entry| entry.number(-100.0..=300.0))?,
            users,
        })
    }

    /// The width of the band in bins.
    pub fn subcarriers(&self) -> usize {
        self.subcarriers
    }

    /// The mean power of a used bin over the noise on it.
    pub fn snr_db(&self) -> Option<f64> {
        self.snr_db
    }

    pub fn users(&self) -> &[User] {
        &self.users
    }

    /// Gives the user with this index the target that `entry` holds.
    pub(crate) fn read_target(&mut self, user: usize, entry: Entry) -> Result<(), SpecError> {
        self.users[user].target_sinr_db = Some(read_target(entry)?);
        Ok(())
    }
}

impl User {
    fn read(table: &Section, band: usize, earlier: &[Self]) -> Result<Self, SpecError> {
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

fn read_target(entry: Entry) -> Result<f64, SpecError> {
    entry.number(-100.0..=100.0)
}

fn read_doppler(entry: Entry) -> Result<f64, SpecError> {
    if entry.number(2.0..=f64::MAX).is_ok() {
        return Err(entry.error("must be a number from 0 to 1: the largest shift over the subcarrier spacing, not hertz"));
    }
    entry.number(0.0..=1.0)
}

impl Strategy {
    /// The strategy that `entry` names, with its setting from `root`. The settings of the others
    /// are checked but do no harm, so that one file can try them all.
    pub(crate) fn read(entry: Entry, root: &Section) -> Result<Self, SpecError> {
        let limit = root.optional("self_interference_db", |entry| entry.number(-200.0..=0.0))?;
        let threshold = root.optional("doppler_threshold", read_doppler)?;
        let just_enough = limit.map(|self_interference_db| Self::JustEnough {
            self_interference_db,
        });
        let two_groups = threshold.map(|doppler_threshold| Self::TwoGroups { doppler_threshold });
        let chosen = entry.choice(&[
            ("blocks", Ok(Self::Blocks)),
            ("spread", Ok(Self::Spread)),
            ("just-enough", just_enough.ok_or("self_interference_db")),
            ("two-groups", two_groups.ok_or("doppler_threshold")),
            ("time-division", Ok(Self::TimeDivision)),
        ])?;
        chosen.map_err(|key| entry.error(format!("needs `{key}` above the first [[user]]")))
    }
}
