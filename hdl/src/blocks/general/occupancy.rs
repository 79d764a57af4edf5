//! Counts a few things up and down in a thermometer code, so that its flags need no decoding.

use crate::kit::*;

/// Counts how many places of a small buffer are taken.
#[derive(ClockedBlock)]
pub struct Occupancy {
    pub clock: Clocking,
    pub up: Flag,
    pub down: Flag,
    pub any: Flag,
    /// The count reaches the capacity at the coming clock, or stays there.
    pub will_be_full: Flag,
    level: Register<i64>,
    top: Constant,
}

impl Occupancy {
    pub fn new(capacity: usize) -> Self {
        Self {
            clock: Clocking::input(),
            up: Flag::input(),
            down: Flag::input(),
            any: Flag::output(),
            will_be_full: Flag::output(),
            level: Register::control(unsigned(capacity as u32)),
            top: Constant::new(capacity - 1),
        }
    }
}

impl Logic for Occupancy {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, level);
        if self.up.val() == self.down.val() {
            self.level.d.next = self.level.q.val();
        } else if self.up.val() {
            self.level.d.next = (self.level.q.val() << 1) | 1;
        } else {
            self.level.d.next = self.level.q.val() >> 1;
        }
        self.any.next = self.level.q.val().get_bit(0);
        self.will_be_full.next = self.level.d.val().get_bit(self.top.val());
    }
}
