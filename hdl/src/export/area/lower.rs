//! From the statements and the leaves of a flat design to a netlist of bits.

use std::collections::HashMap;

use rust_hdl_core::ast::{VerilogOp as Op, VerilogOpUnary as Unary};

use super::drivers::{Drivers, Step, drivers, registers};
use super::flatten::{Content, Design, Instance};
use super::netlist::{Bit, Kind, Netlist};
use super::words::Word;
use crate::export::elaborate::{literal_value, number_value};
use crate::export::syntax::Expression;
use crate::plan::Memory;

/// The netlist, and the bits of the design's outputs.
pub(super) fn lower(design: &Design) -> (Netlist, Vec<Bit>) {
    let drivers = drivers(design);
    let registers = registers(design, &drivers);
    let mut lowering = Lowering {
        design,
        netlist: Netlist::new(),
        drivers,
        values: HashMap::new(),
        cells: HashMap::new(),
    };
    let leaves = design
        .blocks
        .iter()
        .filter_map(|block| Some((block, lowering.declare(block)?)));
    let leaves: Vec<_> = leaves.collect();
    registers
        .into_iter()
        .for_each(|register| lowering.clock(register));
    for (block, ports) in leaves {
        lowering.netlist.nodes[ports.node()].inputs = lowering.bits_of(block, &block.inputs);
    }
    let top = design.blocks.last().expect("a design is a block");
    let outputs = lowering.bits_of(top, &top.outputs);
    (lowering.netlist, outputs)
}

struct Lowering<'a> {
    design: &'a Design,
    netlist: Netlist,
    /// Those of the nets that have no value yet.
    drivers: Drivers<'a>,
    values: HashMap<String, Word>,
    /// The bits of each net that was read with nothing behind it: a port, or a register in a loop.
    cells: HashMap<String, Vec<Bit>>,
}

