//! A complex multiplier that spreads its four products over 1, 2 or 4 clocks.
//!
//! It takes `a` and `b` when `load` is high, and `product` is valid `latency()` clocks later. Each
//! real product loses its low `drop` bits. Every multiplier has signed registers straight before
//! and after it: that is the fastest on an ECP5, and the form that Yosys maps rightly to an iCE40.

use crate::kit::*;

/// Multiplies two complex numbers.
#[derive(ClockedBlock)]
pub struct Multiplier {
    pub clock: Clocking,
    pub load: Flag,
    pub a: [Wire; 2],
    pub b: [Wire; 2],
    pub product: [Wire; 2],
    /// Present after [`Multiplier::with_coarse_range`]. It comes with `a`.
    pub coarse: Flag,
    /// Bit n is high n + 1 clocks after `load`.
    since_load: Register<i64>,
    held_a: [Register<i64>; 2],
    held_b: [Register<i64>; 2],
    left: Vec<Register<i64>>,
    right: Vec<Register<i64>>,
    parts: Vec<Register<i64>>,
    /// With one multiplier, the product before the latest.
    earlier: Register<i64>,
    real_part: Register<i64>,
    imaginary_part: Register<i64>,
    late_coarse: Register<bool>,
    /// The bits of each real product that count.
    kept: Wire,
    coarse_mask: Constant,
    has_ranges: Choice,
    drop: Constant,
    in_one_clock: Choice,
    in_two_clocks: Choice,
}

impl Multiplier {
    pub fn new(
        a: WordFormat,
        b: WordFormat,
        drop: u32,
        product: WordFormat,
        clocks: usize,
    ) -> Self {
        let part = signed(a.bits + b.bits);
        let registers = |format, count| (0..count).map(|_| Register::data(format)).collect();
        let shared = usize::from(clocks > 1);
        Self {
            clock: Clocking::input(),
            load: Flag::input(),
            a: rails(|| Wire::input(a)),
            b: rails(|| Wire::input(b)),
            product: rails(|| Wire::output(product)),
            since_load: Register::data(unsigned(4)),
            held_a: rails(|| Register::data(a).stages(shared).gated()),
            held_b: rails(|| Register::data(b).stages(shared).gated()),
            left: registers(a, 2.min(4 / clocks)),
            right: registers(b, 2.min(4 / clocks)),
            parts: registers(part, 4 / clocks),
            earlier: Register::data(part).stages(usize::from(clocks == 4)),
            real_part: Register::data(product).gated(),
            imaginary_part: Register::data(product),
            coarse: Flag::absent(false),
            late_coarse: Register::data(BIT).stages(0),
            kept: Wire::local(product),
            coarse_mask: Constant::new(-1),
            has_ranges: Choice::new(false),
            drop: Constant::new(drop),
            in_one_clock: Choice::new(clocks == 1),
            in_two_clocks: Choice::new(clocks == 2),
        }
    }

    /// Adds the `coarse` input, under which each real product loses this many more bits, though they
    /// keep their places. It is for a multiplier of one clock.
    pub fn with_coarse_range(self, bits: u32) -> Self {
        Self {
            coarse: Flag::input(),
            late_coarse: Register::data(BIT).stages(2),
            coarse_mask: Constant::new(-1 << bits),
            has_ranges: Choice::new(true),
            ..self
        }
    }

    pub fn latency(&self) -> usize {
        match self.parts.len() {
            4 => 3,
            2 => 5,
            _ => 7,
        }
    }
}

impl Logic for Multiplier {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, since_load, earlier, real_part, imaginary_part);
        self.since_load.d.next = (self.since_load.q.val() << 1) | self.load.val().to_bits();
        clock!(self, clock, late_coarse);
        if self.has_ranges.val() {
            self.late_coarse.d.next = self.coarse.val();
        } else {
            self.late_coarse.d.next = false;
        }
        if self.late_coarse.q.val() {
            self.kept.next = self.coarse_mask.val();
        } else {
            self.kept.next = -1;
        }
        self.earlier.d.next = self.parts[0].q.val();
        for rail in 0..2 {
            clock!(self, clock, held_a[rail], held_b[rail]);
            self.held_a[rail].load.next = self.load.val();
            self.held_b[rail].load.next = self.load.val();
            self.held_a[rail].d.next = self.a[rail].val();
            self.held_b[rail].d.next = self.b[rail].val();
        }
        for i in 0..self.left.len() {
            clock!(self, clock, left[i], right[i]);
            self.parts[i].d.next = self.left[i].q.val() * self.right[i].q.val();
        }
        for i in 0..self.parts.len() {
            clock!(self, clock, parts[i]);
        }
        if self.in_one_clock.val() {
            for rail in 0..2 {
                self.left[rail].d.next = self.a[rail].val();
                self.right[rail].d.next = self.b[rail].val();
            }
            self.parts[2].d.next = self.left[0].q.val() * self.right[1].q.val();
            self.parts[3].d.next = self.left[1].q.val() * self.right[0].q.val();
            self.real_part.load.next = true;
            self.real_part.d.next = ((self.parts[0].q.val() >> self.drop.val()) & self.kept.val())
                - ((self.parts[1].q.val() >> self.drop.val()) & self.kept.val());
            self.imaginary_part.d.next = ((self.parts[2].q.val() >> self.drop.val())
                & self.kept.val())
                + ((self.parts[3].q.val() >> self.drop.val()) & self.kept.val());
        } else if self.in_two_clocks.val() {
            self.left[0].d.next = self.held_a[0].q.val();
            self.left[1].d.next = self.held_a[1].q.val();
            if self.since_load.q.val().get_bit(0) {
                self.right[0].d.next = self.held_b[0].q.val();
                self.right[1].d.next = self.held_b[1].q.val();
            } else {
                self.right[0].d.next = self.held_b[1].q.val();
                self.right[1].d.next = self.held_b[0].q.val();
            }
            self.real_part.load.next = self.since_load.q.val().get_bit(2);
            self.real_part.d.next = (self.parts[0].q.val() >> self.drop.val())
                - (self.parts[1].q.val() >> self.drop.val());
            self.imaginary_part.d.next = (self.parts[0].q.val() >> self.drop.val())
                + (self.parts[1].q.val() >> self.drop.val());
        } else {
            // In turn: re·re, im·im, re·im, im·re.
            if self.since_load.q.val().get_bit(0) | self.since_load.q.val().get_bit(2) {
                self.left[0].d.next = self.held_a[0].q.val();
            } else {
                self.left[0].d.next = self.held_a[1].q.val();
            }
            if self.since_load.q.val().get_bit(1) | self.since_load.q.val().get_bit(2) {
                self.right[0].d.next = self.held_b[1].q.val();
            } else {
                self.right[0].d.next = self.held_b[0].q.val();
            }
            self.real_part.load.next = self.since_load.q.val().get_bit(3);
            self.real_part.d.next = (self.earlier.q.val() >> self.drop.val())
                - (self.parts[0].q.val() >> self.drop.val());
            self.imaginary_part.d.next = (self.earlier.q.val() >> self.drop.val())
                + (self.parts[0].q.val() >> self.drop.val());
        }
        self.product[0].next = self.real_part.q.val();
        self.product[1].next = self.imaginary_part.q.val();
    }
}
