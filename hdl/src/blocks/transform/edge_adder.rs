//! The filtered edges of `uf-ofdm`. The rising edge is what the tables made. The falling edge is
//! what the rising one lacked of the transform's samples. Latency 2.

use crate::kit::*;
use crate::plan::SamplePlan;

/// Puts the filtered edges on a symbol.
#[derive(ClockedBlock)]
pub struct EdgeAdder {
    pub clock: Clocking,
    /// These two come two clocks before `sample` and `edge_sample`.
    pub rising: Flag,
    pub falling: Flag,
    pub sample: [Wire; 2],
    pub edge_sample: [Wire; 2],
    pub total: [Wire; 2],
    is_rising: Register<bool>,
    is_falling: Register<bool>,
    /// Each operand has a bit below it, which brings the carry of a negation.
    bodies: [Register<i64>; 2],
    edges: [Register<i64>; 2],
    sums: [Register<i64>; 2],
    raise: Constant,
}

impl EdgeAdder {
    pub const LATENCY: usize = 2;

    pub fn new(plan: &SamplePlan) -> Self {
        let total = signed(plan.output.total_bits);
        let registers = || rails(|| Register::data(signed(total.bits + 1)));
        Self {
            clock: Clocking::input(),
            rising: Flag::input(),
            falling: Flag::input(),
            sample: rails(|| Wire::input(signed(plan.bits))),
            edge_sample: rails(|| Wire::input(total)),
            total: rails(|| Wire::output(total)),
            is_rising: Register::data(BIT).stages(2),
            is_falling: Register::data(BIT).stages(2),
            bodies: registers(),
            edges: registers(),
            sums: registers(),
            raise: Constant::new(plan.raise + 1),
        }
    }
}

impl Logic for EdgeAdder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, is_rising, is_falling);
        self.is_rising.d.next = self.rising.val();
        self.is_falling.d.next = self.falling.val();
        for rail in 0..2 {
            clock!(self, clock, bodies[rail], edges[rail], sums[rail]);
            if self.is_rising.q.val() {
                self.bodies[rail].d.next = 0;
            } else {
                self.bodies[rail].d.next = (self.sample[rail].val() << self.raise.val()) | 1;
            }
            if !(self.is_rising.q.val() | self.is_falling.q.val()) {
                self.edges[rail].d.next = 0;
            } else if self.is_falling.q.val() {
                self.edges[rail].d.next = !(self.edge_sample[rail].val() << 1);
            } else {
                self.edges[rail].d.next = self.edge_sample[rail].val() << 1;
            }
            self.sums[rail].d.next = self.bodies[rail].q.val() + self.edges[rail].q.val();
            self.total[rail].next = self.sums[rail].q.val() >> 1;
        }
    }
}
