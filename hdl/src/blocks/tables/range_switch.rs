//! Gives a multiplier two ranges, so that a weak signal loses no bits to its width. No latency.
//!
//! A `wide` value that fits the `operand` goes in whole, and its `product` is shifted down instead.
//! Any other loses its low bits, and gets a 1 as its last, which leaves it without bias. `product`
//! comes as many clocks after `wide` as `new` was told.
//!
//! A multiplier that is wide enough can do without the shifts. The bits then stay in place, and it is
//! told to cut a `coarse` product as a narrow one would, so that the result is the same.

use crate::kit::*;

/// Scales a value to fit a multiplier, and scales the product back.
#[derive(ClockedBlock)]
pub struct RangeSwitch {
    pub clock: Clocking,
    pub wide: [Wire; 2],
    pub operand: [Wire; 2],
    pub coarse: Flag,
    pub product: [Wire; 2],
    pub restored: [Wire; 2],
    /// The bits that the operand has no room for, and its sign. They are equal in a value that fits.
    tops: [Wire; 2],
    fits: Flag,
    fitted: Register<bool>,
    sign_bit: Constant,
    range_bits: Constant,
    all_ones: Constant,
    in_place: Choice,
}

impl RangeSwitch {
    pub fn new(
        wide: WordFormat,
        range_bits: u32,
        product: WordFormat,
        product_latency: usize,
        in_place: bool,
    ) -> Self {
        let narrow = wide.bits - range_bits;
        let operand = if in_place { wide } else { signed(narrow) };
        Self {
            clock: Clocking::input(),
            wide: rails(|| Wire::input(wide)),
            operand: rails(|| Wire::output(operand)),
            product: rails(|| Wire::input(product)),
            restored: rails(|| Wire::output(product)),
            tops: rails(|| Wire::local(unsigned(range_bits + 1))),
            coarse: Flag::output(),
            in_place: Choice::new(in_place),
            fits: Flag::local(),
            fitted: Register::data(BIT).stages(if in_place { 0 } else { product_latency }),
            sign_bit: Constant::new(narrow - 1),
            range_bits: Constant::new(range_bits),
            all_ones: Constant::new((2i64 << range_bits) - 1),
        }
    }
}

impl Logic for RangeSwitch {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, fitted);
        for rail in 0..2 {
            self.tops[rail].next = self.wide[rail].val() >> self.sign_bit.val();
        }
        self.fits.next = ((self.tops[0].val() == 0) | (self.tops[0].val() == self.all_ones.val()))
            & ((self.tops[1].val() == 0) | (self.tops[1].val() == self.all_ones.val()));
        self.coarse.next = !self.fits.val();
        if self.in_place.val() {
            self.fitted.d.next = true;
        } else {
            self.fitted.d.next = self.fits.val();
        }
        for rail in 0..2 {
            if self.fits.val() {
                self.operand[rail].next = self.wide[rail].val();
            } else if self.in_place.val() {
                self.operand[rail].next =
                    ((self.wide[rail].val() >> self.range_bits.val()) | 1) << self.range_bits.val();
            } else {
                self.operand[rail].next = (self.wide[rail].val() >> self.range_bits.val()) | 1;
            }
            if self.fitted.q.val() {
                self.restored[rail].next = self.product[rail].val() >> self.range_bits.val();
            } else {
                self.restored[rail].next = self.product[rail].val();
            }
        }
    }
}
