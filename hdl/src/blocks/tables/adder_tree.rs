//! The pipelined sum of signed inputs, each weighted by a power of two. One clock a level.
//!
//! Each adder is as wide as its inputs need, and no wider than `sum`, in which the total must fit.

use crate::bits::signed_bits;
use crate::kit::*;

/// Sums its inputs, one level of adders a clock.
#[derive(ClockedBlock)]
pub struct AdderTree {
    pub clock: Clocking,
    pub inputs: Vec<Wire>,
    pub sum: Wire,
    /// The inputs, then every adder's output.
    nodes: Vec<Wire>,
    adders: Vec<Register<i64>>,
    left: Wiring,
    right: Wiring,
    result: Wiring,
    /// An odd node out is only delayed.
    paired: Vec<Choice>,
    right_shift: Vec<Constant>,
    root: Wiring,
    _levels: usize,
}

#[derive(Clone, Copy)]
struct Node {
    index: usize,
    magnitude: i64,
    shift: u32,
}

impl AdderTree {
    /// Input n is weighted by 2^`shifts[n]`. The shifts start at 0 and never fall.
    pub fn new(input: WordFormat, shifts: &[u32], sum: WordFormat) -> Self {
        let largest = |format: WordFormat| (1i64 << (format.bits - 1)) - 1;
        let leaf = |(index, &shift)| Node {
            index,
            magnitude: largest(input),
            shift,
        };
        let mut level: Vec<Node> = shifts.iter().enumerate().map(leaf).collect();
        let mut formats = vec![input; shifts.len()];
        let mut pairs = Vec::new();
        let mut levels = 0;
        while level.len() > 1 {
            let join = |pair: &[Node]| {
                let (left, right) = (pair[0], pair.get(1).copied());
                let added = right.map_or(0, |right| right.magnitude << (right.shift - left.shift));
                let magnitude = (left.magnitude + added).min(largest(sum));
                pairs.push((left, right));
                formats.push(signed(signed_bits(magnitude)));
                Node {
                    index: formats.len() - 1,
                    magnitude,
                    shift: left.shift,
                }
            };
            level = level.chunks(2).map(join).collect();
            levels += 1;
        }
        let shift = |(left, right): &(Node, Option<Node>)| {
            right.map_or(0, |right| right.shift - left.shift)
        };
        Self {
            clock: Clocking::input(),
            inputs: vec![Wire::input(input); shifts.len()],
            sum: Wire::output(sum),
            nodes: formats.iter().copied().map(Wire::local).collect(),
            adders: formats[shifts.len()..]
                .iter()
                .copied()
                .map(Register::data)
                .collect(),
            left: pairs.iter().map(|(left, _)| left.index).collect(),
            right: pairs
                .iter()
                .map(|(left, right)| right.unwrap_or(*left).index)
                .collect(),
            result: (shifts.len()..formats.len()).collect(),
            paired: pairs
                .iter()
                .map(|(_, right)| Choice::new(right.is_some()))
                .collect(),
            right_shift: pairs.iter().map(shift).map(Constant::new).collect(),
            root: [formats.len() - 1].into_iter().collect(),
            _levels: levels,
        }
    }

    pub fn latency(&self) -> usize {
        self._levels
    }
}

impl Logic for AdderTree {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..self.inputs.len() {
            self.nodes[i].next = self.inputs[i].val();
        }
        for i in 0..self.adders.len() {
            clock!(self, clock, adders[i]);
            self.nodes[self.result[i]].next = self.adders[i].q.val();
            if self.paired[i].val() {
                self.adders[i].d.next = self.nodes[self.left[i]].val()
                    + (self.nodes[self.right[i]].val() << self.right_shift[i].val());
            } else {
                self.adders[i].d.next = self.nodes[self.left[i]].val();
            }
        }
        self.sum.next = self.nodes[self.root[0]].val();
    }
}
