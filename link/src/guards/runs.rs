//! The sets of runs that one core can send at once, and the sub-bands that send them.

use lutwave_spec::{Addressing, Engine, Point, Spec, Subband, Symbol};

use super::allocation::{Allocation, can_be_cut, counts_within, offset, span};

/// Used bins with no gap but the waveform's own. Bins count from −N/2 here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Run {
    pub low: usize,
    pub count: usize,
}

/// A `positioned` core starts each run with a sub-band of its own. A `contiguous` one has one row
/// of sub-bands, in which the gaps are muted. So has the transform engine, whose sub-bands must not
/// share even a muted bin.
pub(super) struct Rules<'a> {
    spec: &'a Spec,
    counts: Vec<usize>,
    has_one_row: bool,
    /// A run may start at `origin` and every `step` bins from there.
    origin: usize,
    step: usize,
}

impl<'a> Rules<'a> {
    /// Where runs cannot start everywhere, one can at `origin`.
    pub fn new(spec: &'a Spec, origin: usize) -> Self {
        let (format, waveform) = (spec.format(), spec.waveform());
        let tones_are_alike = waveform.taps.len() == 1
            && can_be_cut(spec)
            && spec.groups().len() == waveform.subcarriers
            && !format.is_scattered()
            && !format.is_weighted();
        let step = match (has_one_row(spec), tones_are_alike) {
            (false, _) => 1,
            (true, true) => waveform.stride,
            (true, false) => format.subband_pitch(),
        };
        Self {
            spec,
            counts: counts_within(spec, waveform.fft_size).collect(),
            has_one_row: has_one_row(spec),
            origin: origin % step,
            step,
        }
    }

    /// The first bin above a run.
    pub fn end(&self, run: Run) -> usize {
        run.low + span(self.spec, run.count)
    }

    /// The widest run from `low` up to just below `end`.
    pub fn within(&self, low: usize, end: usize) -> Option<Run> {
        let low = low + (self.origin + self.step - low % self.step) % self.step;
        let fitting = (self.counts).partition_point(|&count| self.end(Run { low, count }) <= end);
        let count = *self.counts[..fitting].last()?;
        Some(Run { low, count })
    }

    /// The runs from `low` to `end` that start near `run` and are up to a sub-band wider.
    pub fn wider(&self, run: Run, low: usize, end: usize) -> Vec<Run> {
        let (pitch, tones) = (
            self.spec.format().subband_pitch(),
            self.spec.waveform().tones(),
        );
        let starts = run.low.saturating_sub(2 * pitch).max(low)..=run.low + pitch;
        let starts = starts.filter(|start| start % self.step == self.origin);
        let counts = self.counts.iter().copied();
        let counts = counts.filter(|&count| count > run.count && count <= run.count + tones);
        let runs = counts.flat_map(|count| starts.clone().map(move |low| Run { low, count }));
        runs.filter(|&run| self.end(run) <= end).collect()
    }

    /// Whether the core has enough sub-bands for `runs`, which rise.
    pub fn has_room(&self, runs: &[Run]) -> bool {
        let (tones, most) = (self.spec.waveform().tones(), self.spec.core().max_subbands);
        match (self.has_one_row, runs.first().zip(runs.last())) {
            (true, Some((first, &last))) => {
                self.end(last) - first.low <= span(self.spec, most * tones)
            }
            _ => {
                runs.iter()
                    .map(|run| run.count.div_ceil(tones))
                    .sum::<usize>()
                    <= most
            }
        }
    }

    /// The index of the run that best gives way for lack of sub-bands, and what is left of it.
    pub fn sacrifice(&self, runs: &[Run]) -> (usize, Option<Run>) {
        let (last, tones) = (runs.len() - 1, self.spec.waveform().tones());
        if self.has_one_row {
            return match runs[0].count < runs[last].count {
                true => (0, self.within(runs[0].low + 1, self.end(runs[0]))),
                false => (last, self.within(runs[last].low, self.end(runs[last]) - 1)),
            };
        }
        let in_top = |run: Run| (run.count - 1) % tones + 1;
        let index = (0..=last).min_by_key(|&index| (in_top(runs[index]), runs[index].count));
        let index = index.unwrap_or(last);
        let Run { low, count } = runs[index];
        let count = count - in_top(runs[index]);
        (index, (count > 0).then_some(Run { low, count }))
    }
}

fn has_one_row(spec: &Spec) -> bool {
    spec.core().addressing == Addressing::Contiguous || spec.engine() == Engine::Transform
}

/// One symbol that carries words from `next_word` on `runs`, which keep to the [`Rules`].
pub(super) fn symbol(
    spec: &Spec,
    runs: &[Allocation],
    mut next_word: impl FnMut() -> u32,
) -> Symbol {
    let Some(origin) = runs
        .first()
        .filter(|_| has_one_row(spec))
        .map(|run| run.first)
    else {
        return runs
            .iter()
            .flat_map(|run| run.symbol(spec, &mut next_word))
            .collect();
    };
    let (waveform, pitch) = (spec.waveform(), spec.format().subband_pitch());
    let ends = |run: &Allocation| {
        let start = (run.first - origin) as usize;
        start..start + run.bins(spec)
    };
    let used: Vec<_> = runs.iter().map(ends).collect();
    let subband = |start: usize| {
        let mut subband = Subband::new(origin + start as i32, []);
        // Editing leaves fewer tones than points, and only in sub-bands that are used whole.
        let tones = (0..waveform.subcarriers).map(|point| point.min(waveform.tones() - 1));
        for bin in tones.map(|tone| start + offset(spec, tone)) {
            subband
                .points
                .push(match used.iter().any(|bins| bins.contains(&bin)) {
                    true => Point {
                        word: next_word(),
                        muted: false,
                    },
                    false => Point::MUTED,
                });
        }
        subband
    };
    (0..used[used.len() - 1].end)
        .step_by(pitch)
        .map(subband)
        .collect()
}
