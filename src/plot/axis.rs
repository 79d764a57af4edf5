//! An axis: its range, its ticks and their labels.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::Ranged;

const MOST_LABELS: usize = 11;

#[derive(Clone)]
pub(super) struct Axis {
    range: Range<f64>,
    is_log: bool,
    labelled: Vec<f64>,
    unlabelled: Vec<f64>,
}

impl Axis {
    /// An axis that holds the values with a relative margin. Whole numbers get whole ticks.
    pub fn fitted(values: &[f64], margin: f64, is_log: bool) -> Self {
        if is_log {
            let decades = span(values.iter().map(|value| value.log10()), 0.0);
            return Self::logarithmic(decades);
        }
        let mut axis = Self::over(span(values.iter().copied(), margin), false);
        if values.iter().all(|value| value.fract() == 0.0) {
            axis.labelled.retain(|&tick| rounded(tick).fract() == 0.0);
        }
        axis
    }

    pub fn over(range: Range<f64>, is_log: bool) -> Self {
        if is_log {
            return Self::logarithmic(range.start.log10()..range.end.log10());
        }
        Self {
            labelled: RangedCoordf64::from(range.clone()).key_points(MOST_LABELS),
            unlabelled: Vec::new(),
            range,
            is_log,
        }
    }

    /// Grows to the next labels outward, so that both ends have one.
    fn logarithmic(decades: Range<f64>) -> Self {
        let high = rounded(decades.end).ceil() as i32;
        let count = (high - rounded(decades.start).floor() as i32).max(1) as usize;
        let step = count.div_ceil(MOST_LABELS - 1);
        let low = high - count.next_multiple_of(step) as i32;
        let powers = || (low..=high).map(|decade| 10_f64.powi(decade));
        let multiples = |power| (2..10).map(move |digit| f64::from(digit) * power);
        let between = powers().take(count).filter(|_| step == 1);
        Self {
            range: 10_f64.powi(low)..10_f64.powi(high),
            is_log: true,
            labelled: powers().step_by(step).collect(),
            unlabelled: between.flat_map(multiples).collect(),
        }
    }

    /// The nearest value on the axis.
    pub fn clamp(&self, value: f64) -> f64 {
        value.max(self.range.start).min(self.range.end)
    }

    pub fn label(&self, value: f64) -> String {
        let text = match self.is_log && !(1.0..1e6).contains(&value) {
            true => format!("{value:.0e}"),
            false => rounded(value).to_string(),
        };
        text.replace('-', "−")
    }
}

impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, pixels: (i32, i32)) -> i32 {
        let scaled = |value: f64| if self.is_log { value.ln() } else { value };
        RangedCoordf64::from(scaled(self.range.start)..scaled(self.range.end))
            .map(&scaled(*value), pixels)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        match hint.weight().allow_light_points() {
            true => self.unlabelled.clone(),
            false => self.labelled.clone(),
        }
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

/// A range that holds the values with a relative margin, and is never empty.
fn span(values: impl Iterator<Item = f64>, margin: f64) -> Range<f64> {
    let ends = values.map(|value| (value, value));
    let ends = ends.reduce(|(low, high), (value, _)| (low.min(value), high.max(value)));
    let (low, high) = ends.unwrap_or((0.0, 0.0));
    let least = 1e-9 * high.abs().max(1.0);
    let margin = match high - low > least {
        true => margin * (high - low),
        false => (0.1 * high.abs()).max(1.0),
    };
    low - margin..high + margin
}

/// Without the last digits' noise, and without a negative zero.
fn rounded(value: f64) -> f64 {
    (value * 1e9).round() / 1e9 + 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: &Axis) -> Vec<String> {
        axis.labelled.iter().map(|&tick| axis.label(tick)).collect()
    }

    #[test]
    fn a_logarithmic_axis_has_a_label_at_both_ends() {
        let rates = Axis::fitted(&[7.8e-4, 0.16], 0.0, true);
        assert_eq!(labels(&rates), ["1e−4", "1e−3", "1e−2", "1e−1", "1"]);
        for (low, high) in (-30..5).flat_map(|low| (low..6).map(move |high| (low, high))) {
            let values = [10_f64.powi(low), 10_f64.powi(high)];
            let axis = Axis::fitted(&values, 0.0, true);
            assert_eq!(axis.labelled.first(), Some(&axis.range.start));
            assert_eq!(axis.labelled.last(), Some(&axis.range.end));
            assert_eq!(values.map(|value| axis.clamp(value)), values);
        }
    }

    #[test]
    fn counts_are_labelled_in_whole_numbers() {
        let counts = Axis::fitted(&[1.0, 2.0, 4.0], 0.0, false);
        assert_eq!(labels(&counts), ["1", "2", "3", "4"]);
        assert!(labels(&Axis::fitted(&[1.0, 2.5, 4.0], 0.0, false)).contains(&"1.5".into()));
    }
}
