//! Holds a spectrum against a mask, at one position after another.

use super::mask::Mask;
use crate::decibels::from_db;

/// The peak itself must pass a limit of 0 dB, whatever the rounding.
pub(super) const ROUNDING: f64 = 1.0 + 1e-9;

/// How many of the last broken limits are tried before all the others.
const SUSPECTS: usize = 4;

/// The mask at `share` of the way from grid point `index` to the next. Index 0 is bin −N/2.
#[derive(Clone, Copy)]
pub(super) struct Limit {
    index: usize,
    share: f64,
    /// One over the power that is allowed, with the peak at 1.
    strictness: f64,
}

impl Limit {
    /// The least peak that lets a spectrum pass here. `power` is also asked for the index just past
    /// the grid, which stands for 0.
    pub fn load(&self, power: impl Fn(usize) -> f64) -> f64 {
        let (here, next) = (power(self.index), power(self.index + 1));
        (here + (next - here) * self.share) * self.strictness
    }
}

pub(super) struct Fit {
    /// One for each grid point, in order, and then the others.
    limits: Vec<Limit>,
    /// The last faults: a limit, and the point of the spectrum that broke it. One of the two nearly
    /// always stops the next position too, so few positions need a look at every limit.
    suspects: Vec<(Limit, usize)>,
}

impl Fit {
    /// Takes the mask at `grid` even steps and at its own rows, whose corners may lie between them.
    pub fn new(mask: &Mask, sample_rate_hz: f64, grid: usize) -> Self {
        let step_hz = sample_rate_hz / grid as f64;
        let even = (0..=grid).map(|index| (index as f64 - grid as f64 / 2.0) * step_hz);
        let corners = mask.rows().iter().map(|row| row.offset_hz);
        let corners = corners.filter(|offset_hz| offset_hz.abs() < sample_rate_hz / 2.0);
        let limit = |offset_hz: f64| {
            let place = (offset_hz / step_hz + grid as f64 / 2.0).max(0.0);
            Limit {
                index: place as usize % grid,
                share: place.fract(),
                strictness: from_db(-mask.limit_db(offset_hz)),
            }
        };
        Self {
            limits: even.chain(corners).map(limit).collect(),
            suspects: Vec::new(),
        }
    }

    /// Whether the mask leaves room for a peak anywhere.
    pub fn reaches_the_peak(&self) -> bool {
        self.limits.iter().any(|limit| limit.strictness <= ROUNDING)
    }

    /// Whether the mask leaves room for a peak all the way from each bin to the next, and at each.
    pub fn open_bins(&self, size: usize, resolution: usize) -> (Vec<bool>, Vec<bool>) {
        let is_open = |limit: &Limit| limit.strictness <= ROUNDING;
        let mut between = vec![true; size];
        for limit in self.limits.iter().filter(|limit| !is_open(limit)) {
            between[limit.index / resolution] = false;
        }
        let at = self.limits.iter().step_by(resolution).take(size);
        (between, at.map(is_open).collect())
    }

    /// The limit that a spectrum of the whole band breaks by most, if it breaks any, and its peak.
    pub fn worst_fault(&self, powers: &[f64]) -> Option<(Limit, f64)> {
        let peak = powers.iter().copied().fold(0.0, f64::max);
        let power = |index: usize| powers.get(index).copied().unwrap_or(powers[0]);
        let loads = self.limits.iter().map(|limit| (limit, limit.load(power)));
        let (&limit, load) = loads.max_by(|a, b| a.1.total_cmp(&b.1))?;
        (load > peak * ROUNDING).then_some((limit, peak))
    }

    /// Whether `powers`, with its index 0 moved to grid point `start`, stays under the mask.
    pub fn holds(&mut self, powers: &[f64], peak: f64, start: usize) -> bool {
        // Every sum here is below twice the grid, and this is far quicker than a division.
        let wrap = |index: usize| index.checked_sub(powers.len()).unwrap_or(index);
        let point_at = |limit: &Limit| wrap(limit.index + powers.len() - start);
        let load =
            |limit: &Limit| limit.load(|index| powers[wrap(wrap(index) + powers.len() - start)]);
        let is_broken = |limit: &Limit| load(limit) > peak * ROUNDING;
        let recurs = |(limit, point): &(Limit, usize)| {
            is_broken(limit) || is_broken(&self.limits[wrap(point + start)])
        };
        if self.suspects.iter().any(recurs) {
            return false;
        }
        let broken = self.limits.iter().filter(|limit| is_broken(limit));
        let Some(&worst) = broken.max_by(|a, b| load(a).total_cmp(&load(b))) else {
            return true;
        };
        self.suspects.insert(0, (worst, point_at(&worst)));
        self.suspects.truncate(SUSPECTS);
        false
    }
}
