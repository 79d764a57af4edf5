//! Bytes from the line, each bit read in its middle. A byte with no stop bit is dropped.

use super::baud_timer::BaudTimer;
use crate::kit::*;

/// Reads bytes from the line.
#[derive(LogicBlock)]
pub(super) struct UartReceiver {
    pub clock: Clocking,
    pub line: Flag,
    /// High for one clock. `octet` then holds for half a bit.
    pub valid: Flag,
    pub octet: Wire,
    level: Register<bool>,
    timer: BaudTimer,
    /// One-hot: the bit being read, from the start bit (0) to the stop bit (9).
    place: Register<i64>,
    busy: Register<bool>,
    shifted: Register<i64>,
    arrived: Register<bool>,
}

impl UartReceiver {
    pub fn new(clock_hz: f64) -> Self {
        Self {
            clock: Clocking::input(),
            line: Flag::input(),
            valid: Flag::output(),
            octet: Wire::output(unsigned(8)),
            level: Register::data(BIT).stages(2),
            timer: BaudTimer::new(clock_hz),
            place: Register::data(unsigned(10)),
            busy: Register::control(BIT),
            shifted: Register::data(unsigned(8)).gated(),
            arrived: Register::control(BIT),
        }
    }
}

impl Logic for UartReceiver {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, level, timer, place, busy, shifted, arrived);
        self.level.d.next = self.line.val();
        self.timer.run.next = self.busy.q.val() | !self.level.q.val();

        self.place.d.next = self.place.q.val();
        self.busy.d.next = self.busy.q.val();
        self.arrived.d.next = false;
        if !self.busy.q.val() {
            self.place.d.next = 1;
            self.busy.d.next = !self.level.q.val();
        } else if self.timer.pulse.val() {
            self.place.d.next = self.place.q.val() << 1;
            if self.place.q.val().get_bit(9) {
                self.busy.d.next = false;
                self.arrived.d.next = self.level.q.val();
            } else if self.place.q.val().get_bit(0) {
                // A start bit that has ended by now was a glitch.
                self.busy.d.next = !self.level.q.val();
            }
        }
        self.shifted.load.next = self.timer.pulse.val() & !self.place.q.val().get_bit(9);
        self.shifted.d.next = (self.shifted.q.val() >> 1) | (self.level.q.val().to_bits() << 7);
        self.valid.next = self.arrived.q.val();
        self.octet.next = self.shifted.q.val();
    }
}
