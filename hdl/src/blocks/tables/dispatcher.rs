//! Sends each word and header to its lane, slot and bank. `writes` are one clock behind `beat`, and
//! wait besides for the header to be scaled. `commit` comes one clock before a symbol's last.

use super::buses::{Header, TermWord, Writes};
use crate::bits::index_bits;
use crate::blocks::general::Counter;
use crate::blocks::input::Beat;
use crate::kit::*;
use crate::plan::{FormatPlan, Plan};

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
    pub commit: Flag,
    /// A [`Seat`] for each subcarrier, and for each format unless one list serves all.
    seats: Rom,
    seat: Register<i64>,
    late_word: Register<i64>,
    late_commit: Register<bool>,
    word_valid: Register<bool>,
    band_done: Register<bool>,
    symbol_done: Register<bool>,
    each_symbol: Clocking,
    band_lane: Counter,
    band_slot: Counter,
    bank: Counter,
    fields: Seat,
    bank_bits: Constant,
    format_field: BitField,
}

impl Dispatcher {
    pub fn new(plan: &Plan) -> Self {
        let (schedule, fields) = (plan.schedule(), Seat::new(plan));
        let wait = plan.tables().scaling_clocks(plan.spec());
        let list = |(format, seats): (&FormatPlan, &Vec<(usize, usize)>)| {
            let terms = format.rows.terms.iter().zip(seats);
            let seats = terms.flat_map(|(subcarriers, &(lane, slot))| {
                subcarriers.clone().map(move |index| {
                    (index == subcarriers.start) << fields.starts_term
                        | (index + 1 == subcarriers.end) << fields.ends_term
                        | (lane as i64) << fields.lane
                        | (slot as i64) << fields.slot
                })
            });
            seats.collect::<Vec<_>>()
        };
        let lists: Vec<_> = plan
            .formats()
            .iter()
            .zip(&plan.memory_map().seats)
            .map(list)
            .collect();
        let subcarrier = BitField::default().then(index_bits(plan.spec().most_subcarriers()));
        let common = lists
            .iter()
            .find(|longest| lists.iter().all(|list| longest.starts_with(list)));
        let padded = |list: &Vec<i64>| {
            list.iter()
                .copied()
                .cycle()
                .take(1 << subcarrier.end())
                .collect::<Vec<_>>()
        };
        let seats = common
            .cloned()
            .unwrap_or_else(|| lists.iter().flat_map(padded).collect());
        Self {
            clock: Clocking::input(),
            beat: Beat::new(plan.spec(), Direction::In),
            word: Wire::input(TermWord::new(plan).format()),
            header: Wire::input(Header::new(plan).format()),
            starts_term: Flag::output(),
            writes: Writes::new(plan, Direction::Out),
            seats: Rom::new(fields.format(), seats),
            commit: Flag::output(),
            seat: Register::data(fields.format()).stages(1 + wait),
            late_word: Register::data(TermWord::new(plan).format()).stages(wait),
            late_commit: Register::control(BIT).stages(wait),
            word_valid: Register::control(BIT).stages(1 + wait),
            band_done: Register::control(BIT).stages(1 + wait),
            symbol_done: Register::control(BIT),
            each_symbol: Clocking::local(),
            band_lane: Counter::new(schedule.band_lanes),
            band_slot: Counter::new(schedule.band_slots),
            bank: Counter::new(schedule.banks),
            fields,
            format_field: subcarrier.then(common.map_or(index_bits(lists.len()), |_| 0)),
            bank_bits: Constant::new(index_bits(schedule.banks)),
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
        clock!(self, clock, late_word, late_commit);
        clock!(self, each_symbol, band_lane, band_slot);
        self.seats.address.next = self.beat.coming_subcarrier.val()
            | (self.beat.coming_format.val() << self.format_field);
        self.starts_term.next = (self.seats.data.val() >> self.fields.starts_term).any();
        self.word_valid.d.next =
            self.beat.valid.val() & (self.seats.data.val() >> self.fields.ends_term).any();
        self.seat.d.next = self.seats.data.val();
        self.band_done.d.next = self.beat.valid.val() & self.beat.last_of_band.val();
        self.late_word.d.next = self.word.val();
        self.late_commit.d.next = self.beat.last_of_symbol.val();
        self.commit.next = self.late_commit.q.val();
        self.symbol_done.d.next = self.commit.val();

        self.band_lane.advance.next = self.band_done.q.val();
        self.band_slot.advance.next = self.band_done.q.val() & self.band_lane.last.val();
        self.bank.advance.next = self.symbol_done.q.val();
        self.writes.word_valid.next = self.word_valid.q.val();
        self.writes.word.next = self.late_word.q.val();
        self.writes.term_lane.next = self.seat.q.val() >> self.fields.lane;
        self.writes.term_slot.next = self.seat.q.val() >> self.fields.slot;
        self.writes.header_valid.next = self.band_done.q.val();
        self.writes.header.next = self.header.val();
        self.writes.band_lane.next = self.band_lane.value.val();
        self.writes.band_address.next =
            (self.band_slot.value.val() << self.bank_bits.val()) | self.bank.value.val();
    }
}
