//! A complex sum over lanes and time slots: an adder tree, then an accumulator.
//!
//! The inputs count where `add` is high, and `first` starts a new sum. `sum` is valid `latency()`
//! clocks after the last `add`. With one slot there is no accumulator.

use super::adder_tree::AdderTree;
use crate::kit::*;

/// Sums complex values over lanes and over time slots.
#[derive(ClockedBlock)]
pub struct Accumulator {
    pub clock: Clocking,
    pub add: Flag,
    pub first: Flag,
    pub inputs: Vec<[Wire; 2]>,
    pub sum: [Wire; 2],
    tree: AdderTree,
    late_add: Register<bool>,
    late_first: Register<bool>,
    totals: [Register<i64>; 2],
    accumulates: Choice,
}

impl Accumulator {
    pub fn new(input: WordFormat, shifts: &[u32], slots: usize, sum: WordFormat) -> Self {
        let tree = AdderTree::new(input, shifts, sum);
        let levels = tree.latency();
        Self {
            clock: Clocking::input(),
            add: Flag::input(),
            first: Flag::input(),
            inputs: vec![rails(|| Wire::input(input)); shifts.len()],
            sum: rails(|| Wire::output(sum)),
            tree,
            late_add: Register::data(BIT).stages(levels),
            late_first: Register::data(BIT).stages(levels),
            totals: rails(|| Register::data(sum).stages(usize::from(slots > 1)).gated()),
            accumulates: Choice::new(slots > 1),
        }
    }

    pub fn latency(&self) -> usize {
        self.tree.latency() + usize::from(self.accumulates.val())
    }
}

#[expect(
    clippy::if_same_then_else,
    reason = "a choice must stand alone in its test"
)]
impl Logic for Accumulator {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, tree, late_add, late_first);
        self.late_add.d.next = self.add.val();
        self.late_first.d.next = self.first.val();
        for rail in 0..2 {
            clock!(self, clock, totals[rail]);
            for i in 0..self.inputs.len() {
                self.tree.inputs[i][rail].next = self.inputs[i][rail].val();
            }
            self.totals[rail].load.next = self.late_add.q.val();
            if !self.accumulates.val() {
                self.totals[rail].d.next = self.tree.sum[rail].val();
            } else if self.late_first.q.val() {
                self.totals[rail].d.next = self.tree.sum[rail].val();
            } else {
                self.totals[rail].d.next = self.totals[rail].q.val() + self.tree.sum[rail].val();
            }
            self.sum[rail].next = self.totals[rail].q.val();
        }
    }
}
