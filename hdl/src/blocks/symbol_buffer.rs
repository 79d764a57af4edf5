//! One lane's share of the symbols that wait or play: a word for each term, and a header for each
//! sub-band. `words` and `header` come one clock after `cues`.
//!
//! Writing goes on while the pipeline is stalled. A slot that no sub-band or term has is never
//! written, so it keeps the zeros of power-up and reads as muted.

use super::{Cues, Writes, header_format};
use crate::kit::*;
use crate::plan::{Layout, Plan};

#[derive(ClockedBlock)]
pub struct SymbolBuffer {
    pub clock: Clocking,
    pub writes: Writes,
    /// The writes are for this lane.
    pub selected: Flag,
    pub cues: Cues,
    pub words: Vec<Wire>,
    pub header: Wire,
    word_rams: Vec<Ram>,
    header_ram: Vec<Ram>,
    unstalled: Clocking,
    /// Without RAMs: a shift register that fills, then the header's register, and a copy of each.
    filling: Vec<Register<i64>>,
    playing: Vec<Register<i64>>,
    chain: Vec<Wire>,
    after: Wiring,
    header_place: Wiring,
    lane_numbers: Vec<Constant>,
    slot_bits: Constant,
    in_registers: Choice,
    repeats: Choice,
}

impl SymbolBuffer {
    pub fn new(plan: &Plan) -> Self {
        let (map, lanes) = (plan.memory_map(), plan.schedule().term_lanes);
        let in_registers = plan.schedule().buffer_in_registers;
        let writes = Writes::new(plan, Direction::In);
        let (band_bits, word) = (writes.band_address.format().bits, writes.word.format());
        let word_formats = (0..lanes).map(|lane| unsigned(map.word_bits(lane)));
        let registers = || {
            let formats = std::iter::repeat_n(word, lanes).chain([header_format(plan)]);
            formats
                .filter(|_| in_registers)
                .map(|format| Register::data(format).gated())
                .collect()
        };
        let ram = |format, address_bits| (!in_registers).then(|| Ram::new(format, address_bits));
        Self {
            clock: Clocking::input(),
            writes,
            selected: Flag::input(),
            cues: Cues::new(plan, Direction::In),
            words: word_formats.clone().map(Wire::output).collect(),
            header: Wire::output(header_format(plan)),
            word_rams: word_formats
                .filter_map(|format| ram(format, band_bits + map.slot_bits))
                .collect(),
            header_ram: ram(header_format(plan), band_bits).into_iter().collect(),
            unstalled: Clocking::local(),
            filling: registers(),
            playing: registers(),
            chain: vec![Wire::local(word); if in_registers { lanes + 1 } else { 0 }],
            after: (1..=lanes).collect(),
            header_place: [lanes].into_iter().collect(),
            lane_numbers: (0..lanes).map(Constant::new).collect(),
            slot_bits: Constant::new(map.slot_bits),
            in_registers: Choice::new(in_registers),
            repeats: Choice::new(plan.rows().layout == Layout::Repeat),
        }
    }
}

impl Logic for SymbolBuffer {
    #[hdl_gen]
    fn update(&mut self) {
        self.unstalled.tick.next = self.clock.tick.val();
        self.unstalled.reset.next = self.clock.reset.val();
        self.unstalled.enable.next = true;
        for i in 0..self.filling.len() {
            clock!(self, unstalled, filling[i]);
            clock!(self, clock, playing[i]);
            self.playing[i].load.next = self.cues.first_sample_end.val();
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
            if self.repeats.val() {
                self.word_rams[i].address.next =
                    (self.cues.band_address.val() << self.slot_bits.val()) | self.cues.column.val();
            } else {
                self.word_rams[i].address.next = (self.cues.band_address.val()
                    << self.slot_bits.val())
                    | self.cues.term_slot.val();
            }
            self.words[i].next = self.word_rams[i].data.val();
        }
        if self.in_registers.val() {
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
            clock!(self, clock, header_ram[0]);
            self.header_ram[0].write.next = self.writes.header_valid.val() & self.selected.val();
            self.header_ram[0].write_address.next = self.writes.band_address.val();
            self.header_ram[0].write_data.next = self.writes.header.val();
            self.header_ram[0].address.next = self.cues.band_address.val();
            self.header.next = self.header_ram[0].data.val();
        }
    }
}
