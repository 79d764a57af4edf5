//! The input handshake. It turns any stream of beats into symbols of exactly B sub-bands of Q beats.
//!
//! After an early `tlast` it pads the symbol with muted beats, one a clock. Past the B-th sub-band it
//! drops beats up to the next `tlast`. `beat` is one clock behind the port.

use super::{Counter, Tally};
use crate::bits::index_bits;
use crate::kit::*;
use crate::plan::Plan;
use lutwave_golden::Addressing;

/// The place of a beat in its symbol.
#[derive(Clone, LogicInterface)]
pub struct Beat {
    pub valid: Flag,
    /// It came from the port, and is neither muted nor dropped.
    pub active: Flag,
    /// Its subcarrier, one clock early.
    pub coming_subcarrier: Wire,
    pub first_of_band: Flag,
    pub last_of_band: Flag,
    pub in_first_band: Flag,
    /// High only with `valid`.
    pub last_of_symbol: Flag,
    /// The port's `tdata` is being taken, one clock before `valid`.
    pub taking: Flag,
    /// The beat being taken is the first of its sub-band.
    pub taking_header: Flag,
    /// The beat being taken has a position that counts.
    pub taking_position: Flag,
}

impl Beat {
    pub fn new(plan: &Plan, direction: Direction) -> Self {
        let flag = || Flag::new(direction, BIT);
        Self {
            valid: flag(),
            active: flag(),
            coming_subcarrier: Wire::new(
                direction,
                unsigned(index_bits(plan.spec().waveform().subcarriers)),
            ),
            first_of_band: flag(),
            last_of_band: flag(),
            in_first_band: flag(),
            last_of_symbol: flag(),
            taking: flag(),
            taking_header: flag(),
            taking_position: flag(),
        }
    }
}

#[derive(ClockedBlock)]
pub struct Intake {
    pub clock: Clocking,
    pub tvalid: Flag,
    pub tlast: Flag,
    pub mute: Flag,
    pub tready: Flag,
    /// The position that was last taken is out of range.
    pub misplaced: Flag,
    pub vacated: Flag,
    pub beat: Beat,
    pub bad_input: Flag,
    ready: Register<bool>,
    padding: Register<bool>,
    dropping: Register<bool>,
    subcarrier: Counter,
    subband: Counter,
    filled: Tally,
    take: Flag,
    step: Flag,
    at_end: Flag,

    stepped: Register<bool>,
    completed: Register<bool>,
    took: Register<bool>,
    took_last: Register<bool>,
    unmuted: Register<bool>,
    was_first: Register<bool>,
    was_last: Register<bool>,
    was_first_band: Register<bool>,
    wrong_length: Register<bool>,
    saw_misplaced: Register<bool>,
    alarm: Register<bool>,
    contiguous: Choice,
}

impl Intake {
    /// Clocks from the port to `beat`.
    pub const LATENCY: usize = 1;

    pub fn new(plan: &Plan) -> Self {
        let (control, data) = (|| Register::control(BIT), || Register::data(BIT));
        Self {
            clock: Clocking::input(),
            tvalid: Flag::input(),
            tlast: Flag::input(),
            mute: Flag::input(),
            tready: Flag::output(),
            misplaced: Flag::input(),
            vacated: Flag::input(),
            beat: Beat::new(plan, Direction::Out),
            bad_input: Flag::output(),
            ready: control(),
            padding: control(),
            dropping: control(),
            subcarrier: Counter::new(plan.spec().waveform().subcarriers),
            subband: Counter::new(plan.spec().core().max_subbands),
            filled: Tally::new(plan.schedule().buffer_capacity()),
            take: Flag::local(),
            step: Flag::local(),
            at_end: Flag::local(),
            stepped: control(),
            completed: control(),
            took: control(),
            took_last: control(),
            unmuted: data(),
            was_first: data(),
            was_last: data(),
            was_first_band: data(),
            wrong_length: data(),
            saw_misplaced: control(),
            alarm: control(),
            contiguous: Choice::new(plan.spec().core().addressing == Addressing::Contiguous),
        }
    }
}

impl Logic for Intake {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self, clock, ready, padding, dropping, subcarrier, subband, filled, stepped, completed,
            took, took_last
        );
        clock!(
            self,
            clock,
            unmuted,
            was_first,
            was_last,
            was_first_band,
            wrong_length,
            saw_misplaced,
            alarm
        );
        self.take.next = self.tvalid.val() & self.ready.q.val() & !self.dropping.q.val();
        self.step.next = self.take.val() | self.padding.q.val();
        self.at_end.next = self.subcarrier.last.val() & self.subband.last.val();
        self.subcarrier.advance.next = self.step.val();
        self.subband.advance.next = self.step.val() & self.subcarrier.last.val();
        self.filled.up.next = self.step.val() & self.at_end.val();
        self.filled.down.next = self.vacated.val();

        self.took_last.d.next = self.tvalid.val() & self.ready.q.val() & self.tlast.val();
        self.padding.d.next =
            !self.at_end.val() & (self.padding.q.val() | (self.take.val() & self.tlast.val()));
        self.dropping.d.next = !self.took_last.d.val()
            & (self.dropping.q.val() | (self.take.val() & self.at_end.val()));
        self.ready.d.next =
            self.dropping.d.val() | (!self.padding.d.val() & !self.filled.will_be_full.val());
        self.tready.next = self.ready.q.val();

        self.stepped.d.next = self.step.val();
        self.completed.d.next = self.filled.up.val();
        self.took.d.next = self.take.val();
        self.unmuted.d.next = self.take.val() & !self.mute.val();
        self.was_first.d.next = self.subcarrier.first.val();
        self.was_last.d.next = self.subcarrier.last.val();
        self.was_first_band.d.next = self.subband.first.val();
        self.beat.valid.next = self.stepped.q.val();
        self.beat.active.next = self.unmuted.q.val() & !self.misplaced.val();
        self.beat.coming_subcarrier.next = self.subcarrier.value.val();
        self.beat.first_of_band.next = self.was_first.q.val();
        self.beat.last_of_band.next = self.was_last.q.val();
        self.beat.in_first_band.next = self.was_first_band.q.val();
        self.beat.last_of_symbol.next = self.completed.q.val();
        self.beat.taking.next = self.take.val();
        self.beat.taking_header.next = self.take.val() & self.subcarrier.first.val();
        if self.contiguous.val() {
            self.beat.taking_position.next =
                self.beat.taking_header.val() & self.subband.first.val();
            self.wrong_length.d.next = self.dropping.q.val();
        } else {
            self.beat.taking_position.next = self.beat.taking_header.val();
            self.wrong_length.d.next = self.dropping.q.val() | !self.subcarrier.last.val();
        }

        self.saw_misplaced.d.next = !self.took_last.q.val()
            & (self.saw_misplaced.q.val() | (self.took.q.val() & self.misplaced.val()));
        self.alarm.d.next = self.took_last.q.val()
            & (self.wrong_length.q.val() | self.saw_misplaced.q.val() | self.misplaced.val());
        self.bad_input.next = self.alarm.q.val();
    }
}
