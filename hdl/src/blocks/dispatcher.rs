//! Sends each word and header to its lane, slot and bank. `writes` are one clock behind `beat`.

use super::{Beat, Counter, Writes, header_format};
use crate::bits::{index_bits, pack};
use crate::kit::*;
use crate::plan::{Layout, Plan};

#[derive(ClockedBlock)]
pub struct Dispatcher {
    pub clock: Clocking,
    pub beat: Beat,
    pub word: Wire,
    pub header: Wire,
    /// With `beat`: it is the first of its term.
    pub starts_term: Flag,
    pub writes: Writes,
    /// For each subcarrier: it starts its term, it ends its term, the lane, the slot.
    seats: Rom,
    seat: Register<i64>,
    word_valid: Register<bool>,
    band_done: Register<bool>,
    symbol_done: Register<bool>,
    each_symbol: Clocking,
    band_lane: Counter,
    band_slot: Counter,
    bank: Counter,
    lane_bits: Constant,
    lane_mask: Constant,
    band_slot_bits: Constant,
}

impl Dispatcher {
    pub fn new(plan: &Plan) -> Self {
        let (schedule, rows, map) = (plan.schedule(), plan.rows(), plan.memory_map());
        let lane_bits = index_bits(schedule.term_lanes);
        let mut seats = Vec::new();
        for (term, subcarriers) in rows.terms.iter().enumerate() {
            let (lane, slot) = if rows.layout == Layout::Repeat {
                (0, term)
            } else {
                schedule.seat(term, rows.terms.len())
            };
            seats.extend(subcarriers.clone().map(|index| {
                let (starts, ends) = (index == subcarriers.start, index + 1 == subcarriers.end);
                pack(&[
                    (starts.into(), 1),
                    (ends.into(), 1),
                    (lane as i64, lane_bits),
                    (slot as i64, map.slot_bits),
                ])
            }));
        }
        Self {
            clock: Clocking::input(),
            beat: Beat::new(plan, Direction::In),
            word: Wire::input(unsigned(map.widest_word_bits())),
            header: Wire::input(header_format(plan)),
            starts_term: Flag::output(),
            writes: Writes::new(plan, Direction::Out),
            seats: Rom::new(unsigned(2 + lane_bits + map.slot_bits), seats),
            seat: Register::data(unsigned(lane_bits + map.slot_bits)),
            word_valid: Register::control(BIT),
            band_done: Register::control(BIT),
            symbol_done: Register::control(BIT),
            each_symbol: Clocking::local(),
            band_lane: Counter::new(schedule.band_lanes),
            band_slot: Counter::new(schedule.band_slots),
            bank: Counter::new(schedule.banks),
            lane_bits: Constant::new(lane_bits),
            lane_mask: Constant::new((1 << lane_bits) - 1),
            band_slot_bits: Constant::new(index_bits(schedule.band_slots)),
        }
    }
}

impl Logic for Dispatcher {
    #[hdl_gen]
    fn update(&mut self) {
        self.each_symbol.tick.next = self.clock.tick.val();
        self.each_symbol.reset.next = self.clock.reset.val() | self.symbol_done.q.val();
        self.each_symbol.enable.next = true;
        clock!(
            self,
            clock,
            seats,
            seat,
            word_valid,
            band_done,
            symbol_done,
            bank
        );
        clock!(self, each_symbol, band_lane, band_slot);
        self.seats.address.next = self.beat.coming_subcarrier.val();
        self.starts_term.next = self.seats.data.val().get_bit(0);
        self.word_valid.d.next = self.beat.valid.val() & self.seats.data.val().get_bit(1);
        self.seat.d.next = self.seats.data.val() >> 2;
        self.band_done.d.next = self.beat.valid.val() & self.beat.last_of_band.val();
        self.symbol_done.d.next = self.beat.last_of_symbol.val();

        self.band_lane.advance.next = self.band_done.q.val();
        self.band_slot.advance.next = self.band_done.q.val() & self.band_lane.last.val();
        self.bank.advance.next = self.symbol_done.q.val();
        self.writes.word_valid.next = self.word_valid.q.val();
        self.writes.word.next = self.word.val();
        self.writes.term_lane.next = self.seat.q.val() & self.lane_mask.val();
        self.writes.term_slot.next = self.seat.q.val() >> self.lane_bits.val();
        self.writes.header_valid.next = self.band_done.q.val();
        self.writes.header.next = self.header.val();
        self.writes.band_lane.next = self.band_lane.value.val();
        self.writes.band_address.next =
            (self.bank.value.val() << self.band_slot_bits.val()) | self.band_slot.value.val();
    }
}
