//! One memory of LUT1, with its addressing and its output registers. It holds the ROMs of all term
//! lanes that have the same address.
//!
//! A ROM of one page is addressed by the column and the key side by side, and has a latency of 2.
//! Looking a page up and adding its start takes two more clocks.

use super::buses::Entry;
use crate::bits::{index_bits, unsigned_bits};
use crate::kit::*;
use crate::plan::Plan;

/// One ROM of LUT1, with its addressing.
#[derive(ClockedBlock)]
pub struct Lut1Rom {
    pub clock: Clocking,
    pub pick: Wire,
    pub column: Wire,
    pub key: Wire,
    /// An [`Entry`] for each of those ROMs.
    pub codes: Vec<Wire>,
    page_start: Rom,
    page_key_bits: Rom,
    late_column: Register<i64>,
    late_key: Register<i64>,
    address: Register<i64>,
    rom: WideRom,
    entries: Vec<Register<i64>>,
}

impl Lut1Rom {
    /// `stages` registers follow the memory.
    pub fn new(plan: &Plan, [path, sample]: [usize; 2], pack: &[usize], stages: usize) -> Self {
        let (roms, columns) = (&plan.memory_map().roms, &plan.program().columns[path]);
        let (map, fields) = (&roms[pack[0]], Entry::new(plan.precision().table_bits));
        let table = |&rom: &usize| {
            let mut words = Vec::new();
            for page in &roms[rom].pages {
                let format = &plan.formats()[page.format];
                for sources in &columns[page.format].stored {
                    words.extend(
                        page.rows()
                            .map(|row| fields.pack(format.entry(row, sources[sample]))),
                    );
                }
            }
            (fields.format(), words)
        };
        let page_starts = map.starts(|format| columns[format].stored.len());
        let starts: Vec<i64> = map
            .picks
            .iter()
            .map(|&page| page_starts[page] as i64)
            .collect();
        let key_bits: Vec<i64> = map
            .picks
            .iter()
            .map(|&page| map.pages[page].key_bits.into())
            .collect();
        let widest_key = key_bits.iter().copied().max().unwrap_or(0);
        let (address, key) = (
            unsigned(index_bits(page_starts[map.pages.len()])),
            unsigned(widest_key as u32),
        );
        let (column, entry) = (
            unsigned(index_bits(plan.program().most_columns(path))),
            fields.format(),
        );
        let lookup = Self::lookup_clocks(plan) / 2;
        Self {
            clock: Clocking::input(),
            pick: Wire::input(unsigned(index_bits(map.picks.len()))),
            column: Wire::input(column),
            key: Wire::input(key),
            codes: vec![Wire::output(entry); pack.len()],
            page_start: Rom::new(address, starts),
            page_key_bits: Rom::new(unsigned(unsigned_bits(widest_key as usize)), key_bits),
            late_column: Register::data(column).stages(lookup),
            late_key: Register::data(key).stages(lookup),
            address: Register::data(address).stages(lookup),
            rom: WideRom::new(pack.iter().map(table)),
            entries: pack
                .iter()
                .map(|_| Register::data(entry).stages(stages))
                .collect(),
        }
    }

    /// Clocks that addressing takes; the same for all ROMs of a core.
    pub fn lookup_clocks(plan: &Plan) -> usize {
        if plan.memory_map().uses[0].len() > 1 {
            2
        } else {
            0
        }
    }
}

impl Logic for Lut1Rom {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self,
            clock,
            page_start,
            page_key_bits,
            late_column,
            late_key,
            address,
            rom
        );
        self.page_start.address.next = self.pick.val();
        self.page_key_bits.address.next = self.pick.val();
        self.late_column.d.next = self.column.val();
        self.late_key.d.next = self.key.val();
        self.address.d.next = self.page_start.data.val()
            + ((self.late_column.q.val() << self.page_key_bits.data.val()) | self.late_key.q.val());
        self.rom.address.next = self.address.q.val();
        for i in 0..self.entries.len() {
            clock!(self, clock, entries[i]);
            self.entries[i].d.next = self.rom.data[i].val();
            self.codes[i].next = self.entries[i].q.val();
        }
    }
}
