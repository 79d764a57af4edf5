//! Sends each word and header to its lane, slot and bank. `writes` are one clock behind `beat`.

use super::buses::{Header, TermWord, Writes};
use crate::bits::index_bits;
use crate::blocks::general::Counter;
use crate::blocks::input::Beat;
use crate::kit::*;
use crate::plan::Plan;

bit_fields! {
    /// Where a subcarrier's word goes.
    struct Seat(plan: &Plan) {
        starts_term: 1,
        ends_term: 1,
        lane: index_bits(plan.schedule().term_lanes),
        slot: plan.memory_map().slot_bits,
    }
}

/// Finds each input word's place in the symbol buffers.
#[derive(ClockedBlock)]
pub struct Dispatcher {
    pub clock: Clocking,
    pub beat: Beat,
    pub word: Wire,
    pub header: Wire,
    /// With `beat`: it is the first of its term.
    pub starts_term: Flag,
    pub writes: Writes,
    /// A [`Seat`] for each subcarrier.
    seats: Rom,
    seat: Register<i64>,
    word_valid: Register<bool>,
    band_done: Register<bool>,
    symbol_done: Register<bool>,
    each_symbol: Clocking,
    band_lane: Counter,
    band_slot: Counter,
    bank: Counter,
    fields: Seat,
    band_slot_bits: Constant,
}

impl Dispatcher {
    pub fn new(plan: &Plan) -> Self {
        let (schedule, rows, map) = (plan.schedule(), plan.rows(), plan.memory_map());
        let fields = Seat::new(plan);
        let mut seats = Vec::new();
        for (subcarriers, &(lane, slot)) in rows.terms.iter().zip(&map.seats) {
            seats.extend(subcarriers.clone().map(|index| {
                (index == subcarriers.start) << fields.starts_term
                    | (index + 1 == subcarriers.end) << fields.ends_term
                    | (lane as i64) << fields.lane
                    | (slot as i64) << fields.slot
            }));
        }
        Self {
            clock: Clocking::input(),
            beat: Beat::new(plan.spec(), Direction::In),
            word: Wire::input(TermWord::new(plan).format()),
            header: Wire::input(Header::new(plan).format()),
            starts_term: Flag::output(),
            writes: Writes::new(plan, Direction::Out),
            seats: Rom::new(fields.format(), seats),
            seat: Register::data(fields.format()),
            word_valid: Register::control(BIT),
            band_done: Register::control(BIT),
            symbol_done: Register::control(BIT),
            each_symbol: Clocking::local(),
            band_lane: Counter::new(schedule.band_lanes),
            band_slot: Counter::new(schedule.band_slots),
            bank: Counter::new(schedule.banks),
            fields,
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
        self.starts_term.next = (self.seats.data.val() >> self.fields.starts_term).any();
        self.word_valid.d.next =
            self.beat.valid.val() & (self.seats.data.val() >> self.fields.ends_term).any();
        self.seat.d.next = self.seats.data.val();
        self.band_done.d.next = self.beat.valid.val() & self.beat.last_of_band.val();
        self.symbol_done.d.next = self.beat.last_of_symbol.val();

        self.band_lane.advance.next = self.band_done.q.val();
        self.band_slot.advance.next = self.band_done.q.val() & self.band_lane.last.val();
        self.bank.advance.next = self.symbol_done.q.val();
        self.writes.word_valid.next = self.word_valid.q.val();
        self.writes.word.next = self.word.val();
        self.writes.term_lane.next = self.seat.q.val() >> self.fields.lane;
        self.writes.term_slot.next = self.seat.q.val() >> self.fields.slot;
        self.writes.header_valid.next = self.band_done.q.val();
        self.writes.header.next = self.header.val();
        self.writes.band_lane.next = self.band_lane.value.val();
        self.writes.band_address.next =
            (self.bank.value.val() << self.band_slot_bits.val()) | self.band_slot.value.val();
    }
}
