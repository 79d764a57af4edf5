//! Several runs of bins under a mask, so that both sides of a notch are used.

use lutwave_spec::{Spec, SpecError, Symbol};

use super::allocation::Allocation;
use super::error::GuardError;
use super::fit::Fit;
use super::mask::Mask;
use super::plan::{GuardPlan, pick};
use super::runs::{self, Rules, Run};
use super::search::Search;
use super::spectrum::{Spectra, levels};
use super::trimmed::trimmed;

/// Runs of bins that meet a mask together, with the evidence.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SplitPlan {
    /// From the lowest up. There is at least one.
    pub runs: Vec<Allocation>,
    /// The sum of the runs' widths.
    pub bandwidth_hz: f64,
    /// The design bandwidth.
    pub sample_rate_hz: f64,
    /// The expected spectrum: offsets in hertz, and dB against its peak.
    pub spectrum: Vec<(f64, f64)>,
}

impl SplitPlan {
    /// The search is not exhaustive, but it never gives fewer bins than [`GuardPlan::new`].
    pub fn new(spec: &Spec, mask: &Mask) -> Result<Self, GuardError> {
        let single = GuardPlan::new(spec, mask)?;
        let (size, sample_rate_hz) = (spec.waveform().fft_size, single.sample_rate_hz);
        let spectra = Spectra::new(spec)?;
        let fit = Fit::new(mask, sample_rate_hz, spectra.resolution * size);
        let rules = Rules::new(spec, single.allocation.guard_low);
        let (runs, powers) = Search::run(rules, &spectra, &fit, size);
        if runs.iter().map(|run| run.count).sum::<usize>() <= single.allocation.count {
            return Ok(single.into());
        }
        let allocation = |Run { low, count }| {
            Allocation::new(spec, low as i32 - size as i32 / 2, count)
                .expect("the rules allow only runs that the core can send")
        };
        let runs: Vec<_> = runs.into_iter().map(allocation).collect();
        let bins: usize = runs.iter().map(|run| run.bins(spec)).sum();
        Ok(Self {
            runs,
            bandwidth_hz: bins as f64 * sample_rate_hz / size as f64,
            sample_rate_hz,
            spectrum: levels(&powers, sample_rate_hz),
        })
    }

    /// As [`pick_design`](super::pick_design).
    pub fn pick_design<'a>(plans: impl IntoIterator<Item = &'a Self>) -> Option<usize> {
        pick(
            plans
                .into_iter()
                .map(|plan| (plan.bandwidth_hz, plan.sample_rate_hz)),
        )
    }

    /// How many bins are used.
    pub fn count(&self) -> usize {
        self.runs.iter().map(|run| run.count).sum()
    }

    /// One symbol that carries words from `next_word`, with every point outside the runs muted.
    pub fn symbol(&self, spec: &Spec, next_word: impl FnMut() -> u32) -> Symbol {
        runs::symbol(spec, &self.runs, next_word)
    }

    /// As [`Allocation::trimmed_spec`].
    pub fn trimmed_spec(&self, spec: &Spec) -> Result<Spec, SpecError> {
        if let [run] = self.runs[..] {
            return run.trimmed_spec(spec);
        }
        let describe = |run: &Allocation| format!("{} bins from {} upward", run.count, run.first);
        let runs: Vec<_> = self.runs.iter().map(describe).collect();
        trimmed(spec, self.symbol(spec, || 0).len(), &runs.join(", "))
    }
}

impl From<GuardPlan> for SplitPlan {
    fn from(plan: GuardPlan) -> Self {
        Self {
            runs: vec![plan.allocation],
            bandwidth_hz: plan.bandwidth_hz,
            sample_rate_hz: plan.sample_rate_hz,
            spectrum: plan.spectrum,
        }
    }
}
