//! Gates and cells of one bit. Constants are folded, and equal gates are made once.

use std::collections::HashMap;
use std::ops::Not;

use crate::plan::Memory;

/// A node's output, or its inverse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Bit(u32);

impl Bit {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    pub fn node(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_constant(self) -> bool {
        self.node() == 0
    }

    pub fn is_inverted(self) -> bool {
        self.0 % 2 == 1
    }
}

impl Not for Bit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// A constant, a port of the design, or the output of a memory or of an unknown leaf.
    Source,
    And,
    Xor,
    /// Its inputs are the test, and the values for true and for false.
    Mux,
    /// One place of a carry chain. Its inputs are the two operands and the carry.
    Carry,
    /// The sum beside a [`Kind::Carry`], which is its one input.
    Sum,
    /// Its inputs are the data and then the controls.
    FlipFlop {
        stages: usize,
    },
    Product,
    /// The ports of the memory with this index.
    Memory(usize),
}

impl Kind {
    pub fn is_gate(self) -> bool {
        matches!(self, Self::And | Self::Xor | Self::Mux)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Node {
    pub kind: Kind,
    pub inputs: Vec<Bit>,
}

/// A gate comes after its inputs.
pub(super) struct Netlist {
    pub nodes: Vec<Node>,
    pub memories: Vec<Memory>,
    known: HashMap<Node, Bit>,
}

impl Netlist {
    pub fn new() -> Self {
        let mut netlist = Self {
            nodes: Vec::new(),
            memories: Vec::new(),
            known: HashMap::new(),
        };
        netlist.cell(Kind::Source, Vec::new());
        netlist
    }

    /// A node of its own, whose inputs may be given later.
    pub fn cell(&mut self, kind: Kind, inputs: Vec<Bit>) -> Bit {
        self.nodes.push(Node { kind, inputs });
        Bit(2 * (self.nodes.len() as u32 - 1))
    }

    fn shared(&mut self, kind: Kind, inputs: &[Bit]) -> Bit {
        let node = Node {
            kind,
            inputs: inputs.into(),
        };
        if let Some(&bit) = self.known.get(&node) {
            return bit;
        }
        let bit = self.cell(kind, inputs.into());
        self.known.insert(node, bit);
        bit
    }

    pub fn and(&mut self, a: Bit, b: Bit) -> Bit {
        match (a.min(b), a.max(b)) {
            (a, b) if a == Bit::ZERO || a == !b => Bit::ZERO,
            (a, b) if a == Bit::ONE || a == b => b,
            (a, b) => self.shared(Kind::And, &[a, b]),
        }
    }

    pub fn or(&mut self, a: Bit, b: Bit) -> Bit {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Bit, b: Bit) -> Bit {
        match (a.min(b), a.max(b)) {
            (a, b) if a.is_inverted() => !self.xor(!a, b),
            (a, b) if b.is_inverted() => !self.xor(a, !b),
            (a, b) if a == b => Bit::ZERO,
            (Bit::ZERO, b) => b,
            (a, b) => self.shared(Kind::Xor, &[a, b]),
        }
    }

    pub fn mux(&mut self, test: Bit, yes: Bit, no: Bit) -> Bit {
        match (test, yes, no) {
            _ if test.is_inverted() => self.mux(!test, no, yes),
            _ if test == Bit::ZERO || yes == no => no,
            (_, Bit::ONE, Bit::ZERO) => test,
            (_, Bit::ZERO, Bit::ONE) => !test,
            _ => self.shared(Kind::Mux, &[test, yes, no]),
        }
    }

    /// The sum of three bits, and their carry.
    pub fn full_adder(&mut self, a: Bit, b: Bit, carry: Bit) -> (Bit, Bit) {
        let mut bits = [a, b, carry];
        bits.sort_unstable();
        match bits {
            [Bit::ZERO, Bit::ZERO, other] => (other, Bit::ZERO),
            [Bit::ZERO, Bit::ONE, other] => (!other, other),
            [Bit::ONE, Bit::ONE, other] => (other, Bit::ONE),
            _ => {
                let carry = self.shared(Kind::Carry, &[a, b, carry]);
                (self.shared(Kind::Sum, &[carry]), carry)
            }
        }
    }

    /// A flip-flop, in the place of the cell `own` if that has been read already. A choice of a
    /// constant, or of its own value, takes no LUT: it moves to the reset or the enable.
    pub fn flip_flop(
        &mut self,
        own: Option<Bit>,
        stages: usize,
        data: Bit,
        controls: &[Bit],
    ) -> Bit {
        let is_free = |bit: Bit| bit.is_constant() || Some(bit) == own;
        let (kind, mut inputs) = (Kind::FlipFlop { stages }, [&[data], controls].concat());
        while let node = &self.nodes[inputs[0].node()]
            && let (Kind::Mux, &[test, yes, no]) = (node.kind, &node.inputs[..])
            && (is_free(yes) || is_free(no))
        {
            inputs[0] = if is_free(yes) { no } else { yes };
            inputs.push(test);
        }
        match own {
            Some(cell) => {
                self.nodes[cell.node()] = Node { kind, inputs };
                cell
            }
            None if data.is_constant() => data,
            None => self.shared(kind, &inputs),
        }
    }
}