impl Lowering<'_> {
    /// Gives its outputs to a leaf that is no register, and returns the cell for its inputs.
    fn declare(&mut self, block: &Instance) -> Option<Bit> {
        let bits = || self.format(&format!("{}data", block.prefix)).0 as u32;
        let memory = match block.content {
            Content::Code(_) | Content::Register { .. } => return None,
            Content::Rom { depth } => Some(Memory::rom(depth, bits(), 1)),
            Content::Ram {
                depth,
                in_block: true,
            } => Some(Memory::frame_ram(depth, bits(), 1)),
            Content::Ram { depth, .. } => Some(Memory::ram(depth, bits(), 1)),
            Content::Other => None,
        };
        let kind = memory.map_or(Kind::Source, |_| Kind::Memory(self.netlist.memories.len()));
        self.netlist.memories.extend(memory);
        let ports = self.netlist.cell(kind, Vec::new());
        for port in &block.outputs {
            self.open(format!("{}{port}", block.prefix), &[ports]);
        }
        Some(ports)
    }

    fn format(&self, path: &str) -> (usize, bool) {
        self.design.nets.get(path).copied().unwrap_or((1, false))
    }

    fn open(&mut self, path: String, inputs: &[Bit]) -> Word {
        let (bits, is_signed) = self.format(&path);
        let cells: Vec<_> = (0..bits)
            .map(|_| self.netlist.cell(Kind::Source, inputs.into()))
            .collect();
        let word = Word::new(cells.clone(), is_signed);
        self.cells.insert(path.clone(), cells);
        self.values.insert(path, word.clone());
        word
    }

    fn clock(&mut self, register: &Instance) {
        let Content::Register { stages, resets } = register.content else {
            return;
        };
        let port = |name: &str| match register.inputs.iter().any(|input| input == name) {
            true => self.value(&register.prefix, name),
            false => Word::flag(Bit::ONE),
        };
        let [data, enable, load, reset] = ["d", "clock$enable", "load", "clock$reset"].map(port);
        let mut controls = vec![self.netlist.and(enable.bit(0), load.bit(0))];
        controls.extend(resets.then_some(reset.bit(0)));
        let path = format!("{}q", register.prefix);
        let ((bits, is_signed), early) = (self.format(&path), self.cells.remove(&path));
        let flip_flop = |place| {
            let own = early.as_ref().map(|cells: &Vec<Bit>| cells[place]);
            self.netlist
                .flip_flop(own, stages, data.bit(place), &controls)
        };
        self.values
            .insert(path, Word::new((0..bits).map(flip_flop), is_signed));
    }

    fn bits_of(&mut self, block: &Instance, ports: &[String]) -> Vec<Bit> {
        ports
            .iter()
            .flat_map(|port| self.value(&block.prefix, port).bits().to_vec())
            .collect()
    }

    fn value(&mut self, prefix: &str, name: &str) -> Word {
        let path = format!("{prefix}{name}");
        if let Some(word) = self.values.get(&path) {
            return word.clone();
        }
        let driver = self.drivers.remove(&path);
        let Some(word) = driver.and_then(|(prefix, steps)| self.run(&path, prefix, &steps, None))
        else {
            return self.open(path, &[]);
        };
        self.values.insert(path, word.clone());
        word
    }

    /// A net's value after these steps. One that reads the net itself sees its value so far.
    fn run(
        &mut self,
        path: &str,
        prefix: &str,
        steps: &[Step],
        mut word: Option<Word>,
    ) -> Option<Word> {
        for step in steps {
            self.values
                .extend(word.clone().map(|word| (path.into(), word)));
            word = match step {
                Step::Set(value) => Some(self.evaluate(prefix, value).fitted(self.format(path))),
                Step::If(test, arms) => {
                    let test = self.evaluate(prefix, test);
                    let holds = self.netlist.any(test.bits());
                    match arms
                        .each_ref()
                        .map(|arm| self.run(path, prefix, arm, word.clone()))
                    {
                        [Some(yes), Some(no)] => Some(self.netlist.choose(holds, &yes, &no)),
                        [yes, no] => yes.or(no),
                    }
                }
            };
        }
        word
    }

    fn evaluate(&mut self, prefix: &str, expression: &Expression) -> Word {
        match expression {
            Expression::Signal(name) => match number_value(name) {
                Some(number) => Word::constant(number),
                None => self.value(prefix, name),
            },
            Expression::Literal(literal) => Word::constant(literal_value(literal)),
            Expression::Binary(_, Op::Add | Op::Sub, _) | Expression::Unary(Unary::Neg, _) => {
                let terms = self.terms(prefix, expression, false);
                self.netlist.total(terms)
            }
            Expression::Binary(a, operator, b) => {
                let (a, b) = (self.evaluate(prefix, a), self.evaluate(prefix, b));
                binary(&mut self.netlist, &a, operator, &b)
            }
            Expression::Index(word, place) => {
                let (word, place) = (self.evaluate(prefix, word), self.evaluate(prefix, place));
                Word::flag(self.netlist.shift(&word, &place, false).bit(0))
            }
            Expression::Unary(operator, operand) => {
                match (operator, self.evaluate(prefix, operand)) {
                    (Unary::Not, word) if word.is_flag() => Word::flag(!word.bit(0)),
                    (Unary::Not, word) => word.inverted(),
                    // Every reduction takes as many LUTs as this one.
                    (_, word) => Word::flag(self.netlist.any(word.bits())),
                }
            }
            Expression::Paren(inner)
            | Expression::Cast(inner, _)
            | Expression::Signed(inner)
            | Expression::Unsigned(inner)
            | Expression::Slice(inner, ..)
            | Expression::IndexReplace(inner, ..) => self.evaluate(prefix, inner),
        }
    }

    /// The terms of a sum, each with whether it is subtracted.
    fn terms(&mut self, prefix: &str, sum: &Expression, negated: bool) -> Vec<(Word, bool)> {
        match sum {
            Expression::Binary(a, sign @ (Op::Add | Op::Sub), b) => {
                let second = self.terms(prefix, b, negated != matches!(sign, Op::Sub));
                [self.terms(prefix, a, negated), second].concat()
            }
            Expression::Unary(Unary::Neg, inner) => self.terms(prefix, inner, !negated),
            Expression::Paren(inner) => self.terms(prefix, inner, negated),
            term => vec![(self.evaluate(prefix, term), negated)],
        }
    }
}

fn binary(netlist: &mut Netlist, a: &Word, operator: &Op, b: &Word) -> Word {
    match operator {
        Op::Add | Op::Sub => netlist.total(vec![
            (a.clone(), false),
            (b.clone(), matches!(operator, Op::Sub)),
        ]),
        Op::Mul => netlist.multiply(a, b),
        Op::BitAnd | Op::LogicalAnd => netlist.bitwise(a, b, Netlist::and),
        Op::BitOr | Op::LogicalOr => netlist.bitwise(a, b, Netlist::or),
        Op::BitXor => netlist.bitwise(a, b, Netlist::xor),
        Op::Shl | Op::Shr => netlist.shift(a, b, matches!(operator, Op::Shl)),
        Op::Eq | Op::Ne => {
            let difference = netlist.bitwise(a, b, Netlist::xor);
            let differs = netlist.any(difference.bits());
            Word::flag(if matches!(operator, Op::Ne) {
                differs
            } else {
                !differs
            })
        }
        Op::Lt => Word::flag(netlist.is_less(a, b)),
        Op::Gt => Word::flag(netlist.is_less(b, a)),
        Op::Ge => Word::flag(!netlist.is_less(a, b)),
        Op::Le => Word::flag(!netlist.is_less(b, a)),
    }
}
