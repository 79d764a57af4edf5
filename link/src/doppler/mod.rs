//! Subcarriers and power for users that move at different speeds (ES2361615).
//!
//! Motion leaks each subcarrier into its neighbours. A fast user whose neighbouring bins are its
//! own gains nothing from more power; one that is interlaced with slow users does.

mod bins;
mod crossings;
mod leakage;
mod meter;
mod power;
mod slot;
mod strategy;
#[cfg(test)]
mod tests;
mod transmitter;
mod users;

use serde::Serialize;

pub use meter::{DopplerMeter, MeterError, Motion};
pub use strategy::Strategy;
pub use transmitter::Transmitter;
pub use users::{Cell, User};

use crate::decibels::from_db;
use leakage::Leakage;
use slot::Listener;

/// What each user is given, in the order of the cell's users.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct DopplerPlan {
    pub users: Vec<Assignment>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Assignment {
    pub name: String,
    /// Bins in rising order, counted from 0.
    pub subcarriers: Vec<usize>,
    /// The power on each of these bins. It averages 1 over the used bins of a slot.
    pub power: f64,
    /// Mean wanted power over mean interference and noise; `None` if there is neither.
    pub sinr_db: Option<f64>,
    /// Under time division, the slots in which the user is served, counted from 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slots: Option<Vec<usize>>,
}

impl Assignment {
    pub fn is_served_in(&self, slot: usize) -> bool {
        self.slots
            .as_ref()
            .is_none_or(|slots| slots.contains(&slot))
    }
}

impl DopplerPlan {
    /// How many slots pass before the pattern repeats.
    pub fn slots(&self) -> usize {
        let slots = self.users.iter().filter_map(|user| user.slots.as_ref());
        slots.flatten().max().map_or(1, |last| last + 1)
    }
}

/// Why a cell cannot be served.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum DopplerError {
    #[error(
        "the users ask for {asked} subcarriers and there are {band}; ask for fewer, or let them take \
         turns with strategy = \"time-division\""
    )]
    Crowded { asked: usize, band: usize },
    #[error(
        "self_interference_db = {limit_db} cannot be met for user {name:?}: the widest spacing that is \
         free gives {reached_db:.1} dB; raise the limit, or ask for fewer subcarriers"
    )]
    Spacing {
        name: String,
        limit_db: f64,
        reached_db: f64,
    },
    #[error(
        "the targets cannot be met at any power ({} short at equal power); they can if all are \
         {:.1} dB lower, and another strategy or fewer subcarriers may help",
        names_are(missing),
        (shortfall_db * 10.0).ceil() / 10.0
    )]
    Targets {
        missing: Vec<String>,
        shortfall_db: f64,
    },
}

fn names_are(names: &[String]) -> String {
    match names {
        [name] => format!("{name:?} is"),
        [first, second] => format!("{first:?} and {second:?} are"),
        [first, others @ ..] => format!("{first:?} and {} others are", others.len()),
        [] => "nobody is".to_owned(),
    }
}

impl Cell {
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
