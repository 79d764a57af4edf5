//! Drops the low bits of a complex value: to the nearest in one clock, with halves going up, or
//! downwards in none. The rounded value must fit the bits that are left.

use crate::kit::*;

/// Drops the low bits of a complex value.
#[derive(ClockedBlock)]
pub struct Rounder {
    pub clock: Clocking,
    pub exact: [Wire; 2],
    pub rounded: [Wire; 2],
    raised: [Register<i64>; 2],
    half: Constant,
    drop: Constant,
}

impl Rounder {
    pub fn new(exact: WordFormat, drop: u32, to_nearest: bool) -> Self {
        let half = i64::from(to_nearest) << drop >> 1;
        Self {
            clock: Clocking::input(),
            exact: rails(|| Wire::input(exact)),
            rounded: rails(|| Wire::output(signed(exact.bits - drop))),
            raised: rails(|| Register::data(exact).stages(usize::from(half > 0))),
            half: Constant::new(half),
            drop: Constant::new(drop),
        }
    }

    pub fn latency(&self) -> usize {
        usize::from(self.half.val() > 0)
    }
}

impl Logic for Rounder {
    #[hdl_gen]
    fn update(&mut self) {
        for rail in 0..2 {
            clock!(self, clock, raised[rail]);
            self.raised[rail].d.next = self.exact[rail].val() + self.half.val();
            self.rounded[rail].next = self.raised[rail].q.val() >> self.drop.val();
        }
    }
}
