//! One pulse for each bit of the UART, from a phase accumulator, so that any clock will do.

use super::protocol::BAUD;
use crate::kit::*;

const PHASE_BITS: u32 = 16;

/// From a start bit's edge until its first pulse is acted on, besides the accumulator's count.
const REACTION_CLOCKS: i64 = 2;

#[derive(LogicBlock)]
pub(super) struct BaudTimer {
    pub clock: Clocking,
    /// The first pulse comes half a bit after this rises.
    pub run: Flag,
    pub pulse: Flag,
    step: Constant,
    half_way: Constant,
    carry_bit: Constant,
    fraction: Wire,
    phase: Register<i64>,
}

impl BaudTimer {
    pub fn new(clock_hz: f64) -> Self {
        let turn = 1 << PHASE_BITS;
        let step = (f64::from(BAUD) / clock_hz * turn as f64).round() as i64;
        Self {
            clock: Clocking::input(),
            run: Flag::input(),
            pulse: Flag::output(),
            step: Constant::new(step),
            half_way: Constant::new(turn / 2 + REACTION_CLOCKS * step),
            carry_bit: Constant::new(PHASE_BITS),
            fraction: Wire::local(unsigned(PHASE_BITS)),
            phase: Register::control(unsigned(PHASE_BITS + 1)),
        }
    }
}

impl Logic for BaudTimer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, phase);
        self.fraction.next = self.phase.q.val();
        self.phase.d.next = self.half_way.val();
        if self.run.val() {
            self.phase.d.next = self.fraction.val() + self.step.val();
        }
        self.pulse.next = self.phase.q.val().get_bit(self.carry_bit.val());
    }
}
