//! Power control: the least rise over equal power that meets every target.

use crate::decibels::from_db;

/// A target that is met exactly must not be missed by rounding.
const ROUNDING: f64 = 1e-12;

/// What the users of one slot hear, each relative to its own wanted power at unit power.
#[derive(Clone, Default)]
pub(super) struct Coupling {
    /// `interference[k][n]` is what user `k` hears of user `n` at unit power.
    pub interference: Vec<Vec<f64>>,
    /// The noise when the power averages 1.
    pub noise: Vec<f64>,
    /// How many bins each user has.
    pub bins: Vec<usize>,
}

impl Coupling {
    /// The signal to interference and noise ratio of `user`: infinite if it hears neither.
    pub fn sinr(&self, user: usize, powers: &[f64]) -> f64 {
        let heard = self.interference[user].iter().zip(powers);
        powers[user] / (heard.map(|(leak, power)| leak * power).sum::<f64>() + self.noise[user])
    }

    /// Powers that average 1 over the bins and give each user its `targets` ratio (0 for a user
    /// without one), or `None` if there are none.
    ///
    /// User k needs p[k] ≥ needs[k] · p. Raising one user only adds to what the others need, so a
    /// user that has once missed its target ends exactly on it. Its power is then a linear function
    /// of the others' and can be eliminated, which gives the limit of the usual iteration exactly.
    pub fn powers(&self, targets: &[f64]) -> Option<Vec<f64>> {
        let mut needs = self.needs(targets);
        let mut raised = vec![false; targets.len()];
        let misses = |row: &[f64]| row.iter().sum::<f64>() > 1.0 + ROUNDING;
        while let Some(user) = (0..raised.len()).find(|&user| !raised[user] && misses(&needs[user]))
        {
            eliminate(&mut needs, user)?;
            raised[user] = true;
        }
        let level =
            |(row, &raised): (&Vec<f64>, &bool)| if raised { row.iter().sum() } else { 1.0 };
        let powers: Vec<f64> = needs.iter().zip(&raised).map(level).collect();
        let mean: f64 = self
            .shares()
            .zip(&powers)
            .map(|(share, power)| share * power)
            .sum();
        Some(powers.iter().map(|power| power / mean).collect())
    }

    /// The decibels by which all `targets` together must fall for [`Self::powers`] to meet them.
    pub fn shortfall_db(&self, targets: &[f64]) -> f64 {
        let (mut missed, mut met) = (0.0, 256.0);
        while met - missed > 0.01 {
            let middle: f64 = (missed + met) / 2.0;
            let factor = from_db(-middle);
            let lowered: Vec<f64> = targets.iter().map(|target| target * factor).collect();
            match self.powers(&lowered) {
                Some(_) => met = middle,
                None => missed = middle,
            }
        }
        met
    }

    fn shares(&self) -> impl Iterator<Item = f64> {
        let total: usize = self.bins.iter().sum();
        self.bins
            .iter()
            .map(move |&bins| bins as f64 / total as f64)
    }

    /// The total power is fixed, so noise counts as interference from the mean power.
    fn needs(&self, targets: &[f64]) -> Vec<Vec<f64>> {
        let row = |(user, target): (usize, &f64)| {
            let sources = self.interference[user].iter().zip(self.shares());
            sources
                .map(|(leak, share)| target * (leak + self.noise[user] * share))
                .collect()
        };
        targets.iter().enumerate().map(row).collect()
    }
}

/// Rewrites every row without the power of `user`. Fails if raising it raises its own need as fast.
fn eliminate(needs: &mut [Vec<f64>], user: usize) -> Option<()> {
    let headroom = 1.0 - std::mem::take(&mut needs[user][user]);
    if headroom <= ROUNDING {
        return None;
    }
    needs[user].iter_mut().for_each(|need| *need /= headroom);
    let solved = needs[user].clone();
    for row in needs {
        let weight = std::mem::take(&mut row[user]);
        for (need, through) in row.iter_mut().zip(&solved) {
            *need += weight * through;
        }
    }
    Some(())
}
