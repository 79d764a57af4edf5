//! The sequencer's program: every run that the core can play, and where each symbol starts in it.
//! Its runs count output beats.

use lutwave_spec::{Engine, Spec};

use super::beats::BeatColumns;
use super::columns::{Pattern, Run};
use super::formats::FormatPlan;
use super::schedule::TailTiming;

/// One run of the program.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Step {
    /// What each path plays, in its own columns. A second path's work counts during the head only.
    pub runs: [Run; 2],
    /// For each path, the samples from the symbol's first to the one with phase zero, modulo 2N.
    pub leads: [usize; 2],
    /// What selects LUT1's rows: the format, or with kernels the format and its prefix.
    pub row_set: usize,
    /// How many of each beat's samples the previous symbol's tail is added to.
    pub head_samples: usize,
    pub is_tail: bool,
    /// It is the last that is sent; a tail may follow.
    pub ends_output: bool,
    pub ends_symbol: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Program {
    /// Without formats they are played in a circle.
    pub steps: Vec<Step>,
    /// For each format and each place in its list of prefixes.
    pub first_steps: Vec<Vec<usize>>,
    /// Each format and prefix that has steps of its own.
    pub patterns: Vec<(usize, usize)>,
    /// For each path and format, what its ROMs hold.
    pub columns: Vec<Vec<BeatColumns>>,
    tail: TailTiming,
    /// Samples in a beat.
    samples: usize,
}

impl Program {
    pub fn new(spec: &Spec, formats: &[FormatPlan], tail: TailTiming, has_kernels: bool) -> Self {
        let samples = spec.samples_per_clock();
        let of_path = |path| {
            let held = |FormatPlan { columns, rows, .. }: &FormatPlan| match (tail, path) {
                _ if samples > 1 && rows.has_table() => 0..0,
                (TailTiming::Beside, 0) => 0..columns.first_tail,
                (TailTiming::Beside, _) => columns.first_tail..columns.count,
                _ => 0..columns.count,
            };
            formats.iter().map(held).map(BeatColumns::plain).collect()
        };
        let mut program = Self {
            steps: Vec::new(),
            first_steps: Vec::new(),
            patterns: Vec::new(),
            columns: (0..1 + usize::from(tail == TailTiming::Beside))
                .map(of_path)
                .collect(),
            tail,
            samples,
        };
        let mut starts = Vec::new();
        for (index, (format, plan)) in spec.formats().iter().zip(formats).enumerate() {
            let (wave, mut first_steps) = (format.waveform(), Vec::new());
            // The transform engine adds the prefixes by itself.
            let prefixes = if spec.engine() == Engine::Tables {
                &wave.cyclic_prefix[..]
            } else {
                &[0]
            };
            for &prefix in prefixes {
                let known = program
                    .patterns
                    .iter()
                    .position(|known| *known == (index, prefix));
                let number = known.unwrap_or(starts.len());
                if known.is_none() {
                    program.patterns.push((index, prefix));
                    starts.push(program.steps.len());
                }
                first_steps.push(starts[number]);
                if known.is_none() || !spec.has_formats() {
                    let pattern = plan.columns.pattern(prefix);
                    let steps = match (has_kernels || !plan.rows.has_table(), samples) {
                        (true, _) => vec![program.one_step(pattern, has_kernels)],
                        (_, 1) => program.steps_of_samples(pattern, plan.columns.first_tail),
                        _ => program.steps_of_beats(pattern, index),
                    };
                    let leads = [pattern.lead % (2 * wave.fft_size), wave.fft_size];
                    program.add(steps, leads, if has_kernels { number } else { index });
                }
            }
            program.first_steps.push(first_steps);
        }
        program
    }

    /// A walk, or the input's own repetition, goes on from the prefix into the body.
    fn one_step(&self, pattern: &Pattern, has_kernels: bool) -> Step {
        let length = pattern.runs.iter().map(|run| run.length).sum::<usize>() / self.samples;
        let column = if has_kernels {
            0
        } else {
            pattern.runs[0].column
        };
        Step {
            runs: [Run {
                length,
                column,
                ..Run::default()
            }; 2],
            ..Step::default()
        }
    }

    fn steps_of_samples(&self, pattern: &Pattern, first_tail: usize) -> Vec<Step> {
        let beside = pattern.tail.map_or(Run::default(), |tail| Run {
            column: tail.column - first_tail,
            ..tail
        });
        let step = |&run: &Run| Step {
            runs: [run, beside],
            ..Step::default()
        };
        let mut steps: Vec<_> = pattern.runs.iter().map(step).collect();
        steps[0].head_samples = usize::from(pattern.tail.is_some());
        let after = pattern.tail.filter(|_| self.tail == TailTiming::After);
        steps.extend(after.map(|tail| Step {
            is_tail: true,
            ..step(&tail)
        }));
        steps
    }

    fn steps_of_beats(&mut self, pattern: &Pattern, format: usize) -> Vec<Step> {
        let samples = self.samples;
        let beats = self.columns[0][format].beats(&pattern.runs, samples);
        let tail = pattern.tail.map_or(Vec::new(), |tail| {
            self.columns[1][format].beats(&[tail], samples)
        });
        let head = pattern.tail.map_or(0, |tail| tail.length);
        let mut steps: Vec<Step> = Vec::new();
        for (index, beat) in beats.into_iter().enumerate() {
            let runs = [beat, tail.get(index).copied().unwrap_or_default()];
            let head_samples = head.saturating_sub(index * samples).min(samples);
            let continues = |step: &&mut Step| {
                let follows =
                    |path: usize| runs[path].column == step.runs[path].column + step.runs[0].length;
                (step.head_samples, step.runs[0].shifts) == (head_samples, beat.shifts)
                    && follows(0)
                    && (head_samples == 0 || follows(1))
            };
            match steps.last_mut().filter(continues) {
                Some(step) => step.runs[0].length += 1,
                None => steps.push(Step {
                    runs,
                    head_samples,
                    ..Step::default()
                }),
            }
        }
        steps
    }

    /// Adds the steps of one symbol.
    fn add(&mut self, steps: Vec<Step>, leads: [usize; 2], row_set: usize) {
        let (count, sent) = (
            steps.len(),
            steps.iter().filter(|step| !step.is_tail).count(),
        );
        let finished = |(number, step)| Step {
            leads,
            row_set,
            ends_output: number == sent,
            ends_symbol: number == count,
            ..step
        };
        self.steps.extend((1..).zip(steps).map(finished));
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
        self.columns[path]
            .iter()
            .map(|columns| columns.stored.len())
            .fold(1, usize::max)
    }

    /// Every bit that a lead of any path has.
    pub fn lead_bits(&self) -> usize {
        let leads = self
            .steps
            .iter()
            .flat_map(|step| &step.leads[..self.columns.len()]);
        leads.fold(0, |bits, lead| bits | lead)
    }
}
