//! Users that are served at the same time, and what they hear of each other.

use super::error::DopplerError;
use super::leakage::Leakage;
use super::plan::Assignment;
use super::power::Coupling;
use super::user::User;
use crate::decibels::{from_db, to_db};

/// A user as the planner sees it.
pub(super) struct Listener<'a> {
    /// Its place in the file.
    pub index: usize,
    pub user: &'a User,
    pub leakage: Leakage,
    /// The noise on one bin, against a mean power of 1.
    pub noise: f64,
}

#[derive(Clone, Default)]
pub(super) struct Slot<'a> {
    members: Vec<(&'a Listener<'a>, Vec<usize>)>,
    coupling: Coupling,
}

impl<'a> Slot<'a> {
    pub fn add(&mut self, listener: &'a Listener<'a>, bins: Vec<usize>) {
        for ((member, heard), row) in self.members.iter().zip(&mut self.coupling.interference) {
            row.push(member.leakage.between(&bins, heard));
        }
        self.members.push((listener, bins.clone()));
        let heard = |(_, sent): &(_, Vec<usize>)| listener.leakage.between(sent, &bins);
        let coupling = &mut self.coupling;
        coupling
            .interference
            .push(self.members.iter().map(heard).collect());
        coupling
            .noise
            .push(listener.noise / listener.leakage.wanted());
        coupling.bins.push(bins.len());
    }

    pub fn meets_targets(&self) -> bool {
        self.coupling.powers(&self.targets()).is_some()
    }

    /// Each member's place in the file and its assignment, after power control.
    pub fn assignments(&self) -> Result<Vec<(usize, Assignment)>, DopplerError> {
        let powers = self.coupling.powers(&self.targets());
        let powers = powers.ok_or_else(|| self.missed_targets())?;
        let assign = |(member, (listener, bins)): (usize, &(&Listener, Vec<usize>))| {
            let sinr = self.coupling.sinr(member, &powers);
            let assignment = Assignment {
                name: listener.user.name.clone(),
                subcarriers: bins.clone(),
                power: powers[member],
                sinr_db: sinr.is_finite().then(|| to_db(sinr)),
                slots: None,
            };
            (listener.index, assignment)
        };
        Ok(self.members.iter().enumerate().map(assign).collect())
    }

    fn targets(&self) -> Vec<f64> {
        let users = self.members.iter().map(|(listener, _)| listener.user);
        users
            .map(|user| user.target_sinr_db.map_or(0.0, from_db))
            .collect()
    }

    fn missed_targets(&self) -> DopplerError {
        let targets = self.targets();
        let equal = vec![1.0; targets.len()];
        let missing = (0..targets.len())
            .filter(|&member| self.coupling.sinr(member, &equal) < targets[member]);
        DopplerError::Targets {
            missing: missing
                .map(|member| self.members[member].0.user.name.clone())
                .collect(),
            shortfall_db: self.coupling.shortfall_db(&targets),
        }
    }
}
