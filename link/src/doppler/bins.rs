//! Ways to take one user's bins out of those that are still free.

/// Bins that nobody has yet, in rising order.
#[derive(Clone)]
pub(super) struct FreeBins {
    bins: Vec<usize>,
    untouched: bool,
}

impl FreeBins {
    pub fn new(bins: impl IntoIterator<Item = usize>) -> Self {
        Self {
            bins: bins.into_iter().collect(),
            untouched: true,
        }
    }

    pub fn len(&self) -> usize {
        self.bins.len()
    }

    /// Removes `taken`, which is in rising order, and hands it back.
    pub fn take(&mut self, taken: Vec<usize>) -> Vec<usize> {
        self.bins.retain(|bin| taken.binary_search(bin).is_err());
        self.untouched = false;
        taken
    }

    /// The lowest `count` bins that are at least `gap` apart.
    pub fn at_least_apart(&self, count: usize, gap: usize) -> Option<Vec<usize>> {
        pick_apart(self.bins.iter(), count, gap)
    }

    /// The first bins of the free combs of `count` bins that are exactly `spacing` apart.
    pub fn comb_starts(&self, count: usize, spacing: usize) -> Vec<usize> {
        let mut teeth = vec![0; self.bins.last().map_or(0, |last| last + 1 + spacing)];
        for &bin in self.bins.iter().rev() {
            teeth[bin] = 1 + teeth[bin + spacing];
        }
        let starts = self.bins.iter().copied();
        starts.filter(|&bin| teeth[bin] >= count).collect()
    }

    /// `count` bins whose smallest gap is the largest possible, as evenly spaced as that allows.
    ///
    /// The first user starts at the edge, where a bin has neighbours on one side only. Later ones
    /// aim at the middle of each stretch of free bins, away from those already placed.
    pub fn spread(&self, count: usize) -> Vec<usize> {
        self.spread_from(count, if self.untouched { 0 } else { self.len() / 2 })
    }

    /// As [`Self::spread`], but close behind those already placed, which leaves more regular room.
    pub fn spread_closely(&self, count: usize) -> Vec<usize> {
        self.spread_from(count, 0)
    }

    fn spread_from(&self, count: usize, phase: usize) -> Vec<usize> {
        let (gap, highest) = self.widest_gap(count);
        let mut picked: Vec<usize> = Vec::with_capacity(count);
        for (index, &highest) in highest.iter().rev().enumerate() {
            let even = self.bins[(index * self.len() + phase) / count];
            let lowest = picked.last().map_or(0, |last| last + gap);
            let wanted = even.max(lowest).min(highest);
            picked.push(self.bins[self.bins.partition_point(|&bin| bin < wanted)]);
        }
        picked
    }

    /// The largest gap that `count` bins can keep, and the highest bins that do, from the top down.
    fn widest_gap(&self, count: usize) -> (usize, Vec<usize>) {
        let from_top = |gap| pick_apart(self.bins.iter().rev(), count, gap);
        let gaps: Vec<usize> = (1..=self.bins[self.len() - 1] + 1).collect();
        let gap = gaps.partition_point(|&gap| from_top(gap).is_some());
        (
            gap,
            from_top(gap).expect("the caller has counted the free bins"),
        )
    }
}

pub(super) fn comb(start: usize, count: usize, spacing: usize) -> Vec<usize> {
    (0..count).map(|tooth| start + tooth * spacing).collect()
}

fn pick_apart<'a>(
    bins: impl Iterator<Item = &'a usize>,
    count: usize,
    gap: usize,
) -> Option<Vec<usize>> {
    let mut picked: Vec<usize> = Vec::with_capacity(count);
    for &bin in bins {
        if picked.last().is_none_or(|last| last.abs_diff(bin) >= gap) {
            picked.push(bin);
            if picked.len() == count {
                return Some(picked);
            }
        }
    }
    None
}
