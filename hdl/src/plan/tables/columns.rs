//! LUT1's columns: which instants are stored, and the runs that play a symbol from them.
//!
//! A symbol has a rising edge, a steady part and a falling edge. The edges are stored whole. The
//! steady part is periodic, so one period or less of it is stored.

use std::collections::BTreeMap;
use std::ops::Range;

use lutwave_spec::{Engine, Flatten, Format, Spec, Table, Waveform};

use super::rows::Layout;

/// One stored instant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Column {
    /// Samples after the end of the prefix.
    pub time: i64,
    pub prefix: usize,
    /// Neither edge touches it, whatever its folded time says.
    pub steady: bool,
}

/// Consecutive samples that read consecutive columns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Run {
    pub length: usize,
    /// The first sample's column.
    pub column: usize,
    pub descending: bool,
    /// Steps of N/2 samples from the stored instant, modulo 4.
    pub shifts: u8,
    /// Time runs backwards from the stored instant, which conjugates a tone.
    pub reflected: bool,
}

impl Run {
    /// The columns that are read, lowest first.
    pub fn columns(&self) -> Range<usize> {
        let lowest = if self.descending {
            self.column + 1 - self.length
        } else {
            self.column
        };
        lowest..lowest + self.length
    }

    /// The column of each sample in turn.
    pub(crate) fn played(&self) -> impl Iterator<Item = usize> {
        (0..self.length).map(|step| {
            if self.descending {
                self.column - step
            } else {
                self.column + step
            }
        })
    }

    fn ascending(column: usize, length: usize) -> Self {
        Self {
            length,
            column,
            ..Self::default()
        }
    }

    fn absorb(&mut self, next: Self) -> bool {
        let descending = next.column < self.column;
        let continues = (next.shifts, next.reflected) == (self.shifts, self.reflected)
            && next.column.abs_diff(self.column) == self.length
            && (self.length == 1 || descending == self.descending);
        if continues {
            self.length += 1;
            self.descending = descending;
        }
        continues
    }
}

/// How to play a symbol with one prefix length.
#[derive(Clone, Debug)]
pub struct Pattern {
    /// Samples before the one with phase zero.
    pub lead: usize,
    /// The output samples. Where symbols overlap, the first run is as long as the tail.
    pub runs: Vec<Run>,
    /// The samples that are added onto the next symbol.
    pub tail: Option<Run>,
}

impl Pattern {
    /// The run and the column of each sample in turn, the tail's included.
    pub(crate) fn played(&self) -> impl Iterator<Item = (&Run, usize)> {
        self.runs
            .iter()
            .chain(&self.tail)
            .flat_map(|run| run.played().map(move |column| (run, column)))
    }
}

#[derive(Clone, Debug)]
pub struct Columns {
    /// Stored columns, the tails' included.
    pub count: usize,
    /// The columns from here on belong to tails.
    pub first_tail: usize,
    /// The first column of each stretch, and its length.
    stretches: Vec<(Column, usize)>,
    patterns: BTreeMap<usize, Pattern>,
}

impl Columns {
    pub(crate) fn new(spec: &Spec, layout: Layout) -> Self {
        let mut wave = spec.waveform().clone();
        if spec.engine() == Engine::Transform {
            // That engine adds the prefix and the window by itself.
            (wave.cyclic_prefix, wave.window) = (vec![0], 0);
        }
        let wave = &wave;
        let mut columns = Self {
            count: 0,
            first_tail: 0,
            stretches: Vec::new(),
            patterns: BTreeMap::new(),
        };
        let mut prefixes = wave.cyclic_prefix.clone();
        prefixes.sort_unstable();
        prefixes.dedup();
        if layout == Layout::Repeat {
            columns.lay_out_repeats(wave, &prefixes);
            return columns;
        }
        // Clipping follows a row's rms, which a filter longer than the prefix makes depend on it.
        let clipped = matches!(
            spec.core().table,
            Table::Direct {
                clip_db: Some(_),
                ..
            }
        );
        let apart = clipped && wave.taps.len() - 1 > prefixes[0];
        let families: Vec<_> = prefixes
            .chunks(if apart { 1 } else { prefixes.len() })
            .collect();
        for family in &families {
            columns.lay_out_symbols(wave, Fold::new(spec.format(), layout), family);
        }
        columns.first_tail = columns.count;
        if wave.tail_length() > 0 {
            for family in &families {
                let tail = columns.store_falling_edge(wave, family[0]);
                for prefix in *family {
                    columns
                        .patterns
                        .entry(*prefix)
                        .and_modify(|pattern| pattern.tail = Some(tail));
                }
            }
        }
        columns
    }

    /// Only the first run of a symbol without a prefix, and where its columns were.
    pub(crate) fn rising_edge(&self) -> (Self, Range<usize>) {
        let old = self.pattern(0).runs[0].columns();
        let pattern = Pattern {
            lead: 0,
            runs: vec![Run::ascending(0, old.len())],
            tail: None,
        };
        let edge = Self {
            count: old.len(),
            first_tail: old.len(),
            stretches: vec![(self.stored()[old.start], old.len())],
            patterns: [(0, pattern)].into(),
        };
        (edge, old)
    }

    /// The pattern for one of the spec's prefix lengths.
    pub fn pattern(&self, prefix: usize) -> &Pattern {
        &self.patterns[&prefix]
    }

