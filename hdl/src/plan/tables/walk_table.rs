//! What one term lane stores to walk through kernels: the kernels, and a walk for each of its terms.

use lutwave_spec::Spec;
use num_complex::Complex;

use super::formats::FormatPlan;
use super::kernels::{Form, Kernels, Walk};
use super::memory_map::MemoryMap;
use super::program::Program;
use crate::bits::index_bits;

/// A walk as the hardware counts it: an offset into its kernel, and quarter turns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct StoredWalk {
    /// The kernel's first entry, and how many it has.
    pub base: usize,
    pub length: usize,
    /// Running off the kernel's end adds a quarter turn.
    pub is_circle: bool,
    pub swapped: bool,
    /// Quarter turns and an offset: at the symbol's first sample, and from one beat to the next.
    pub start: (usize, usize),
    pub step: (usize, usize),
}

/// The walks of a lane's slots, for one format, prefix and `bypass`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WalkGroup {
    pub first: usize,
    pub count: usize,
    pub unused_planes: u32,
}

pub(crate) struct WalkTable {
    pub entries: Vec<Complex<i32>>,
    pub walks: Vec<StoredWalk>,
    /// For each of the program's patterns, and within it for each `bypass`.
    pub groups: Vec<WalkGroup>,
}

impl WalkTable {
    /// For one term lane and one sample of a beat.
    pub fn new(
        spec: &Spec,
        formats: &[FormatPlan],
        kernels: &Kernels<i32>,
        program: &Program,
        map: &MemoryMap,
        [lane, sample]: [usize; 2],
    ) -> Self {
        let of_format =
            |format: usize| &map.uses[lane][format * map.format_picks..][..map.format_picks];
        let walks_of = |format: usize| {
            of_format(format)
                .iter()
                .flatten()
                .map(move |row| kernels.walks[format][row.row])
        };
        let mut used: Vec<usize> = (0..formats.len())
            .flat_map(walks_of)
            .map(|walk| walk.kernel)
            .collect();
        // With the longest first, the low bits of most bases are zero and need no storing.
        used.sort_by_key(|&kernel| {
            (
                std::cmp::Reverse(kernels.stored[kernel].values.len()),
                kernel,
            )
        });
        used.dedup();
        let (mut entries, mut bases) = (Vec::new(), vec![0; kernels.stored.len()]);
        for kernel in used {
            bases[kernel] = entries.len();
            entries.extend(&kernels.stored[kernel].values);
        }

        let (mut walks, mut groups) = (Vec::new(), Vec::new());
        for &(format, prefix) in &program.patterns {
            let first_time = spec.formats()[format].waveform().fft_size - prefix + sample;
            let stored = |walk: Walk| {
                let kernel = &kernels.stored[walk.kernel];
                let (turns, offset) = kernel.split(walk.start + first_time * walk.step);
                StoredWalk {
                    base: bases[walk.kernel],
                    length: kernel.values.len(),
                    is_circle: kernel.form == Form::Circle,
                    swapped: walk.swapped,
                    start: ((turns + walk.turn) % 4, offset),
                    step: kernel.split(walk.step * spec.samples_per_clock()),
                }
            };
            for slots in of_format(format).chunks(map.format_picks >> usize::from(map.picks_bypass))
            {
                let group: Vec<_> = slots
                    .iter()
                    .flatten()
                    .map(|row| stored(kernels.walks[format][row.row]))
                    .collect();
                let known = (0..=walks.len()).find(|&first| walks[first..].starts_with(&group));
                let first = known.unwrap_or(walks.len());
                groups.push(WalkGroup {
                    first,
                    count: group.len(),
                    unused_planes: formats[format].unused_planes,
                });
                walks.extend(group.into_iter().filter(|_| known.is_none()));
            }
        }
        Self {
            entries,
            walks,
            groups,
        }
    }

    pub fn offset_bits(&self) -> u32 {
        index_bits(self.walks.iter().map(|walk| walk.length).max().unwrap_or(1))
    }

    /// Bits of a stored walk that are not the same in all.
    pub fn varying_bits(&self) -> u32 {
        let fields = |walk: &StoredWalk| {
            let flags = usize::from(walk.is_circle) << 1 | usize::from(walk.swapped);
            [
                walk.base,
                walk.length,
                walk.start.0,
                walk.start.1,
                walk.step.0,
                walk.step.1,
                flags,
            ]
        };
        let first = fields(&self.walks[0]);
        let varying = |field: usize| {
            self.walks
                .iter()
                .fold(0, |bits, walk| bits | (fields(walk)[field] ^ first[field]))
        };
        (0..first.len())
            .map(|field| varying(field).count_ones())
            .sum()
    }
}
