//! Holds a spectrum against a mask, at one position after another.

use super::Mask;
use crate::decibels::from_db;

/// The peak itself must pass a limit of 0 dB, whatever the rounding.
const ROUNDING: f64 = 1.0 + 1e-9;

/// How many of the last broken limits are tried before all the others.
const SUSPECTS: usize = 8;

/// The mask at `share` of the way from grid point `index` to the next. Index 0 is bin −N/2.
#[derive(Clone, Copy)]
struct Limit {
    index: usize,
    share: f64,
    /// One over the power that is allowed, with the peak at 1.
    strictness: f64,
}

pub(super) struct Fit {
    limits: Vec<Limit>,
    /// What stops one position nearly always stops the next, so few need a look at every limit.
    suspects: Vec<Limit>,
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

    /// Whether `powers`, with its index 0 moved to grid point `start`, stays under the mask.
    pub fn holds(&mut self, powers: &[f64], peak: f64, start: usize) -> bool {
        let power_at = |index: usize| {
            powers[if index < start {
                index + powers.len()
            } else {
                index
            } - start]
        };
        let load = |limit: &Limit| {
            let next = if limit.index + 1 == powers.len() {
                0
            } else {
                limit.index + 1
            };
            let power = power_at(limit.index) * (1.0 - limit.share) + power_at(next) * limit.share;
            power * limit.strictness
        };
        if self
            .suspects
            .iter()
            .any(|limit| load(limit) > peak * ROUNDING)
        {
            return false;
        }
        let broken = self
            .limits
            .iter()
            .filter(|limit| load(limit) > peak * ROUNDING);
        let Some(&worst) = broken.max_by(|a, b| load(a).total_cmp(&load(b))) else {
            return true;
        };
        self.suspects.insert(0, worst);
        self.suspects.truncate(SUSPECTS);
        false
    }
}
