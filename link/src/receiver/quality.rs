//! How far the received points lie from their labels: the error vector magnitude (EVM).

use std::collections::BTreeMap;

use lutwave_spec::Modulation;

use super::received::ReceivedSubband;
use crate::decibels::to_db;

#[derive(Clone, Copy, Default)]
pub(super) struct Mean {
    sum: f64,
    count: u64,
}

impl Mean {
    pub fn add(&mut self, value: f64) {
        self.sum += value;
        self.count += 1;
    }

    pub fn get(self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / self.count as f64)
    }
}

/// A subcarrier whose labels cannot be trusted.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BadSubcarrier {
    pub position: i32,
    /// Its number within its sub-band.
    pub index: usize,
    pub evm_db: f64,
}

/// The EVM at which a decision's boundary is four standard deviations away.
pub fn safe_evm_db(modulation: Modulation) -> f64 {
    to_db(safe_error(modulation))
}

pub(super) fn safe_error(modulation: Modulation) -> f64 {
    let modulation = modulation.for_payload();
    let distance = |label| (modulation.point(label, 0) - modulation.point(0, 0)).norm_sqr();
    let labels = 1..1 << modulation.bits();
    labels.map(distance).fold(4.0, f64::min) / 32.0
}

/// The mean squared error of all data, and of each subcarrier's.
#[derive(Default)]
pub(super) struct Quality {
    all: Mean,
    subcarriers: BTreeMap<i32, Vec<Mean>>,
}

impl Quality {
    /// A silent sub-band, such as one that flushes a tail, has no error to speak of.
    pub fn measure(&mut self, subband: &ReceivedSubband) {
        let data = || (subband.points.iter().enumerate()).filter(|(_, p)| p.pilot.is_none());
        let heard: f64 = data().map(|(_, point)| point.value.norm_sqr()).sum();
        let chosen: f64 = data().map(|(_, point)| point.ideal.norm_sqr()).sum();
        if heard <= chosen / 4.0 {
            return;
        }
        let means = self.subcarriers.entry(subband.position).or_default();
        means.resize(subband.points.len(), Mean::default());
        for (index, point) in data() {
            let error = (point.value - point.ideal).norm_sqr();
            means[index].add(error);
            self.all.add(error);
        }
    }

    pub fn evm_db(&self) -> Option<f64> {
        self.all.get().map(|mean| to_db(mean.max(1e-30)))
    }

    /// The worst subcarrier whose error is unsafe by more than chance. A DC offset or a spur ruins
    /// one of many, and hardly shows in the mean of all.
    pub fn worst(&self, modulation: Modulation) -> Option<BadSubcarrier> {
        let safe = safe_error(modulation);
        let bad = self.subcarriers.iter().flat_map(|(&position, means)| {
            means.iter().enumerate().filter_map(move |(index, mean)| {
                let limit = safe * (1.0 + 3.0 / (mean.count as f64).sqrt());
                let evm_db = to_db(mean.get().filter(|&error| error > limit)?);
                Some(BadSubcarrier {
                    position,
                    index,
                    evm_db,
                })
            })
        });
        bad.max_by(|a, b| a.evm_db.total_cmp(&b.evm_db))
    }
}
