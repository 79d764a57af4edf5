//! The curves that a scenario measured.

use serde::Serialize;

use super::measure::{Point, Unit};

/// What a scenario measured.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Report {
    pub title: String,
    pub seed: u64,
    pub unit: Unit,
    /// The error rate that the curves are compared at.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target: Option<f64>,
    pub curves: Vec<Curve>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Curve {
    pub name: String,
    pub points: Vec<Point>,
    /// Where the curve falls through the report's target.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub es_n0_db_at_target: Option<f64>,
}

impl Curve {
    /// `points` ascend in Es/N0. The target is placed between the two around it, along a straight
    /// line on a logarithmic plot.
    pub fn new(name: String, points: Vec<Point>, unit: Unit, target: Option<f64>) -> Self {
        let crossing = |target: f64| {
            points.windows(2).rev().find_map(|pair| {
                let [above, below] = [pair[0].rate(unit), pair[1].rate(unit)];
                let part = (above / target).ln() / (above / below).ln();
                let at = pair[0].es_n0_db + part * (pair[1].es_n0_db - pair[0].es_n0_db);
                (above >= target && target > below && below > 0.0).then_some(at)
            })
        };
        Self {
            es_n0_db_at_target: target.and_then(crossing),
            name,
            points,
        }
    }
}
