//! One product on a point's way into its bin. It takes a point a clock, and is never stalled.
//!
//! The point and its factor may each come late: whichever is ready first waits for the other.

use super::rounded_multiplier::RoundedMultiplier;
use crate::kit::*;
use crate::plan::Product;

/// Multiplies each point by a factor.
#[derive(ClockedBlock)]
pub struct Weigher {
    pub clock: Clocking,
    pub point: [Wire; 2],
    pub factor: [Wire; 2],
    pub product: [Wire; 2],
    late_point: [Register<i64>; 2],
    late_factor: [Register<i64>; 2],
    multiplier: RoundedMultiplier,
    _ready: usize,
}

impl Weigher {
    /// The point and the factor come so many clocks after their beat.
    pub fn new(bits: u32, product: Product, [point_time, factor_time]: [usize; 2]) -> Self {
        let (point, factor, meeting) = (
            signed(bits),
            signed(product.factor_bits),
            point_time.max(factor_time),
        );
        let multiplier = RoundedMultiplier::new(bits, product, 1);
        Self {
            clock: Clocking::input(),
            point: rails(|| Wire::input(point)),
            factor: rails(|| Wire::input(factor)),
            product: rails(|| Wire::output(signed(product.bits))),
            late_point: rails(|| Register::data(point).stages(meeting - point_time)),
            late_factor: rails(|| Register::data(factor).stages(meeting - factor_time)),
            _ready: meeting + multiplier.latency(),
            multiplier,
        }
    }

    /// Clocks from the beat to `product`.
    pub fn ready(&self) -> usize {
        self._ready
    }
}

impl Logic for Weigher {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, multiplier);
        self.multiplier.running.next = true;
        self.multiplier.first_clock.next = true;
        for rail in 0..2 {
            clock!(self, clock, late_point[rail], late_factor[rail]);
            self.late_point[rail].d.next = self.point[rail].val();
            self.late_factor[rail].d.next = self.factor[rail].val();
            self.multiplier.a[rail].next = self.late_point[rail].q.val();
            self.multiplier.factor[rail].next = self.late_factor[rail].q.val();
            self.product[rail].next = self.multiplier.product[rail].val();
        }
    }
}
