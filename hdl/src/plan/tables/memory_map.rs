//! Where LUT1's rows lie in its ROMs, and how wide the symbol buffer's words are.

use std::ops::Range;

use lutwave_spec::{Spec, port};

use super::points::Weighting;
use super::rows::{Layout, RowUse, Rows};
use super::schedule::Schedule;
use crate::bits::index_bits;

/// Rows that are stored interleaved, so that a direct table's key is the low end of the address.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Page {
    pub first_row: usize,
    pub key_bits: u32,
}

impl Page {
    pub fn rows(&self) -> Range<usize> {
        self.first_row..self.first_row + (1 << self.key_bits)
    }
}

/// One ROM of LUT1. It serves the term lane of the same number, and perhaps that lane's image.
#[derive(Clone, Debug)]
pub(crate) struct RomMap {
    pub pages: Vec<Page>,
    /// The page for each pick.
    pub picks: Vec<usize>,
}

impl RomMap {
    /// Rows before a page; with the count of pages, all rows.
    pub fn rows_before(&self, page: usize) -> usize {
        self.pages[..page]
            .iter()
            .map(|page| page.rows().len())
            .sum()
    }
}

/// A pick is what selects a lane's page: the term slot and, above it, a compact table's `bypass`.
#[derive(Clone, Debug)]
pub(crate) struct MemoryMap {
    pub roms: Vec<RomMap>,
    /// For each term lane, its ROM.
    pub rom_of_lane: Vec<usize>,
    /// For each term lane and pick, the row that is read.
    pub uses: Vec<Vec<RowUse>>,
    /// For each term lane, the bits of its widest key.
    pub key_bits: Vec<u32>,
    /// Bits of a buffered word between its `active` bit and its key.
    pub point_bits: u32,
    /// Address bits of the symbol buffer within one sub-band.
    pub slot_bits: u32,
    /// Bits of the gain in a sub-band's header.
    pub gain_bits: u32,
    /// For each term, its lane and its slot in the symbol buffer.
    pub seats: Vec<(usize, usize)>,
    /// With no table, the column is the slot to read, and wraps after the last.
    pub columns_are_slots: bool,
}

impl MemoryMap {
    pub fn new(spec: &Spec, rows: &Rows, weighting: Weighting, schedule: &Schedule) -> Self {
        let lanes = schedule.term_lanes;
        let terms = rows.summed_terms();
        let direct = rows.layout == Layout::Direct;
        let variants = 1 + usize::from(rows.has_bypass && !direct);
        let slots = schedule.term_slots.next_power_of_two();
        let mut seated = vec![vec![None; slots]; lanes];
        for term in 0..terms {
            let (lane, slot) = schedule.seat(term, terms);
            seated[lane][slot] = Some(term);
        }
        // An empty slot adds nothing, so it may read whatever the lane's first slot does.
        let picks = |lane: usize| {
            let in_slots = seated[lane]
                .iter()
                .map(|term| term.or(seated[lane][0]).unwrap_or_default());
            let in_slots: Vec<usize> = in_slots.collect();
            (0..variants).flat_map(move |variant| {
                in_slots
                    .clone()
                    .into_iter()
                    .map(move |term| (term, variant))
            })
        };
        let rom = |lane| {
            let mut map = RomMap {
                pages: Vec::new(),
                picks: Vec::new(),
            };
            for (term, variant) in picks(lane) {
                let key_bits = if direct { rows.key_bits(term) } else { 0 };
                let page = Page {
                    first_row: rows.select(term, variant).row,
                    key_bits,
                };
                let index = map
                    .pages
                    .iter()
                    .position(|known| *known == page)
                    .unwrap_or(map.pages.len());
                map.pages.extend((index == map.pages.len()).then_some(page));
                map.picks.push(index);
            }
            map
        };
        let seat = |term| match rows.has_table() {
            true => schedule.seat(term, terms),
            false => (0, term),
        };
        let seats: Vec<_> = (0..rows.terms.len()).map(seat).collect();
        let rom_count = match rows.layout {
            Layout::Repeat => 0,
            Layout::Tones => lanes.div_ceil(2),
            Layout::Mixtures | Layout::Direct => lanes,
        };
        Self {
            roms: (0..rom_count).map(rom).collect(),
            rom_of_lane: (0..lanes)
                .map(|lane| {
                    if lane < rom_count {
                        lane
                    } else {
                        lanes - 1 - lane
                    }
                })
                .collect(),
            uses: (0..lanes)
                .map(|lane| {
                    picks(lane)
                        .map(|(term, variant)| rows.select(term, variant))
                        .collect()
                })
                .collect(),
            key_bits: (0..lanes)
                .map(|lane| {
                    picks(lane)
                        .map(|(term, _)| rows.key_bits(term))
                        .max()
                        .unwrap_or(0)
                })
                .collect(),
            point_bits: match weighting {
                Weighting::Stored => 0,
                Weighting::Planes(planes) => 2 * planes,
                Weighting::Product => 32,
            },
            slot_bits: index_bits(
                seats
                    .iter()
                    .fold(schedule.term_slots, |count, (_, slot)| count.max(slot + 1)),
            ),
            gain_bits: u32::from(spec.core().gain) * port::GAIN.bits as u32,
            seats,
            columns_are_slots: !rows.has_table(),
        }
    }

    /// Bits of a term lane's buffered word: `active`, then the point, then the key.
    pub fn word_bits(&self, lane: usize) -> u32 {
        1 + self.point_bits + self.key_bits[lane]
    }

    pub fn widest_key_bits(&self) -> u32 {
        self.key_bits.iter().copied().max().unwrap_or(0)
    }
}
