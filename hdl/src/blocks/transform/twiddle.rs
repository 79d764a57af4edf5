//! The twiddle factor after a pair of butterflies: its phase from the position, LUT2, and the product.
//!
//! The phase is m quarters of k, where m is the two bits of time that the pair has just made, and k is
//! the bits of the bin that are still to be transformed, read as a fraction.

use super::position::{LEAD, Pass, Position};
use super::rounded_multiplier::RoundedMultiplier;
use crate::bits::index_bits;
use crate::blocks::general::Lookup;
use crate::blocks::tables::lut2::Lut2;
use crate::kit::*;
use crate::plan::Transform;

/// Multiplies each value by its twiddle factor.
#[derive(ClockedBlock)]
pub struct Twiddle {
    pub clock: Clocking,
    pub running: Flag,
    pub first_clock: Flag,
    pub pass: Pass,
    /// The pair's first butterfly did nothing.
    pub halved: Flag,
    pub entering: Position,
    pub d: [Wire; 2],
    pub leaving: Position,
    pub q: [Wire; 2],
    /// The bits of k that each pass has.
    masks: Lookup,
    mask: Register<i64>,
    fraction: Wire,
    once: Register<i64>,
    twice: Register<i64>,
    phase: Register<i64>,
    lut2: Lut2,
    multiplier: RoundedMultiplier,
    late_valid: Register<bool>,
    late_count: Register<i64>,
    made: [BitField; 2],
    own_bits_up: Constant,
    later_bits_down: Constant,
    unused_bits: Constant,
}

impl Twiddle {
    /// The one after this pair that is built, if any.
    pub fn after(plan: &Transform, pair: usize) -> Option<Self> {
        let ((product, _), phases) = plan.pairs()[pair].twiddle.zip(plan.twiddles(pair))?;
        let (built, position_bits) = (plan.architecture(), index_bits(plan.size()));
        let [own_bits, fraction_bits] =
            [built.pairs, plan.pairs().len()].map(|pairs| 2 * (pairs - 1 - pair) as u32);
        let (fraction, phase) = (unsigned(fraction_bits), unsigned(fraction_bits + 2));
        let mask = |pass| ((1 << fraction_bits) - 1) & (usize::MAX << (2 * built.pairs * pass));
        let operand_bits = plan.pairs()[pair].operand_bits();
        let multiplier = RoundedMultiplier::new(operand_bits, product, built.pace);
        let lut2 = Lut2::new(&phases, product.factor_bits);
        assert_eq!(2 + lut2.latency(), LEAD);
        let second = BitField::default().then(own_bits).then(1);
        Some(Self {
            clock: Clocking::input(),
            running: Flag::input(),
            first_clock: Flag::input(),
            pass: Pass::new(built.passes, Direction::In),
            halved: Flag::input(),
            entering: Position::new(position_bits, Direction::In),
            d: rails(|| Wire::input(signed(operand_bits))),
            leaving: Position::new(position_bits, Direction::Out),
            q: rails(|| Wire::output(signed(product.bits))),
            masks: Lookup::new((0..built.passes).map(mask)),
            mask: Register::data(fraction).stages(usize::from(built.passes > 1)),
            fraction: Wire::local(fraction),
            once: Register::data(phase),
            twice: Register::data(phase),
            phase: Register::data(phase),
            lut2,
            late_valid: Register::control(BIT).stages(multiplier.latency()),
            late_count: Register::data(unsigned(position_bits)).stages(multiplier.latency()),
            multiplier,
            made: [second.then(1), second],
            own_bits_up: Constant::new(fraction_bits - own_bits),
            later_bits_down: Constant::new(position_bits + own_bits - fraction_bits),
            unused_bits: Constant::new(phase.bits - index_bits(phases.turn)),
        })
    }

    pub fn latency(&self) -> usize {
        self.multiplier.latency()
    }
}

impl Logic for Twiddle {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self, clock, mask, once, twice, phase, lut2, multiplier, late_valid, late_count
        );
        self.masks.index.next = self.pass.number.val();
        self.mask.d.next = self.masks.value.val();
        self.fraction.next = self.mask.q.val()
            & ((self.entering.count.val() << self.own_bits_up.val())
                | (self.entering.count.val() >> self.later_bits_down.val()));
        // Differences come before sums, so a bit of time is its position's inverse.
        if (self.entering.count.val() >> self.made[0]).any() | self.halved.val() {
            self.once.d.next = 0;
        } else {
            self.once.d.next = self.fraction.val();
        }
        if (self.entering.count.val() >> self.made[1]).any() {
            self.twice.d.next = 0;
        } else {
            self.twice.d.next = self.fraction.val() << 1;
        }
        self.phase.d.next = self.once.q.val() + self.twice.q.val();
        self.lut2.phase.next = self.phase.q.val() >> self.unused_bits.val();

        self.multiplier.running.next = self.running.val();
        self.multiplier.first_clock.next = self.first_clock.val();
        for rail in 0..2 {
            self.multiplier.a[rail].next = self.d[rail].val();
            self.multiplier.factor[rail].next = self.lut2.phasor[rail].val();
            self.q[rail].next = self.multiplier.product[rail].val();
        }
        self.late_valid.d.next = self.entering.valid.val();
        self.late_count.d.next = self.entering.count.val();
        self.leaving.valid.next = self.late_valid.q.val();
        self.leaving.count.next = self.late_count.q.val();
    }
}
