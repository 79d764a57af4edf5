//! The sequencer's program: every run that the core can play, and where each symbol starts in it.

use std::ops::Range;

use lutwave_spec::{Engine, Spec};

use super::columns::Run;
use super::formats::FormatPlan;
use super::schedule::TailTiming;

/// One run of the program.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    /// What each path plays, with the samples from there to the one with phase zero. Columns are
    /// counted within that path's own.
    pub runs: [(Run, usize); 2],
    /// What selects LUT1's rows: the format, or with kernels the format and its prefix.
    pub row_set: usize,
    pub ends_symbol: bool,
    /// It is the last that is sent; a tail may follow.
    pub ends_output: bool,
    /// The previous symbol's tail is added to it.
    pub is_head: bool,
    pub is_tail: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Program {
    /// Without formats they are played in a circle.
    pub steps: Vec<Step>,
    /// For each format and each place in its list of prefixes.
    pub first_steps: Vec<Vec<usize>>,
    /// Each format and prefix that has steps of its own.
    pub patterns: Vec<(usize, usize)>,
    /// For each path and format, the columns that its ROMs hold.
    pub columns: Vec<Vec<Range<usize>>>,
}

impl Program {
    pub fn new(spec: &Spec, formats: &[FormatPlan], tail: TailTiming, has_kernels: bool) -> Self {
        let of_path = |path| {
            let held = |format: &FormatPlan| match (tail, path) {
                (TailTiming::Beside, 0) => 0..format.columns.first_tail,
                (TailTiming::Beside, _) => format.columns.first_tail..format.columns.count,
                _ => 0..format.columns.count,
            };
            formats.iter().map(held).collect()
        };
        let mut program = Self {
            steps: Vec::new(),
            first_steps: Vec::new(),
            patterns: Vec::new(),
            columns: (0..1 + usize::from(tail == TailTiming::Beside))
                .map(of_path)
                .collect(),
        };
        let mut starts = Vec::new();
        for (index, format) in spec.formats().iter().enumerate() {
            let mut first_steps = Vec::new();
            // The transform engine adds the prefixes by itself.
            let prefixes = if spec.engine() == Engine::Tables {
                &format.waveform().cyclic_prefix[..]
            } else {
                &[0]
            };
            for &prefix in prefixes {
                let known = program
                    .patterns
                    .iter()
                    .position(|known| *known == (index, prefix));
                let pattern = known.unwrap_or(starts.len());
                if known.is_none() {
                    program.patterns.push((index, prefix));
                    starts.push(program.steps.len());
                }
                first_steps.push(starts[pattern]);
                if known.is_none() || !spec.has_formats() {
                    let size = format.waveform().fft_size;
                    let steps = program.symbol(&formats[index], pattern, size, tail, has_kernels);
                    program.steps.extend(steps);
                }
            }
            program.first_steps.push(first_steps);
        }
        program
    }

    fn symbol(
        &self,
        plan: &FormatPlan,
        number: usize,
        size: usize,
        tail: TailTiming,
        has_kernels: bool,
    ) -> Vec<Step> {
        let (format, prefix) = self.patterns[number];
        let pattern = plan.columns.pattern(prefix);
        let mut runs = pattern.runs.clone();
        if has_kernels {
            // A walk needs no column, and goes on from the prefix into the body.
            runs = vec![Run {
                length: prefix + size,
                ..Run::default()
            }];
        }
        let sent = runs.len();
        runs.extend(pattern.tail.filter(|_| tail == TailTiming::After));
        // A second path's work counts during the first run only, which is as long as the tail.
        let beside = pattern.tail.map_or(Run::default(), |tail| Run {
            column: tail.column - plan.columns.first_tail,
            ..tail
        });
        let step = |(index, &run): (usize, &Run)| Step {
            runs: [(run, pattern.lead % (2 * size)), (beside, size)],
            row_set: if has_kernels { number } else { format },
            ends_symbol: index + 1 == runs.len(),
            ends_output: index + 1 == sent,
            is_head: index == 0 && pattern.tail.is_some(),
            is_tail: index == sent,
        };
        runs.iter().enumerate().map(step).collect()
    }

    pub fn row_sets(&self) -> usize {
        self.steps
            .iter()
            .map(|step| step.row_set + 1)
            .max()
            .unwrap_or(1)
    }

    /// The most columns that a path has in any format.
    pub fn most_columns(&self, path: usize) -> usize {
        self.columns[path].iter().map(Range::len).max().unwrap_or(1)
    }

    /// Every bit that a lead of any path has.
    pub fn lead_bits(&self) -> usize {
        let runs = self
            .steps
            .iter()
            .flat_map(|step| &step.runs[..self.columns.len()]);
        runs.fold(0, |bits, (_, lead)| bits | lead)
    }
}
