//! Drops the low bits of a complex value: to the nearest in one clock, with halves going up, or
//! downwards in none. The rounded value must fit the bits that are left.

use super::complex_adder::LONGEST_CHAIN;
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
    /// Where both rails share a carry chain: each one's first dropped bit, below its other bits.
    carries: [BitField; 2],
    kept: [BitField; 2],
    shares_chain: Choice,
    halves: Optional<Wire>,
    both: Optional<Wire>,
    half_bit: Constant,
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
            carries: Default::default(),
            kept: Default::default(),
            shares_chain: Choice::new(false),
            halves: None.into(),
            both: None.into(),
            half_bit: Constant::new(drop.saturating_sub(1)),
        }
    }

    /// Rounds both rails in one carry chain if they are short, which saves six LUTs on an ECP5.
    pub fn in_one_chain(self) -> Self {
        let bits = self.rounded[0].format().bits;
        if self.latency() == 0 || 2 * (bits + 1) > LONGEST_CHAIN {
            return self;
        }
        let first = BitField::default().then(1);
        let second = first.then(bits).then(1);
        let chain = || Some(Wire::local(signed(second.then(bits).end()))).into();
        Self {
            carries: [first, second],
            kept: [first.then(bits), second.then(bits)],
            shares_chain: Choice::new(true),
            halves: chain(),
            both: chain(),
            ..self
        }
    }

    pub fn latency(&self) -> usize {
        usize::from(self.half.val() > 0)
    }
}

impl Logic for Rounder {
    #[hdl_gen]
    fn update(&mut self) {
        if self.shares_chain.val() {
            self.halves.next = ((self.exact[0].val() >> self.half_bit.val()) << self.carries[0])
                | ((self.exact[1].val() >> self.half_bit.val()) << self.carries[1]);
            self.both.next = self.halves.val()
                + (self.halves.val()
                    | ((self.exact[0].val() >> self.drop.val()) << self.kept[0])
                    | ((self.exact[1].val() >> self.drop.val()) << self.kept[1]));
        }
        for rail in 0..2 {
            clock!(self, clock, raised[rail]);
            if self.shares_chain.val() {
                self.raised[rail].d.next = (self.both.val() >> self.kept[rail]) << self.drop.val();
            } else {
                self.raised[rail].d.next = self.exact[rail].val() + self.half.val();
            }
            self.rounded[rail].next = self.raised[rail].q.val() >> self.drop.val();
        }
    }
}
