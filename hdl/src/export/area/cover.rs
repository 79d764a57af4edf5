//! Fits a netlist's gates into LUTs of four inputs, and counts what its outputs depend on.
//!
//! Each gate takes the cut with the least area flow: one LUT, and its share of those behind it.

use super::netlist::{Bit, Kind, Netlist};
use crate::plan::Memory;

const LUT_INPUTS: usize = 4;

#[derive(Default)]
pub(super) struct Census {
    pub luts: usize,
    /// Places in carry chains.
    pub carries: usize,
    pub chains: usize,
    /// Operands of those places that are the inverse of a cell's output.
    pub inverted_operands: usize,
    /// Flip-flops that neither follow a LUT of their own nor lie inside a DSP block.
    pub lone_flip_flops: usize,
    pub memories: Vec<Memory>,
}

pub(super) fn count(netlist: &Netlist, outputs: &[Bit]) -> Census {
    let nodes = &netlist.nodes;
    let wired: Vec<Vec<usize>> = nodes.iter().map(|node| sources(&node.inputs)).collect();
    let cuts = best_cuts(netlist, &readers(&wired, outputs), wired);
    let readers = readers(&cuts, outputs);
    let kind = |bit: Bit| nodes[bit.node()].kind;
    let mut census = Census::default();

    for (node, _) in nodes
        .iter()
        .zip(&readers)
        .filter(|(_, readers)| **readers > 0)
    {
        let inputs = &node.inputs;
        match node.kind {
            Kind::And | Kind::Xor | Kind::Mux => census.luts += 1,
            Kind::Carry => {
                let is_inverse =
                    |bit: &&Bit| bit.is_inverted() && !bit.is_constant() && !kind(**bit).is_gate();
                census.carries += 1;
                census.chains += usize::from(kind(inputs[2]) != Kind::Carry);
                census.inverted_operands += inputs[..2].iter().filter(is_inverse).count();
            }
            Kind::FlipFlop { stages } if !inputs[0].is_constant() => {
                let has_cell = match kind(inputs[0]) {
                    Kind::Product => true,
                    source => {
                        (source.is_gate() || source == Kind::Sum) && readers[inputs[0].node()] == 1
                    }
                };
                census.lone_flip_flops += stages - usize::from(has_cell);
            }
            Kind::Memory(index) => census.memories.push(netlist.memories[index]),
            _ => {}
        }
    }
    census
}

fn sources(bits: &[Bit]) -> Vec<usize> {
    bits.iter()
        .filter(|bit| !bit.is_constant())
        .map(|bit| bit.node())
        .collect()
}

/// How often each node is read by the outputs, or by a node that they depend on.
fn readers(sources_of: &[Vec<usize>], outputs: &[Bit]) -> Vec<u32> {
    let (mut readers, mut pending) = (vec![0; sources_of.len()], sources(outputs));
    while let Some(node) = pending.pop() {
        readers[node] += 1;
        if readers[node] == 1 {
            pending.extend(&sources_of[node]);
        }
    }
    readers
}

/// Replaces each gate's sources by the inputs of its LUT, which may swallow the gates before it.
fn best_cuts(netlist: &Netlist, readers: &[u32], mut cuts: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
    let is_gate = |node: usize| netlist.nodes[node].kind.is_gate();
    let mut flows = vec![0.0; cuts.len()];
    for gate in (0..cuts.len()).filter(|&node| is_gate(node) && readers[node] > 0) {
        let cut = |swallowed: usize| {
            let mut leaves = Vec::new();
            for (index, &source) in cuts[gate].iter().enumerate() {
                match swallowed >> index & 1 == 1 && is_gate(source) {
                    true => leaves.extend(&cuts[source]),
                    false => leaves.push(source),
                }
            }
            leaves.sort_unstable();
            leaves.dedup();
            let flow: f64 = leaves.iter().map(|&leaf| flows[leaf]).sum();
            (flow, leaves)
        };
        let fitting = (0..1 << cuts[gate].len())
            .map(cut)
            .filter(|(_, leaves)| leaves.len() <= LUT_INPUTS);
        let best = fitting.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.len().cmp(&b.1.len())));
        let (flow, leaves) = best.expect("a gate has three inputs at most");
        flows[gate] = (1.0 + flow) / f64::from(readers[gate]);
        cuts[gate] = leaves;
    }
    cuts
}
