//! One lane's share of the symbols that wait or play: a word for each term, and a header for each
//! sub-band. `words` and `header` come one clock after `strobes`.
//!
//! Writing goes on while the pipeline is stalled. A slot that no sub-band or term has is never
//! written, so it keeps the zeros of power-up and reads as muted.

use super::buses::{Header, Strobes, Writes, term_words};
use crate::blocks::general::ModularAdder;
use crate::kit::*;
use crate::plan::{Plan, wants_block_buffer};

/// Holds one lane's share of the symbols that wait or play.
#[derive(ClockedBlock)]
pub struct SymbolBuffer {
    pub clock: Clocking,
    pub writes: Writes,

    pub strobes: Strobes,
    pub words: Vec<Wire>,
    pub header: Wire,
    /// The writes are for this lane.
    selected: Flag,
    word_rams: Vec<Ram>,
    header_ram: Optional<Ram>,
    unstalled: Clocking,
    /// Without RAMs: a shift register that fills, then the header's register, and a copy of each.
    filling: Vec<Register<i64>>,
    playing: Vec<Register<i64>>,
    chain: Vec<Wire>,
    after: Wiring,
    header_place: Wiring,
    band_lane: Constant,
    lane_numbers: Vec<Constant>,
    slot_bits: Constant,
    read_by_column: Choice,
    point: ModularAdder,
    sample: Constant,
}

impl SymbolBuffer {
    /// A core that repeats its input reads a point for each `sample` of a beat, from a copy for each.
    pub fn new(plan: &Plan, band_lane: usize, sample: usize) -> Self {
        let (map, lanes) = (plan.memory_map(), plan.schedule().term_lanes);
        let in_registers = plan.schedule().buffer_in_registers;
        let writes = Writes::new(plan, Direction::In);
        let word = writes.word.format();
        let header = Header::new(plan).format();
        let word_formats = (0..lanes).map(|lane| unsigned(map.word_bits(lane)));
        let registers = || {
            let formats = std::iter::repeat_n(word, lanes).chain([header]);
            formats
                .filter(|_| in_registers)
                .map(|format| Register::data(format).gated())
                .collect()
        };
        let bands = plan.schedule().banks * plan.schedule().band_slots;
        let ram = |format, depth| match wants_block_buffer(plan.spec(), depth) {
            _ if in_registers => None,
            true => Some(Ram::for_frames(format, depth)),
            false => Some(Ram::with_depth(format, depth)),
        };
        Self {
            clock: Clocking::input(),
            writes,
            selected: Flag::local(),
            strobes: Strobes::new(plan, Direction::In),
            words: term_words(plan, Direction::Out),
            header: Wire::output(header),
            word_rams: word_formats
                .filter_map(|format| ram(format, bands << map.slot_bits))
                .collect(),
            header_ram: ram(header, bands).into(),
            unstalled: Clocking::local(),
            filling: registers(),
            playing: registers(),
            chain: vec![Wire::local(word); if in_registers { lanes + 1 } else { 0 }],
            after: (1..=lanes).collect(),
            header_place: [lanes].into_iter().collect(),
            band_lane: Constant::new(band_lane),
            lane_numbers: (0..lanes).map(Constant::new).collect(),
            slot_bits: Constant::new(map.slot_bits),
            point: ModularAdder::sum(map.seats[0].len()),
            sample: Constant::new(sample % map.seats[0].len()),
            read_by_column: Choice::new(map.columns_are_slots),
        }
    }
}

impl Logic for SymbolBuffer {
    #[hdl_gen]
    fn update(&mut self) {
        self.unstalled.tick.next = self.clock.tick.val();
        self.unstalled.reset.next = self.clock.reset.val();
        self.unstalled.enable.next = true;
        self.point.a.next = self.strobes.column.val();
        self.point.b.next = self.sample.val();
        self.selected.next = self.writes.band_lane.val() == self.band_lane.val();
        for i in 0..self.filling.len() {
            clock!(self, unstalled, filling[i]);
            clock!(self, clock, playing[i]);
            self.playing[i].load.next = self.strobes.first_sample_end.val();
            self.playing[i].d.next = self.filling[i].q.val();
        }
        for i in 0..self.word_rams.len() {
            clock!(self, clock, word_rams[i]);
            self.word_rams[i].write.next = self.writes.word_valid.val()
                & self.selected.val()
                & (self.writes.term_lane.val() == self.lane_numbers[i].val());
            self.word_rams[i].write_address.next = (self.writes.band_address.val()
                << self.slot_bits.val())
                | self.writes.term_slot.val();
            self.word_rams[i].write_data.next = self.writes.word.val();
            if self.read_by_column.val() {
                self.word_rams[i].address.next = (self.strobes.band_address.val()
                    << self.slot_bits.val())
                    | self.point.result.val();
            } else {
                self.word_rams[i].address.next = (self.strobes.band_address.val()
                    << self.slot_bits.val())
                    | self.strobes.term_slot.val();
            }
            self.words[i].next = self.word_rams[i].data.val();
        }
        if !self.header_ram.present.val() {
            self.chain[self.header_place[0]].next = self.writes.word.val();
            for i in 0..self.words.len() {
                self.chain[i].next = self.filling[i].q.val();
                self.words[i].next = self.playing[i].q.val();
            }
            for i in 0..self.words.len() {
                self.filling[i].load.next = self.writes.word_valid.val() & self.selected.val();
                self.filling[i].d.next = self.chain[self.after[i]].val();
            }
            self.filling[self.header_place[0]].load.next =
                self.writes.header_valid.val() & self.selected.val();
            self.filling[self.header_place[0]].d.next = self.writes.header.val();
            self.header.next = self.playing[self.header_place[0]].q.val();
        } else {
            clock!(self, clock, header_ram);
            self.header_ram.write.next = self.writes.header_valid.val() & self.selected.val();
            self.header_ram.write_address.next = self.writes.band_address.val();
            self.header_ram.write_data.next = self.writes.header.val();
            self.header_ram.address.next = self.strobes.band_address.val();
            self.header.next = self.header_ram.data.val();
        }
    }
}
