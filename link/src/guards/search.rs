//! Looks for runs of bins that stay under a mask together.
//!
//! It fills every window of the mask, trims the edges that do most to break it, and then widens
//! each run again while all of them fit. Trimming first shares out the room in a notch, which the
//! run on one side would otherwise take for itself.

use super::fit::{Fit, Limit, ROUNDING};
use super::runs::{Rules, Run};
use super::spectrum::{Powers, Spectra, add_moved};

/// Bins that are trimmed at once. The tones at an edge may happen to have a null at the limit that
/// is broken, and only a deeper cut shows what that edge adds there.
const DEPTHS: [usize; 4] = [1, 3, 8, 20];

/// A broken limit is eased to this part of its load before the worst is looked for again. Meeting it
/// in one go could wipe out a run that trimming for another limit would have made room for.
const EASING: f64 = 0.95;

pub(super) struct Search<'a> {
    rules: Rules<'a>,
    spectra: &'a Spectra,
    fit: &'a Fit,
    size: usize,
    /// In rising order.
    runs: Vec<Run>,
}

impl<'a> Search<'a> {
    /// The runs that are found in a band of `size` bins, if any, and their spectrum.
    pub fn run(
        rules: Rules<'a>,
        spectra: &'a Spectra,
        fit: &'a Fit,
        size: usize,
    ) -> (Vec<Run>, Powers) {
        let mut search = Self {
            rules,
            spectra,
            fit,
            size,
            runs: Vec::new(),
        };
        search.fill_windows();
        search.trim();
        while !search.rules.has_room(&search.runs) {
            let (index, rest) = search.rules.sacrifice(&search.runs);
            search.runs.splice(index..=index, rest);
        }
        // Fewer bins may have a lower peak, or a cut sub-band with higher sidelobes.
        search.trim();
        let mut faults = Vec::new();
        while (0..search.runs.len())
            .filter(|&index| search.widen(index, &mut faults))
            .count()
            > 0
        {}
        let powers = search.spectrum(&search.runs);
        (search.runs, powers)
    }

    fn fill_windows(&mut self) {
        let (is_open_above, is_open) = self.fit.open_bins(self.size, self.spectra.resolution);
        let mut low = 0;
        for bin in 0..self.size {
            if !is_open[bin] {
                low = bin + 1;
            } else if !is_open_above[bin] || is_open.get(bin + 1) != Some(&true) {
                self.runs.extend(self.rules.within(low, bin + 1));
                low = bin + 1;
            }
        }
    }

    fn trim(&mut self) {
        while let Some((limit, peak)) = self.fit.worst_fault(&self.spectrum(&self.runs)) {
            // One limit costs far less to look at than the whole spectrum.
            let enough = (EASING * self.load(&self.runs, limit)).max(peak * ROUNDING);
            self.trim_edge(limit);
            while self.load(&self.runs, limit) > enough {
                self.trim_edge(limit);
            }
        }
    }

    fn trim_edge(&mut self, limit: Limit) {
        if let Some((index, rest)) = self.best_cut(limit) {
            self.runs.splice(index..=index, rest);
        }
    }

    /// The run whose trimming eases `limit` most for each bin that is lost, and what is left of it.
    fn best_cut(&self, limit: Limit) -> Option<(usize, Option<Run>)> {
        let cuts = self.runs.iter().enumerate().flat_map(|(index, &run)| {
            let end = self.rules.end(run);
            let rests = DEPTHS.iter().flat_map(move |&depth| {
                [
                    self.rules.within(run.low + depth, end),
                    self.rules.within(run.low, end.saturating_sub(depth)),
                ]
            });
            let load = self.load(&[run], limit);
            rests.map(move |rest| {
                let lost = run.count - rest.map_or(0, |rest| rest.count);
                let eased = load - self.load(rest.as_slice(), limit);
                (index, rest, eased / lost.max(1) as f64)
            })
        });
        let (index, rest, _) = cuts.max_by(|a, b| a.2.total_cmp(&b.2))?;
        Some((index, rest))
    }

    /// Replaces a run by the first wider one that fits. `faults` are the limits that have stopped
    /// one before, which nearly always stop the next too, as a few more bins hardly raise the peak.
    fn widen(&mut self, index: usize, faults: &mut Vec<Limit>) -> bool {
        let low = self.runs[..index]
            .last()
            .map_or(0, |&run| self.rules.end(run));
        let end = self.runs.get(index + 1).map_or(self.size, |run| run.low);
        let mut runs = self.runs.clone();
        let run = runs.remove(index);
        let others = self.spectrum(&runs);
        runs.insert(index, run);
        let peak = self
            .added(others.clone(), run)
            .into_iter()
            .fold(0.0, f64::max);
        for wider in self.rules.wider(run, low, end) {
            runs[index] = wider;
            let recurs = |&limit: &Limit| {
                let rest = limit.load(|point| others[point % others.len()]);
                rest + self.load(&[wider], limit) > peak * ROUNDING
            };
            if !self.rules.has_room(&runs) || faults.iter().rev().any(recurs) {
                continue;
            }
            let Some((limit, _)) = self.fit.worst_fault(&self.added(others.clone(), wider)) else {
                self.runs = runs;
                return true;
            };
            faults.push(limit);
        }
        false
    }

    fn spectrum(&self, runs: &[Run]) -> Powers {
        let silence = vec![0.0; self.size * self.spectra.resolution];
        runs.iter().fold(silence, |sum, &run| self.added(sum, run))
    }

    fn added(&self, sum: Powers, run: Run) -> Powers {
        add_moved(
            sum,
            &self.spectra.of(run.count),
            run.low * self.spectra.resolution,
        )
    }

    fn load(&self, runs: &[Run], limit: Limit) -> f64 {
        let from = |run: &Run| (self.size - run.low) * self.spectra.resolution;
        let load = |run: &Run| limit.load(|point| self.spectra.at(run.count, point + from(run)));
        runs.iter().map(load).sum()
    }
}
