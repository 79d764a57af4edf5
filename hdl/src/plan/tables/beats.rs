//! LUT1's columns as the hardware stores them: one for each output beat.
//!
//! With several samples in a beat, each has a ROM of its own, and all read the same column. A stored
//! column then holds what its samples need already reflected, and turned by as much as they differ.
//! The values are those of one sample a clock, so the number of samples in a beat changes none.

use std::collections::HashMap;

use super::columns::Run;

/// Where one sample's value comes from. The fields are those of a [`Run`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Source {
    pub column: usize,
    pub shifts: u8,
    pub reflected: bool,
}

/// The columns that one path stores for one format.
#[derive(Clone, Debug, Default)]
pub(crate) struct BeatColumns {
    /// For each column, a source for each sample of a beat.
    pub stored: Vec<Vec<Source>>,
    known: HashMap<Vec<Source>, usize>,
}

impl BeatColumns {
    /// These columns as they are, for one sample a beat.
    pub fn plain(columns: impl Iterator<Item = usize>) -> Self {
        let stored = columns.map(|column| {
            vec![Source {
                column,
                shifts: 0,
                reflected: false,
            }]
        });
        Self {
            stored: stored.collect(),
            known: HashMap::new(),
        }
    }

    /// A run of one beat for each `samples` of these runs. The last beat is filled up with anything.
    pub fn beats(&mut self, runs: &[Run], samples: usize) -> Vec<Run> {
        let source = |run: &Run, column| Source {
            column,
            shifts: run.shifts,
            reflected: run.reflected,
        };
        let sources: Vec<_> = runs
            .iter()
            .flat_map(|run| run.played().map(move |column| source(run, column)))
            .collect();
        let beat = |sources: &[Source]| {
            let shifts = sources[0].shifts;
            let relative = |source: &Source| Source {
                shifts: source.shifts.wrapping_sub(shifts) % 4,
                ..*source
            };
            let sources = sources.iter().cycle().take(samples).map(relative).collect();
            let column = *self.known.entry(sources).or_insert_with_key(|sources| {
                self.stored.push(sources.clone());
                self.stored.len() - 1
            });
            Run {
                length: 1,
                column,
                shifts,
                ..Run::default()
            }
        };
        sources.chunks(samples).map(beat).collect()
    }
}
