//! One pulse for each bit of the UART, from a phase accumulator, so that any clock will do.
//!
//! The phase starts from zero and the pulse marks its half-way point. A start value with ones in
//! it would mix sets with resets, which breaks an iCE40's carry chain into slow pieces.

use super::protocol::BAUD;
use crate::kit::*;

const PHASE_BITS: u32 = 16;

/// Gives one pulse for each bit of the UART.
#[derive(LogicBlock)]
pub(super) struct BaudTimer {
    pub clock: Clocking,
    /// The first pulse comes half a bit after this rises.
    pub run: Flag,
    pub pulse: Flag,
    step: Constant,
    top_bit: Constant,
    phase: Register<i64>,
    was_past_half: Register<bool>,
}

impl BaudTimer {
    pub fn new(clock_hz: f64) -> Self {
        let step = f64::from(BAUD) / clock_hz * f64::from(1 << PHASE_BITS);
        Self {
            clock: Clocking::input(),
            run: Flag::input(),
            pulse: Flag::output(),
            step: Constant::new(step.round() as i64),
            top_bit: Constant::new(PHASE_BITS - 1),
            phase: Register::control(unsigned(PHASE_BITS)),
            was_past_half: Register::control(BIT),
        }
    }
}

impl Logic for BaudTimer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, phase, was_past_half);
        self.phase.d.next = 0;
        if self.run.val() {
            self.phase.d.next = self.phase.q.val() + self.step.val();
        }
        self.was_past_half.d.next = self.phase.q.val().get_bit(self.top_bit.val());
        self.pulse.next = self.was_past_half.d.val() & !self.was_past_half.q.val();
    }
}
