//! A sub-band's position, phase and gain as its [`Header`].
//!
//! `header` is valid from one clock after the sub-band's first beat until one clock after its last,
//! and later by the clocks that scaling takes.

use lutwave_spec::Addressing;

use super::buses::Header;
use super::scaler::Scaler;
use crate::blocks::general::{Lookup, ModularAdder};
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
    position_scaler: Scaler,
    phase_scaler: Scaler,
    /// These wait for the scalers.
    starts_band: Register<bool>,
    follows: Register<bool>,
    misplaced: Register<bool>,
    format: Register<i64>,
    late_gain: Register<i64>,
    base_steps: Lookup,
    pitches: Lookup,
    adder: ModularAdder,
    step: Register<i64>,
    origin: Register<i64>,
    gain: Register<i64>,
    fields: Header,
    wraps_by_itself: Choice,
    contiguous: Choice,
}

impl HeaderEncoder {
    pub fn new(plan: &Plan) -> Self {
        let (spec, turn, fields) = (plan.spec(), plan.phases().turn, Header::new(plan));
        let ([of_position, of_phase], wait) = (
            plan.tables().scales(spec),
            plan.tables().scaling_clocks(spec),
        );
        let payload = Payload::new(spec, Direction::In);
        let formats = spec.formats().iter().zip(plan.formats());
        let late_flag = || Register::data(BIT).stages(wait);
        Self {
            clock: Clocking::input(),
            beat: Beat::new(spec, Direction::In),
            header: Wire::output(fields.format()),
            position_scaler: Scaler::new(turn, &of_position, wait),
            phase_scaler: Scaler::new(turn, &of_phase, wait),
            starts_band: late_flag(),
            follows: late_flag(),
            misplaced: late_flag(),
            format: Register::data(payload.format.format()).stages(wait),
            payload,
            late_gain: Register::data(fields.gain.format()).stages(wait),
            base_steps: Lookup::new(plan.formats().iter().map(|format| format.base_step)),
            pitches: Lookup::new(
                formats.map(|(format, plan)| format.subband_pitch() * plan.bin_step % turn),
            ),
            adder: ModularAdder::sum(turn),
            step: Register::data(fields.step.format()).gated(),
            origin: Register::data(fields.origin.format()).gated(),
            gain: Register::data(fields.gain.format()).gated(),
            fields,
            wraps_by_itself: Choice::new(turn.is_power_of_two()),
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
        clock!(
            self,
            clock,
            position_scaler,
            phase_scaler,
            starts_band,
            follows,
            misplaced
        );
        clock!(self, clock, format, late_gain, step, origin, gain);
        self.position_scaler.value.next = self.payload.bin.val();
        self.position_scaler.choice.next = self.payload.format.val();
        self.phase_scaler.value.next = self.payload.phase.val();
        self.phase_scaler.choice.next = 0;
        self.starts_band.d.next = self.beat.valid.val() & self.beat.first_of_band.val();
        self.follows.d.next = !self.beat.in_first_band.val();
        self.misplaced.d.next = self.payload.misplaced.val();
        self.format.d.next = self.payload.format.val();
        self.late_gain.d.next = self.payload.gain.val();

        self.base_steps.index.next = self.format.q.val();
        self.pitches.index.next = self.format.q.val();
        if !self.contiguous.val() {
            self.adder.a.next = self.position_scaler.scaled.val();
            self.adder.b.next = self.base_steps.value.val();
        } else if !self.follows.q.val() {
            self.adder.a.next = self.position_scaler.scaled.val();
            self.adder.b.next = self.base_steps.value.val();
        } else {
            self.adder.a.next = self.step.q.val();
            self.adder.b.next = self.pitches.value.val();
        }
        self.step.load.next = self.starts_band.q.val();
        if self.wraps_by_itself.val() {
            self.step.d.next = self.adder.result.val();
        } else if self.misplaced.q.val() {
            // The sub-band is muted, but its phase must still stay inside LUT2.
            self.step.d.next = 0;
        } else {
            self.step.d.next = self.adder.result.val();
        }
        self.origin.load.next = self.starts_band.q.val();
        self.origin.d.next = self.phase_scaler.scaled.val();
        self.gain.load.next = self.starts_band.q.val();
        self.gain.d.next = self.late_gain.q.val();
        self.header.next = (self.step.q.val() << self.fields.step)
            | (self.origin.q.val() << self.fields.origin)
            | (self.gain.q.val() << self.fields.gain);
    }
}
