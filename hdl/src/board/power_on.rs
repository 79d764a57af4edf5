//! The board's reset: held from power-up, and for a while after the PLL or the button lets go.

use crate::blocks::general::Counter;
use crate::kit::*;

/// An iCE40's block RAM can read as zero for some microseconds after configuration.
const HOLD_SECONDS: f64 = 20e-6;

/// Holds the reset until the clock has been steady for a while.
#[derive(LogicBlock)]
pub(super) struct PowerOn {
    pub tick: Flag,
    /// Need not be synchronous.
    pub steady: Flag,
    pub reset: Flag,
    clock: Clocking,
    synchronised: Register<bool>,
    hold: Counter,
    running: Register<bool>,
}

impl PowerOn {
    pub fn new(clock_hz: f64) -> Self {
        Self {
            tick: Flag::input(),
            steady: Flag::input(),
            reset: Flag::output(),
            clock: Clocking::local(),
            synchronised: Register::control(BIT).stages(2),
            hold: Counter::new((clock_hz * HOLD_SECONDS).ceil() as usize),
            running: Register::control(BIT),
        }
    }
}

impl Logic for PowerOn {
    #[hdl_gen]
    fn update(&mut self) {
        self.synchronised.clock.tick.next = self.tick.val();
        self.synchronised.clock.reset.next = false;
        self.synchronised.clock.enable.next = true;
        self.synchronised.d.next = self.steady.val();

        self.clock.tick.next = self.tick.val();
        self.clock.reset.next = !self.synchronised.q.val();
        self.clock.enable.next = true;
        clock!(self, clock, hold, running);
        self.hold.advance.next = !self.running.q.val();
        self.running.d.next = self.running.q.val() | self.hold.last.val();
        self.reset.next = !self.running.q.val();
    }
}
