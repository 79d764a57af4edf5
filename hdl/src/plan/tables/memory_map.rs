//! Where LUT1's rows lie in its ROMs, and how wide the symbol buffer's words are.

use std::ops::Range;

use lutwave_spec::{Engine, Spec, port};

use super::formats::FormatPlan;
use super::points::Weighting;
use super::rows::{Layout, RowUse};
use super::schedule::Schedule;
use crate::bits::index_bits;

/// Rows that are stored interleaved, so that a direct table's key is the low end of the address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Page {
    /// Of formats with the same table, the first.
    pub format: usize,
    pub first_row: usize,
    pub key_bits: u32,
}

impl Page {
    pub fn rows(&self) -> Range<usize> {
        self.first_row..self.first_row + (1 << self.key_bits)
    }
}

/// One ROM of LUT1. It serves the term lane of the same number, and perhaps that lane's image.
#[derive(Clone, Debug, Default)]
pub(crate) struct RomMap {
    pub pages: Vec<Page>,
    /// The page for each pick.
    pub picks: Vec<usize>,
}

impl RomMap {
    /// Each page's first word and then the ROM's depth, for so many columns in each format.
    pub fn starts(&self, columns: impl Fn(usize) -> usize) -> Vec<usize> {
        let ends = self.pages.iter().scan(0, |end, page| {
            *end += page.rows().len() * columns(page.format);
            Some(*end)
        });
        [0].into_iter().chain(ends).collect()
    }

    /// A pick that adds nothing may read any page.
    fn add_pick(&mut self, page: Option<Page>) {
        let known = page.map_or(Some(0), |page| {
            self.pages.iter().position(|known| *known == page)
        });
        self.picks.push(known.unwrap_or(self.pages.len()));
        self.pages.extend(page.filter(|_| known.is_none()));
    }
}

/// A pick is what selects a lane's page: the term slot, above it a compact table's `bypass`, and
/// above that the format.
#[derive(Clone, Debug)]
pub(crate) struct MemoryMap {
    pub roms: Vec<RomMap>,
    /// ROMs that always have the same address, and so lie side by side in one memory.
    pub packs: Vec<Vec<usize>>,
    /// For each term lane, its ROM.
    pub rom_of_lane: Vec<usize>,
    /// For each term lane and pick, the row that is read, unless no term sits there.
    pub uses: Vec<Vec<Option<RowUse>>>,
    /// Picks for each format.
    pub format_picks: usize,
    /// Whether `bypass` is part of a pick.
    pub picks_bypass: bool,
    /// For each term lane, the bits of its widest key.
    pub key_bits: Vec<u32>,
    /// Bits of a buffered word between its `active` bit and its key.
    pub point_bits: u32,
    /// Address bits of the symbol buffer within one sub-band.
    pub slot_bits: u32,
    /// Bits of the gain in a sub-band's header.
    pub gain_bits: u32,
    /// For each format and term, its lane and its slot in the symbol buffer.
    pub seats: Vec<Vec<(usize, usize)>>,
    /// With no table, the column is the slot to read, and wraps after the last.
    pub columns_are_slots: bool,
}

