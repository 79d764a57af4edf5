//! The address of a position. Each pass takes the values in an order that puts its own bits of the
//! address at the low end of the count, and so the address is the count rotated. Latency 1.

use crate::bits::index_bits;
use crate::kit::*;
use crate::plan::Transform;

/// Finds the address in the work RAM of each value of a pass.
#[derive(ClockedBlock)]
pub struct Interleaver {
    pub clock: Clocking,
    pub pass: Wire,
    pub count: Wire,
    pub address: Wire,
    rotated: Register<i64>,
    numbers: Vec<Constant>,
    up: Vec<Constant>,
    down: Vec<Constant>,
}

/// Bits by which a pass's count is rotated upwards.
pub fn rotation(plan: &Transform, pass: usize) -> u32 {
    let later_pairs = plan.pairs().len() as i32 - ((pass + 1) * plan.architecture().pairs) as i32;
    (2 * later_pairs).rem_euclid(index_bits(plan.size()) as i32) as u32
}

impl Interleaver {
    /// It serves the first `passes`.
    pub fn new(plan: &Transform, passes: usize) -> Self {
        let address = unsigned(index_bits(plan.size()));
        let rotations = || (0..passes).map(|pass| rotation(plan, pass));
        Self {
            clock: Clocking::input(),
            pass: Wire::input(unsigned(index_bits(plan.architecture().passes))),
            count: Wire::input(address),
            address: Wire::output(address),
            rotated: Register::data(address),
            numbers: (0..passes).map(Constant::new).collect(),
            up: rotations().map(Constant::new).collect(),
            down: rotations()
                .map(|up| Constant::new(address.bits - up))
                .collect(),
        }
    }
}

impl Logic for Interleaver {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, rotated);
        self.rotated.d.next =
            (self.count.val() << self.up[0].val()) | (self.count.val() >> self.down[0].val());
        for i in 1..self.numbers.len() {
            if self.pass.val() == self.numbers[i].val() {
                self.rotated.d.next = (self.count.val() << self.up[i].val())
                    | (self.count.val() >> self.down[i].val());
            }
        }
        self.address.next = self.rotated.q.val();
    }
}
