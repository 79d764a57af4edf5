//! A guard plan as text, as JSON and as a plot.

use std::fmt;
use std::path::Path;

use lutwave_link::guards::{Allocation, Mask, SplitPlan};
use serde::Serialize;

use super::notches::Notches;
use crate::console;
use crate::plot::{Curve, Plot};

/// The most points of a spectrum that are drawn.
const PLOT_POINTS: usize = 1024;

#[derive(Serialize)]
pub struct Summary {
    #[serde(flatten)]
    bins: Bins,
    /// Given only where there was a choice.
    #[serde(skip_serializing_if = "Option::is_none")]
    spec: Option<String>,
    /// The lowest and highest offset of each notch that a recording gave.
    #[serde(skip_serializing_if = "Option::is_none")]
    notches_hz: Option<Vec<[f64; 2]>>,
    #[serde(skip)]
    bandwidth_hz: f64,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Bins {
    Single(Allocation),
    Split { runs: Vec<Run> },
}

#[derive(Serialize)]
struct Run {
    first: i32,
    count: usize,
}

impl Summary {
    pub fn new(
        plan: &SplitPlan,
        is_split: bool,
        spec: Option<&Path>,
        notches: Option<&Notches>,
    ) -> Self {
        let run = |&Allocation { first, count, .. }: &Allocation| Run { first, count };
        let ends = |notches: &Notches| {
            let offsets = notches.offsets_hz.iter();
            offsets.map(|hz| [*hz.start(), *hz.end()]).collect()
        };
        Self {
            bins: match is_split {
                true => Bins::Split {
                    runs: plan.runs.iter().map(run).collect(),
                },
                false => Bins::Single(plan.runs[0]),
            },
            spec: spec.map(|path| path.display().to_string()),
            notches_hz: notches.map(ends),
            bandwidth_hz: plan.bandwidth_hz,
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let khz = |hz: f64| hz.round() / 1e3;
        match self.notches_hz.as_deref() {
            Some([]) => writeln!(f, "nobody else uses the band")?,
            notches => {
                for &[low, high] in notches.unwrap_or_default() {
                    writeln!(f, "in use from {} to {} kHz", khz(low), khz(high))?;
                }
            }
        }
        if let Some(spec) = &self.spec {
            write!(f, "use {spec}: ")?;
        }
        let (bins, width) = (
            |count| console::counted(count as u64, "bin"),
            khz(self.bandwidth_hz),
        );
        match &self.bins {
            Bins::Single(Allocation {
                first,
                count,
                guard_low,
                guard_high,
            }) => write!(
                f,
                "{} from {first} upward ({width} kHz), with guards of {guard_low} below and {guard_high} above",
                bins(*count)
            ),
            Bins::Split { runs } => {
                let total = bins(runs.iter().map(|run| run.count).sum());
                write!(
                    f,
                    "{total} ({width} kHz) in {}",
                    console::counted(runs.len() as u64, "run")
                )?;
                let line =
                    |run: &Run| write!(f, "\n  {} from {} upward", bins(run.count), run.first);
                runs.iter().try_for_each(line)
            }
        }
    }
}

pub fn plot(plan: &SplitPlan, mask: &Mask) -> Plot {
    // Each point stands for the highest of its stretch, since the mask is about the highest.
    let stretches = plan
        .spectrum
        .chunks(plan.spectrum.len().div_ceil(PLOT_POINTS));
    let spectrum =
        stretches.filter_map(|stretch| stretch.iter().copied().max_by(|a, b| a.1.total_cmp(&b.1)));
    let half = plan.sample_rate_hz / 2.0;
    let rows = mask.rows().iter().filter(|row| row.offset_hz.abs() < half);
    let mut limits: Vec<(f64, f64)> = rows.map(|row| (row.offset_hz, row.limit_db)).collect();
    limits.insert(0, (-half, mask.limit_db(-half)));
    limits.push((half, mask.limit_db(half)));
    let lowest = limits.iter().map(|limit| limit.1).fold(-20.0, f64::min);
    let in_mhz = |(offset_hz, level_db): (f64, f64)| (offset_hz / 1e6, level_db);
    Plot {
        title: match plan.runs[..] {
            [run] => format!("{} bins from {}", run.count, run.first),
            _ => format!("{} bins in {} runs", plan.count(), plan.runs.len()),
        },
        x_label: "offset (MHz)".into(),
        y_label: "dB against the peak".into(),
        y_range: Some(lowest - 20.0..5.0),
        curves: vec![
            Curve::line("expected spectrum", spectrum.map(in_mhz)),
            Curve::line("mask", limits.into_iter().map(in_mhz)),
        ],
        ..Plot::default()
    }
}
