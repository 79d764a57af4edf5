//! How far a signal's power rises above its mean, sample by sample.

use std::collections::BTreeMap;

use num_complex::Complex64;

use super::decibels::decibels;

const STEPS_PER_DB: f64 = 50.0;

#[derive(Clone, Debug, Default)]
pub struct Peaks {
    samples: u64,
    energy: f64,
    peak: f64,
    /// How many samples lie in each step of level.
    levels: BTreeMap<i32, u64>,
}

impl Peaks {
    pub fn add(&mut self, samples: &[Complex64]) {
        for power in samples.iter().map(Complex64::norm_sqr) {
            self.energy += power;
            self.peak = self.peak.max(power);
            let step = (decibels(power) * STEPS_PER_DB).floor() as i32;
            *self.levels.entry(step).or_default() += 1;
        }
        self.samples += samples.len() as u64;
    }

    /// The mean power in dB over that of a value of 1, unless the signal is silent.
    pub fn mean_db(&self) -> Option<f64> {
        (self.energy > 0.0).then(|| decibels(self.energy / self.samples as f64))
    }

    /// The peak-to-average power ratio.
    pub fn ratio_db(&self) -> Option<f64> {
        Some(decibels(self.peak) - self.mean_db()?)
    }

    /// Levels in dB over the mean, from 0 up, each with the share of samples that reach it.
    pub fn ccdf(&self) -> Vec<(f64, f64)> {
        let Some(mean_db) = self.mean_db() else {
            return Vec::new();
        };
        let (mut reached, mut points) = (0, Vec::new());
        for (&step, count) in self.levels.iter().rev() {
            let level = f64::from(step) / STEPS_PER_DB - mean_db;
            if level < 0.0 {
                let share = if level > -1.0 / STEPS_PER_DB {
                    count
                } else {
                    &0
                };
                points.push((0.0, (reached + share) as f64 / self.samples as f64));
                break;
            }
            reached += count;
            points.push((level, reached as f64 / self.samples as f64));
        }
        points.reverse();
        points
    }
}
