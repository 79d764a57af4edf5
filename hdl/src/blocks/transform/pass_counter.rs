//! Starts each pass, and counts its positions. After a reset it first sweeps once through them.
//!
//! Single passes follow each other with no gap. Of several, each waits until the one before is back.

use super::position::{Pass, Position};
use crate::bits::index_bits;
use crate::blocks::general::Counter;
use crate::kit::*;
use crate::plan::Transform;

/// Counts the positions of each pass and the passes of each symbol.
#[derive(ClockedBlock)]
pub struct PassCounter {
    pub clock: Clocking,
    pub symbol_waits: Flag,
    pub takes_symbol: Flag,
    /// The pass's last value is on its way into the work RAM.
    pub returned: Flag,
    pub pass: Pass,
    pub position: Position,
    pub sweeping: Flag,
    pub last: Flag,
    starts: Flag,
    is_sweeping: Register<bool>,
    is_reading: Register<bool>,
    is_busy: Register<bool>,
    positions: Counter,
    passes: Counter,
    is_one_pass: Choice,
}

impl PassCounter {
    pub fn new(plan: &Transform) -> Self {
        let passes = plan.architecture().passes;
        Self {
            clock: Clocking::input(),
            symbol_waits: Flag::input(),
            takes_symbol: Flag::output(),
            returned: Flag::input(),
            pass: Pass::new(passes, Direction::Out),
            position: Position::new(index_bits(plan.size()), Direction::Out),
            sweeping: Flag::output(),
            last: Flag::output(),
            starts: Flag::local(),
            is_sweeping: Register::data(BIT).reset_to(true),
            is_reading: Register::control(BIT),
            is_busy: Register::control(BIT),
            positions: Counter::new(plan.size()),
            passes: Counter::new(passes),
            is_one_pass: Choice::new(passes == 1),
        }
    }
}

impl Logic for PassCounter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self,
            clock,
            is_sweeping,
            is_reading,
            is_busy,
            positions,
            passes
        );
        self.last.next = self.positions.last.val();
        if self.is_one_pass.val() {
            self.starts.next =
                self.symbol_waits.val() & (self.last.val() | !self.is_reading.q.val());
        } else {
            self.starts.next =
                !self.is_busy.q.val() & (self.symbol_waits.val() | !self.passes.first.val());
        }
        self.takes_symbol.next = self.starts.val() & self.passes.first.val();
        self.is_sweeping.d.next = self.is_sweeping.q.val() & !self.last.val();
        self.is_reading.d.next = self.starts.val() | (self.is_reading.q.val() & !self.last.val());
        self.is_busy.d.next = self.starts.val() | (self.is_busy.q.val() & !self.returned.val());
        self.positions.advance.next = self.is_sweeping.q.val() | self.is_reading.q.val();
        self.passes.advance.next = self.returned.val();

        self.sweeping.next = self.is_sweeping.q.val();
        self.position.valid.next = self.is_reading.q.val();
        self.position.count.next = self.positions.value.val();
        self.pass.number.next = self.passes.value.val();
        self.pass.first.next = self.passes.first.val();
        self.pass.last.next = self.passes.last.val();
    }
}
