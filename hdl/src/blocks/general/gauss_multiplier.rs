//! A complex product at every clock from three real ones, for cores with many lanes. Latency 4.
//!
//! (a + jb)(c + jd) has the real part c(a + b) − b(c + d) and the imaginary part c(a + b) + a(d − c).
//! Each real product loses its low `drop` bits. No operand register feeds two multipliers, so each
//! can be placed beside its own, however full the chip's DSP rows are.

use crate::kit::*;

/// Multiplies two complex numbers with three real multipliers.
#[derive(ClockedBlock)]
pub struct GaussMultiplier {
    pub clock: Clocking,
    pub a: [Wire; 2],
    pub b: [Wire; 2],
    pub product: [Wire; 2],
    plain: [Register<i64>; 3],
    combined: [Register<i64>; 3],
    parts: [Register<i64>; 3],
    sums: [Register<i64>; 2],
    both: Wire,
    halvings: Constant,
    shared_drop: Constant,
    drop: Constant,
}

impl GaussMultiplier {
    pub const LATENCY: usize = 4;

    /// With `is_even`, a + b is always even, and its last bit is left out.
    pub fn new(
        a: WordFormat,
        b: WordFormat,
        drop: u32,
        product: WordFormat,
        is_even: bool,
    ) -> Self {
        let halvings = u32::from(is_even);
        let operand = |bits| Register::data(signed(bits)).stages(2);
        Self {
            clock: Clocking::input(),
            a: rails(|| Wire::input(a)),
            b: rails(|| Wire::input(b)),
            product: rails(|| Wire::output(product)),
            plain: [b.bits, a.bits, a.bits].map(operand),
            combined: [a.bits + 1 - halvings, b.bits + 1, b.bits + 1].map(operand),
            parts: std::array::from_fn(|_| Register::data(signed(a.bits + b.bits + 1))),
            sums: rails(|| Register::data(product)),
            both: Wire::local(signed(a.bits + 1)),
            halvings: Constant::new(halvings),
            shared_drop: Constant::new(drop - halvings),
            drop: Constant::new(drop),
        }
    }
}

impl Logic for GaussMultiplier {
    #[hdl_gen]
    fn update(&mut self) {
        self.plain[0].d.next = self.b[0].val();
        self.both.next = self.a[0].val() + self.a[1].val();
        self.combined[0].d.next = self.both.val() >> self.halvings.val();
        self.plain[1].d.next = self.a[1].val();
        self.combined[1].d.next = self.b[0].val() + self.b[1].val();
        self.plain[2].d.next = self.a[0].val();
        self.combined[2].d.next = self.b[1].val() - self.b[0].val();
        for i in 0..3 {
            clock!(self, clock, plain[i], combined[i], parts[i]);
            self.parts[i].d.next = self.plain[i].q.val() * self.combined[i].q.val();
        }
        self.sums[0].d.next = (self.parts[0].q.val() >> self.shared_drop.val())
            - (self.parts[1].q.val() >> self.drop.val());
        self.sums[1].d.next = (self.parts[0].q.val() >> self.shared_drop.val())
            + (self.parts[2].q.val() >> self.drop.val());
        for rail in 0..2 {
            clock!(self, clock, sums[rail]);
            self.product[rail].next = self.sums[rail].q.val();
        }
    }
}