    pub(crate) fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        self.patterns.values()
    }

    pub(crate) fn stored(&self) -> Vec<Column> {
        let stretch = |&(first, length): &(Column, usize)| {
            (0..length as i64).map(move |step| Column {
                time: first.time + step,
                ..first
            })
        };
        self.stretches.iter().flat_map(stretch).collect()
    }

    /// With no table, a column is the number of the subcarrier to send, and wraps.
    fn lay_out_repeats(&mut self, wave: &Waveform, prefixes: &[usize]) {
        for &lead in prefixes {
            let run = Run::ascending(
                (wave.fft_size - lead) % wave.subcarriers,
                lead + wave.fft_size,
            );
            self.patterns.insert(
                lead,
                Pattern {
                    lead,
                    runs: vec![run],
                    tail: None,
                },
            );
        }
        (self.count, self.first_tail) = (wave.subcarriers, wave.subcarriers);
    }

    /// Stores the output samples of prefixes that share their steady part.
    fn lay_out_symbols(&mut self, wave: &Waveform, fold: Fold, prefixes: &[usize]) {
        let edge = edge_length(wave);
        let steady_times =
            |prefix| edge as i64 - (prefix + wave.window) as i64..wave.fft_size as i64;
        let longest = prefixes[prefixes.len() - 1];
        let (lowest, highest) = steady_times(longest)
            .map(|time| fold.locate(time).column)
            .fold((usize::MAX, 0), |(low, high), column| {
                (low.min(column), high.max(column))
            });
        let first = Column {
            time: fold.first_time() + lowest as i64,
            prefix: prefixes[0],
            steady: true,
        };
        let steady = self.store(first, highest + 1 - lowest);

        for &prefix in prefixes {
            let lead = prefix + wave.window;
            let mut runs: Vec<Run> = Vec::new();
            for time in steady_times(prefix) {
                let mut next = fold.locate(time);
                next.column = next.column - lowest + steady.column;
                if !runs.last_mut().is_some_and(|run| run.absorb(next)) {
                    runs.push(next);
                }
            }
            if edge > 0 {
                runs.insert(
                    0,
                    self.store(
                        Column {
                            time: -(lead as i64),
                            prefix,
                            steady: false,
                        },
                        edge,
                    ),
                );
            }
            if edge > wave.tail_length() {
                runs.push(self.store_falling_edge(wave, prefix));
            }
            self.patterns.insert(
                prefix,
                Pattern {
                    lead,
                    runs,
                    tail: None,
                },
            );
        }
    }

    fn store_falling_edge(&mut self, wave: &Waveform, prefix: usize) -> Run {
        self.store(
            Column {
                time: wave.fft_size as i64,
                prefix,
                steady: false,
            },
            edge_length(wave),
        )
    }

    fn store(&mut self, first: Column, length: usize) -> Run {
        self.stretches.push((first, length));
        self.count += length;
        Run::ascending(self.count - length, length)
    }
}

fn edge_length(wave: &Waveform) -> usize {
    wave.window + wave.taps.len() - 1
}

/// How much of the steady part is stored.
#[derive(Clone, Copy)]
enum Fold {
    /// `length` samples, after which each row has only turned: N for a mixture, N/2 for a tone.
    Period { length: i64, shifts: i64 },
    /// N/4 samples. With real weights every tone is real at the filter's delay, so time reflects about that.
    Quarter { fft_size: i64, twice_delay: i64 },
}

impl Fold {
    fn new(format: &Format, layout: Layout) -> Self {
        let (wave, weights) = (format.waveform(), format.tone_weights());
        let real = weights
            .iter()
            .all(|weight| weight.im.abs() <= 1e-12 * weight.re.abs());
        let fft_size = wave.fft_size as i64;
        let mut mirrored_taps = wave.taps.iter().zip(wave.taps.iter().rev());
        let symmetric = mirrored_taps.all(|(a, b)| (a - b).abs() <= 1e-10 * a.abs().max(1e-3));
        match layout {
            Layout::Tones if real && wave.flatten == Flatten::Complex => Self::Quarter {
                fft_size,
                twice_delay: 0,
            },
            Layout::Tones if real && symmetric => Self::Quarter {
                fft_size,
                twice_delay: wave.taps.len() as i64 - 1,
            },
            Layout::Tones => Self::Period {
                length: fft_size / 2,
                shifts: 1,
            },
            _ => Self::Period {
                length: fft_size,
                shifts: 2,
            },
        }
    }

    /// The time that column 0 holds.
    fn first_time(self) -> i64 {
        match self {
            Self::Period { .. } => 0,
            Self::Quarter { twice_delay, .. } => (twice_delay + 1) / 2,
        }
    }

    /// The run of one sample that plays this time.
    fn locate(self, time: i64) -> Run {
        let (column, shifts, reflected) = match self {
            Self::Period { length, shifts } => (
                time.rem_euclid(length),
                time.div_euclid(length) * shifts,
                false,
            ),
            Self::Quarter {
                fft_size,
                twice_delay,
            } => {
                let half_samples = 2 * time - twice_delay;
                let shifts = (half_samples + fft_size / 2).div_euclid(fft_size);
                let offset = half_samples - shifts * fft_size;
                (offset.abs() / 2, shifts, offset < 0)
            }
        };
        Run {
            length: 1,
            column: column as usize,
            descending: false,
            shifts: shifts.rem_euclid(4) as u8,
            reflected,
        }
    }
}
