//! Bytes onto the line, with no gap between them.

use super::baud_timer::BaudTimer;
use crate::kit::*;

/// Puts bytes on the line.
#[derive(LogicBlock)]
pub(super) struct UartSender {
    pub clock: Clocking,
    pub idle: Flag,
    /// Takes `octet`. Only while `idle`.
    pub send: Flag,
    pub octet: Wire,
    pub line: Flag,
    timer: BaudTimer,
    /// The bits still to go. The stop bit is the last, so zero means none.
    frame: Register<i64>,
    /// Inverted, so that the line is high from power-up.
    low: Register<bool>,
}

impl UartSender {
    pub fn new(clock_hz: f64) -> Self {
        Self {
            clock: Clocking::input(),
            idle: Flag::output(),
            send: Flag::input(),
            octet: Wire::input(unsigned(8)),
            line: Flag::output(),
            timer: BaudTimer::new(clock_hz),
            frame: Register::control(unsigned(10)).gated(),
            low: Register::control(BIT).gated(),
        }
    }
}

impl Logic for UartSender {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, timer, frame, low);
        self.timer.run.next = true;
        self.idle.next = self.frame.q.val() == 0;
        self.frame.load.next = self.send.val() | self.timer.pulse.val();
        self.frame.d.next = self.frame.q.val() >> 1;
        if self.send.val() {
            self.frame.d.next = 512 | (self.octet.val() << 1);
        }
        self.low.load.next = self.timer.pulse.val();
        self.low.d.next = !self.idle.val() & !self.frame.q.val().get_bit(0);
        self.line.next = !self.low.q.val();
    }
}
