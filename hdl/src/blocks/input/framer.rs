//! The input handshake. It turns any stream of beats into symbols of exactly B sub-bands of Q beats.
//!
//! After an early `tlast` it pads the symbol with muted beats, one a clock. Past the B-th sub-band it
//! drops beats up to the next `tlast`. `beat` is one clock behind the port.

use lutwave_spec::{Addressing, Spec, port};

use super::beat::{Beat, format_number};
use super::subcarrier_counter::SubcarrierCounter;
use crate::blocks::general::Counter;
use crate::kit::*;

/// Counts beats into sub-bands and symbols, and pads or trims each symbol to its full size.
#[derive(ClockedBlock)]
pub struct Framer {
    pub clock: Clocking,
    pub tvalid: Flag,
    pub tlast: Flag,
    pub mute: Flag,
    pub tready: Flag,
    /// The position, the phase or the format that was last taken is out of range.
    pub misplaced: Flag,
    /// The port's format field, and the legal format of the coming beat.
    pub offered_format: Wire,
    pub coming_format: Wire,
    /// The coming beat is a symbol's first.
    pub at_symbol_start: Flag,
    /// See the input stage for these two.
    pub filling: Flag,
    pub has_room: Flag,
    /// The port's word is being taken, one clock before its `beat`.
    pub taking: Flag,
    /// It is the first of its sub-band.
    pub taking_header: Flag,
    /// It has a position that counts.
    pub taking_position: Flag,
    pub beat: Beat,
    pub bad_input: Flag,
    ready: Register<bool>,
    padding: Register<bool>,
    dropping: Register<bool>,
    subcarrier: Optional<Counter>,
    varying_subcarrier: Optional<SubcarrierCounter>,
    at_band_start: Flag,
    at_band_end: Flag,
    subband: Counter,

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

impl Framer {
    pub fn new(spec: &Spec) -> Self {
        let most = spec.most_subcarriers();
        let varies = spec
            .formats()
            .iter()
            .any(|format| format.waveform().subcarriers != most);
        let (control, data) = (|| Register::control(BIT), || Register::data(BIT));
        Self {
            clock: Clocking::input(),
            tvalid: Flag::input(),
            tlast: Flag::input(),
            mute: Flag::input(),
            tready: Flag::output(),
            misplaced: Flag::input(),
            offered_format: Wire::input(BitField::from(port::FORMAT).format()),
            coming_format: Wire::input(format_number(spec)),
            at_symbol_start: Flag::output(),
            filling: Flag::output(),
            has_room: Flag::input(),
            taking: Flag::output(),
            taking_header: Flag::output(),
            taking_position: Flag::output(),
            beat: Beat::new(spec, Direction::Out),
            bad_input: Flag::output(),
            ready: control(),
            padding: control(),
            dropping: control(),
            subcarrier: Optional::when(!varies, || Counter::new(most)),
            varying_subcarrier: Optional::when(varies, || SubcarrierCounter::new(spec)),
            at_band_start: Flag::local(),
            at_band_end: Flag::local(),
            subband: Counter::new(spec.core().max_subbands),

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
            contiguous: Choice::new(spec.core().addressing == Addressing::Contiguous),
        }
    }
}

impl Logic for Framer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self, clock, ready, padding, dropping, subband, stepped, completed, took, took_last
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
        self.taking.next = self.tvalid.val() & self.ready.q.val() & !self.dropping.q.val();
        self.step.next = self.taking.val() | self.padding.q.val();
        if self.subcarrier.present.val() {
            clock!(self, clock, subcarrier);
            self.subcarrier.advance.next = self.step.val();
            self.at_band_start.next = self.subcarrier.first.val();
            self.at_band_end.next = self.subcarrier.last.val();
            self.beat.coming_subcarrier.next = self.subcarrier.value.val();
        } else {
            clock!(self, clock, varying_subcarrier);
            self.varying_subcarrier.advance.next = self.step.val();
            self.varying_subcarrier.at_symbol_start.next =
                self.varying_subcarrier.first.val() & self.subband.first.val();
            self.varying_subcarrier.offered_format.next = self.offered_format.val();
            self.at_band_start.next = self.varying_subcarrier.first.val();
            self.at_band_end.next = self.varying_subcarrier.last.val();
            self.beat.coming_subcarrier.next = self.varying_subcarrier.value.val();
        }
        self.at_symbol_start.next = self.at_band_start.val() & self.subband.first.val();
        self.at_end.next = self.at_band_end.val() & self.subband.last.val();

        self.subband.advance.next = self.step.val() & self.at_band_end.val();
        self.filling.next = self.step.val() & self.at_end.val();

        self.took_last.d.next = self.tvalid.val() & self.ready.q.val() & self.tlast.val();
        self.padding.d.next =
            !self.at_end.val() & (self.padding.q.val() | (self.taking.val() & self.tlast.val()));
        self.dropping.d.next = !self.took_last.d.val()
            & (self.dropping.q.val() | (self.taking.val() & self.at_end.val()));
        self.ready.d.next = self.dropping.d.val() | (!self.padding.d.val() & self.has_room.val());
        self.tready.next = self.ready.q.val();

        self.stepped.d.next = self.step.val();
        self.completed.d.next = self.filling.val();
        self.took.d.next = self.taking.val();
        self.unmuted.d.next = self.taking.val() & !self.mute.val();
        self.was_first.d.next = self.at_band_start.val();
        self.was_last.d.next = self.at_band_end.val();
        self.was_first_band.d.next = self.subband.first.val();
        self.beat.valid.next = self.stepped.q.val();
        self.beat.active.next = self.unmuted.q.val() & !self.misplaced.val();
        self.beat.coming_format.next = self.coming_format.val();
        self.beat.first_of_band.next = self.was_first.q.val();
        self.beat.last_of_band.next = self.was_last.q.val();
        self.beat.in_first_band.next = self.was_first_band.q.val();
        self.beat.last_of_symbol.next = self.completed.q.val();

        self.taking_header.next = self.taking.val() & self.at_band_start.val();
        if self.contiguous.val() {
            self.taking_position.next = self.taking.val() & self.at_symbol_start.val();
            self.wrong_length.d.next = self.dropping.q.val();
        } else {
            self.taking_position.next = self.taking_header.val();
            self.wrong_length.d.next = self.dropping.q.val() | !self.at_band_end.val();
        }

        self.saw_misplaced.d.next = !self.took_last.q.val()
            & (self.saw_misplaced.q.val() | (self.took.q.val() & self.misplaced.val()));
        self.alarm.d.next = self.took_last.q.val()
            & (self.wrong_length.q.val() | self.saw_misplaced.q.val() | self.misplaced.val());
        self.bad_input.next = self.alarm.q.val();
    }
}
