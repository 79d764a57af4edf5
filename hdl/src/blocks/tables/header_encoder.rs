//! A sub-band's position and gain as its [`Header`].
//!
//! `header` is valid from one clock after the sub-band's first beat until one clock after its last.

use lutwave_spec::Addressing;

use super::buses::Header;
use crate::blocks::general::ModularAdder;
use crate::blocks::input::{Beat, Payload};
use crate::kit::*;
use crate::plan::Plan;

/// Works out the phase step that moves the prototype to a sub-band's position.
#[derive(ClockedBlock)]
pub struct HeaderEncoder {
    pub clock: Clocking,
    pub beat: Beat,
    pub payload: Payload,
    pub header: Wire,
    adder: ModularAdder,
    step: Register<i64>,
    gain: Register<i64>,
    fields: Header,
    base_step: Constant,
    pitch: Constant,
    wraps_by_itself: Choice,
    contiguous: Choice,
}

impl HeaderEncoder {
    pub fn new(plan: &Plan) -> Self {
        let (spec, phases, fields) = (plan.spec(), plan.phases(), Header::new(plan));
        Self {
            clock: Clocking::input(),
            beat: Beat::new(spec, Direction::In),
            payload: Payload::new(spec, Direction::In),
            header: Wire::output(fields.format()),
            adder: ModularAdder::sum(phases.turn),
            step: Register::data(fields.step.format()).gated(),
            gain: Register::data(fields.gain.format()).gated(),
            fields,
            base_step: Constant::new(phases.base_step),
            pitch: Constant::new(2 * spec.waveform().subband_pitch() % phases.turn),
            wraps_by_itself: Choice::new(phases.turn.is_power_of_two()),
            contiguous: Choice::new(spec.core().addressing == Addressing::Contiguous),
        }
    }
}

#[expect(
    clippy::if_same_then_else,
    reason = "a choice must stand alone in its test"
)]
impl Logic for HeaderEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, step, gain);
        if !self.contiguous.val() {
            self.adder.a.next = self.payload.bin.val() << 1;
            self.adder.b.next = self.base_step.val();
        } else if self.beat.in_first_band.val() {
            self.adder.a.next = self.payload.bin.val() << 1;
            self.adder.b.next = self.base_step.val();
        } else {
            self.adder.a.next = self.step.q.val();
            self.adder.b.next = self.pitch.val();
        }
        self.step.load.next = self.beat.valid.val() & self.beat.first_of_band.val();
        if self.wraps_by_itself.val() {
            self.step.d.next = self.adder.result.val();
        } else if self.payload.misplaced.val() {
            // The sub-band is muted, but its phase must still stay inside LUT2.
            self.step.d.next = 0;
        } else {
            self.step.d.next = self.adder.result.val();
        }
        self.gain.load.next = self.step.load.val();
        self.gain.d.next = self.payload.gain.val();
        self.header.next =
            (self.step.q.val() << self.fields.step) | (self.gain.q.val() << self.fields.gain);
    }
}
