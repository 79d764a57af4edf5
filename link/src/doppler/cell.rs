//! A cell: a band and the users that share it, as the users file gives them.

use lutwave_spec::SpecError;
use lutwave_spec::settings::{Document, Entry, Section};

use super::error::DopplerError;
use super::leakage::Leakage;
use super::plan::DopplerPlan;
use super::slot::Listener;
use super::strategy::Strategy;
use super::user::{MOST_USERS, USER_KEYS, User, WIDEST_BAND, read_doppler, read_target};
use crate::decibels::from_db;

/// A band and the users that share it, checked.
#[derive(Clone, Debug, PartialEq)]
pub struct Cell {
    subcarriers: usize,
    snr_db: Option<f64>,
    users: Vec<User>,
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

    /// Reads a users file that names no other file. [`UsersFile`](super::UsersFile) reads any.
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
        Self::read_with(root, &[], |table| read_doppler(table.require("doppler")?))
    }

    /// `doppler` gives the shift of each user in turn, whose table may also hold `more_keys`.
    pub(super) fn read_with(
        root: &Section,
        more_keys: &[&str],
        mut doppler: impl FnMut(&Section) -> Result<f64, SpecError>,
    ) -> Result<Self, SpecError> {
        let subcarriers = root.require("subcarriers")?.integer(1..=WIDEST_BAND)?;
        let no_users = || root.error("there are no users; add a [[user]] table for each");
        let mut users = Vec::new();
        for entry in root
            .get("user")
            .ok_or_else(no_users)?
            .list(1..=MOST_USERS)?
        {
            let table = entry.section(&[USER_KEYS, more_keys].concat())?;
            users.push(User::read(&table, subcarriers, &users, &mut doppler)?);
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

    pub(crate) fn user_mut(&mut self, user: usize) -> &mut User {
        &mut self.users[user]
    }

    /// Shares out the bins by `strategy`, then raises the power of users that miss their targets.
    pub fn plan(&self, strategy: Strategy) -> Result<DopplerPlan, DopplerError> {
        let band = self.subcarriers();
        let asked = self.users().iter().map(|user| user.subcarriers).sum();
        let takes_turns = strategy == Strategy::TimeDivision;
        if asked > band && !takes_turns {
            return Err(DopplerError::Crowded { asked, band });
        }
        let listen = |(index, user): (usize, _)| Listener {
            index,
            user,
            leakage: Leakage::new(user.doppler, band),
            noise: self.snr_db().map_or(0.0, |snr_db| from_db(-snr_db)),
        };
        let listeners: Vec<Listener> = self.users().iter().enumerate().map(listen).collect();
        let mut users = Vec::new();
        for (number, slot) in strategy.place(band, &listeners)?.iter().enumerate() {
            for (index, mut assignment) in slot.assignments()? {
                assignment.slots = takes_turns.then(|| vec![number]);
                users.push((index, assignment));
            }
        }
        users.sort_by_key(|&(index, _)| index);
        Ok(DopplerPlan {
            users: users
                .into_iter()
                .map(|(_, assignment)| assignment)
                .collect(),
        })
    }
}