impl MemoryMap {
    /// `twins` has, for each format, the first one with the same table.
    pub fn new(spec: &Spec, formats: &[FormatPlan], twins: &[usize], schedule: &Schedule) -> Self {
        let (lanes, slots) = (schedule.term_lanes, schedule.term_slots.next_power_of_two());
        let (layout, has_table) = (formats[0].rows.layout, formats[0].rows.has_table());
        let direct = layout == Layout::Direct;
        let picks_bypass = !direct && formats.iter().any(|format| format.rows.has_bypass);
        let format_picks = slots << usize::from(picks_bypass);
        let rom_count = match formats.iter().all(|format| format.rows.pair_up()) {
            true => lanes.div_ceil(2),
            false => lanes * usize::from(has_table),
        };

        let mut roms = vec![RomMap::default(); rom_count];
        let (mut uses, mut key_bits, mut seats) =
            (vec![Vec::new(); lanes], vec![0; lanes], Vec::new());
        for (FormatPlan { rows, .. }, &format) in formats.iter().zip(twins) {
            let mut seated = vec![vec![None; slots]; lanes];
            for term in 0..rows.summed_terms() {
                let (lane, slot) = schedule.seat(term, rows.summed_terms());
                seated[lane][slot] = Some(term);
                key_bits[lane] = rows.key_bits(term).max(key_bits[lane]);
            }
            for (lane, pick) in
                (0..lanes).flat_map(|lane| (0..format_picks).map(move |pick| (lane, pick)))
            {
                let (term, key) = (
                    seated[lane][pick % slots],
                    usize::from(pick >= slots && rows.has_bypass),
                );
                uses[lane].push(term.map(|term| rows.select(term, key)));
                if let Some(rom) = roms.get_mut(lane) {
                    rom.add_pick(term.map(|term| Page {
                        format,
                        first_row: rows.select(term, key).row,
                        key_bits: if direct { rows.key_bits(term) } else { 0 },
                    }));
                }
            }
            let seat = |term| {
                if has_table {
                    schedule.seat(term, rows.terms.len())
                } else {
                    (0, term)
                }
            };
            seats.push((0..rows.terms.len()).map(seat).collect::<Vec<_>>());
        }
        let used_slots = seats.iter().flatten().map(|(_, slot)| slot + 1);
        Self {
            packs: packs(&roms, key_bits.iter().all(|&bits| bits == 0)),
            roms,
            rom_of_lane: (0..lanes)
                .map(|lane| {
                    if lane < rom_count {
                        lane
                    } else {
                        lanes - 1 - lane
                    }
                })
                .collect(),
            uses,
            format_picks,
            picks_bypass,
            key_bits,
            point_bits: match Weighting::of_core(spec, layout) {
                Weighting::Stored => 0,
                Weighting::Planes(planes) => 2 * planes,
                Weighting::Product => 32,
            },
            slot_bits: index_bits(used_slots.fold(schedule.term_slots, usize::max)),
            gain_bits: u32::from(spec.core().gain) * port::GAIN.bits as u32,
            seats,
            columns_are_slots: !has_table,
        }
    }

    /// Whether all sub-bands read the same rows, and so can share the reads.
    pub fn shares_rows(&self) -> bool {
        self.widest_key_bits() == 0
    }

    /// Bits of a term lane's buffered word: `active`, then the point, then the key.
    pub fn word_bits(&self, lane: usize) -> u32 {
        1 + self.point_bits + self.key_bits[lane]
    }

    pub fn widest_key_bits(&self) -> u32 {
        self.key_bits.iter().copied().max().unwrap_or(0)
    }
}

/// Whatever their width, this many entries fill a whole number of an ECP5's 36-bit words.
const MOST_IN_A_PACK: usize = 18;

/// With keys, each ROM follows its own lane's word.
fn packs(roms: &[RomMap], may_share: bool) -> Vec<Vec<usize>> {
    let formats = |rom: &RomMap| rom.pages.iter().map(|page| page.format).collect::<Vec<_>>();
    let mut packs: Vec<Vec<usize>> = Vec::new();
    for (index, rom) in roms.iter().enumerate() {
        let suits = |pack: &&mut Vec<usize>| {
            let first = &roms[pack[0]];
            may_share
                && pack.len() < MOST_IN_A_PACK
                && first.picks == rom.picks
                && formats(first) == formats(rom)
        };
        match packs.iter_mut().find(suits) {
            Some(pack) => pack.push(index),
            None => packs.push(vec![index]),
        }
    }
    packs
}

/// Whether a RAM of the symbol buffer asks for a block. A transform's edges put a whole carrier
/// through one lane, whose deep and narrow RAMs would take as many LUTs as the transform itself.
pub(crate) fn wants_block_buffer(spec: &Spec, depth: usize) -> bool {
    spec.engine() == Engine::Transform && depth > 128
}
