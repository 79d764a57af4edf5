//! Counts 0 to `count` − 1 and round again. `first` and `last` come straight from registers.

use crate::bits::index_bits;
use crate::kit::*;

/// Counts up and wraps.
#[derive(ClockedBlock)]
pub struct Counter {
    pub clock: Clocking,
    pub advance: Flag,
    pub value: Wire,
    pub first: Flag,
    pub last: Flag,
    count: Register<i64>,
    started: Register<bool>,
    at_last: Register<bool>,
    before_last: Constant,
    counts: Choice,
    wraps_by_itself: Choice,
}

impl Counter {
    pub fn new(count: usize) -> Self {
        let format = unsigned(index_bits(count));
        Self {
            clock: Clocking::input(),
            advance: Flag::input(),
            value: Wire::output(format),
            first: Flag::output(),
            last: Flag::output(),
            count: Register::control(format).gated(),
            started: Register::control(BIT).gated(),
            at_last: Register::control(BIT).gated(),
            before_last: Constant::new(count.saturating_sub(2)),
            counts: Choice::new(count > 1),
            wraps_by_itself: Choice::new(count.is_power_of_two()),
        }
    }
}

impl Logic for Counter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, count, started, at_last);
        self.count.load.next = self.advance.val();
        self.started.load.next = self.advance.val();
        self.at_last.load.next = self.advance.val();
        self.started.d.next = !self.at_last.q.val();
        self.at_last.d.next = self.count.q.val() == self.before_last.val();
        if self.wraps_by_itself.val() {
            self.count.d.next = self.count.q.val() + 1;
        } else if self.at_last.q.val() {
            self.count.d.next = 0;
        } else {
            self.count.d.next = self.count.q.val() + 1;
        }
        if self.counts.val() {
            self.value.next = self.count.q.val();
            self.first.next = !self.started.q.val();
            self.last.next = self.at_last.q.val();
        } else {
            self.value.next = 0;
            self.first.next = true;
            self.last.next = true;
        }
    }
}
