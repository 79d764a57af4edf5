//! `a` + `b` · 2^`shift` on both rails. Latency 1.
//!
//! Short rails share one carry chain, since on an ECP5 each chain costs four LUTs besides its bits. One
//! place between them stops the first rail's carry. Yosys would split the chain at zeros there, so both
//! operands have the last bit of `b`'s second rail in that place, and it enters as a carry instead.

use crate::kit::*;

/// A chain of this many bits is still quicker than a multiplier, on an iCE40 too.
pub const LONGEST_CHAIN: u32 = 37;

/// Adds two complex numbers.
#[derive(ClockedBlock)]
pub struct ComplexAdder {
    pub clock: Clocking,
    pub a: [Wire; 2],
    pub b: [Wire; 2],
    pub sum: [Wire; 2],
    /// The bits of `a` below the shift only pass by.
    high: [Wire; 2],
    both: Wire,
    sums: [Register<i64>; 2],
    rails: [BitField; 2],
    between: BitField,
    low: BitField,
    shift: Constant,
    shares_chain: Choice,
}

impl ComplexAdder {
    pub fn new([a, b]: [WordFormat; 2], shift: u32, sum: WordFormat) -> Self {
        let added = sum.bits - shift;
        let shares_chain = 2 * added < LONGEST_CHAIN;
        let real = BitField::default().then(added * u32::from(shares_chain));
        let imaginary = real.then(1).then(real.end());
        Self {
            clock: Clocking::input(),
            a: rails(|| Wire::input(a)),
            b: rails(|| Wire::input(b)),
            sum: rails(|| Wire::output(sum)),
            high: rails(|| Wire::local(signed(added))),
            both: Wire::local(signed(imaginary.end())),
            sums: rails(|| Register::data(sum)),
            rails: [real, imaginary],
            between: real.then(1),
            low: BitField::default().then(shift),
            shift: Constant::new(shift),
            shares_chain: Choice::new(shares_chain),
        }
    }
}

impl Logic for ComplexAdder {
    #[hdl_gen]
    fn update(&mut self) {
        if self.shares_chain.val() {
            self.both.next = (((self.a[0].val() >> self.shift.val()) << self.rails[0])
                | (self.b[1].val() << self.between)
                | ((self.a[1].val() >> self.shift.val()) << self.rails[1]))
                + ((self.b[0].val() << self.rails[0])
                    | (self.b[1].val() << self.between)
                    | ((self.b[1].val() & -2) << self.rails[1]));
        }
        for rail in 0..2 {
            clock!(self, clock, sums[rail]);
            if self.shares_chain.val() {
                self.high[rail].next = self.both.val() >> self.rails[rail];
            } else {
                self.high[rail].next =
                    (self.a[rail].val() >> self.shift.val()) + self.b[rail].val();
            }
            self.sums[rail].d.next =
                (self.high[rail].val() << self.shift.val()) | (self.a[rail].val() >> self.low);
            self.sum[rail].next = self.sums[rail].q.val();
        }
    }
}
