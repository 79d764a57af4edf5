//! The pipelined sum of complex inputs, each weighted by a power of two. One clock a level.
//!
//! Each adder is as wide as its inputs need, and no wider than `sum`, in which the total must fit.

use crate::bits::signed_bits;
use crate::blocks::general::ComplexAdder;
use crate::kit::*;

/// Sums its inputs, one level of adders a clock.
#[derive(ClockedBlock)]
pub struct AdderTree {
    pub clock: Clocking,
    pub inputs: Vec<[Wire; 2]>,
    pub sum: [Wire; 2],
    /// The inputs, then every adder's output.
    nodes: Vec<[Wire; 2]>,
    adders: Vec<Optional<ComplexAdder>>,
    /// An odd node out is only delayed.
    delays: Vec<Optional<[Register<i64>; 2]>>,
    left: Wiring,
    right: Wiring,
    result: Wiring,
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
        let joints = || pairs.iter().zip(&formats[shifts.len()..]);
        let adder = |(&(left, right), &sum): (&(Node, Option<Node>), &WordFormat)| {
            let adder = |right: Node| {
                ComplexAdder::new(
                    [formats[left.index], formats[right.index]],
                    right.shift - left.shift,
                    sum,
                )
            };
            right.map(adder).into()
        };
        Self {
            clock: Clocking::input(),
            inputs: vec![rails(|| Wire::input(input)); shifts.len()],
            sum: rails(|| Wire::output(sum)),
            nodes: formats
                .iter()
                .map(|&format| rails(|| Wire::local(format)))
                .collect(),
            adders: joints().map(adder).collect(),
            delays: joints()
                .map(|((_, right), &format)| {
                    Optional::when(right.is_none(), || rails(|| Register::data(format)))
                })
                .collect(),
            left: pairs.iter().map(|(left, _)| left.index).collect(),
            right: pairs
                .iter()
                .map(|(left, right)| right.unwrap_or(*left).index)
                .collect(),
            result: (shifts.len()..formats.len()).collect(),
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
        for rail in 0..2 {
            for i in 0..self.inputs.len() {
                self.nodes[i][rail].next = self.inputs[i][rail].val();
            }
            for i in 0..self.adders.len() {
                if self.adders[i].present.val() {
                    self.adders[i].a[rail].next = self.nodes[self.left[i]][rail].val();
                    self.adders[i].b[rail].next = self.nodes[self.right[i]][rail].val();
                    self.nodes[self.result[i]][rail].next = self.adders[i].sum[rail].val();
                } else {
                    clock!(self, clock, delays[i][rail]);
                    self.delays[i][rail].d.next = self.nodes[self.left[i]][rail].val();
                    self.nodes[self.result[i]][rail].next = self.delays[i][rail].q.val();
                }
            }
            self.sum[rail].next = self.nodes[self.root[0]][rail].val();
        }
        for i in 0..self.adders.len() {
            if self.adders[i].present.val() {
                clock!(self, clock, adders[i]);
            }
        }
    }
}
