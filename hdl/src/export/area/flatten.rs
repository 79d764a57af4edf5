//! A design with its hierarchy taken out. A net is named by its whole path.

use std::collections::HashMap;

use rust_hdl_core::prelude::{Atom, AtomKind, Block, Probe, TypeKind, Verilog};

use crate::export::collect::caption;
use crate::export::elaborate;
use crate::export::syntax::Statement;
use crate::kit::Register;

#[derive(Default)]
pub(super) struct Design {
    /// Each net's width, and whether it is signed.
    pub nets: HashMap<String, (usize, bool)>,
    /// The top block comes last.
    pub blocks: Vec<Instance>,
}

#[derive(Default)]
pub(super) struct Instance {
    /// What makes a whole path of a name inside the block.
    pub prefix: String,
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    pub content: Content,
}

#[derive(Default)]
pub(super) enum Content {
    Code(Vec<Statement>),
    Register {
        stages: usize,
        resets: bool,
    },
    Ram {
        depth: usize,
        in_block: bool,
    },
    Rom {
        depth: usize,
    },
    /// A leaf whose logic is not known.
    #[default]
    Other,
}

pub(super) fn flatten(design: &impl Block) -> Design {
    let mut walker = Walker::default();
    design.accept("", &mut walker);
    walker.design
}

#[derive(Default)]
struct Walker {
    design: Design,
    open: Vec<Open>,
}

#[derive(Default)]
struct Open {
    instance: Instance,
    kind: String,
    bundles: Vec<String>,
    constants: HashMap<String, i64>,
}

impl Walker {
    fn current(&mut self) -> &mut Open {
        self.open.last_mut().expect("a design is a block")
    }

    fn content(&self, block: &Open, node: &dyn Block) -> Content {
        let bits = |port: &str| self.design.nets[&format!("{}{port}", block.instance.prefix)].0;
        // A large table's text takes seconds to print, and would only tell its exact depth.
        if block.kind == "Rom" && bits("address") > 12 {
            return Content::Rom {
                depth: 1 << bits("address"),
            };
        }
        let depth = |text: &str| number_after(text, "words [0:").map_or(1, |last| last + 1);
        match node.hdl() {
            Verilog::Combinatorial(code) => {
                Content::Code(elaborate::resolve(&code, &block.constants))
            }
            Verilog::Custom(text) if block.kind == "Rom" => Content::Rom {
                depth: depth(&text),
            },
            Verilog::Custom(text) if block.kind == "Ram" => Content::Ram {
                depth: depth(&text),
                in_block: text.contains("ram_style"),
            },
            Verilog::Custom(text) if text.starts_with(Register::<bool>::HEADING) => {
                let top = number_after(&text, "reg [");
                Content::Register {
                    stages: 1 + top.map_or(0, |top| (top + 1) / bits("q")),
                    resets: text.contains("clock$reset"),
                }
            }
            _ => Content::Other,
        }
    }
}

fn number_after(text: &str, start: &str) -> Option<usize> {
    text.split_once(start)?
        .1
        .split([':', ']'])
        .next()?
        .parse()
        .ok()
}

impl Probe for Walker {
    fn visit_start_scope(&mut self, name: &str, _: &dyn Block) {
        let mut block = Open::default();
        if let Some(parent) = self.open.last() {
            block.instance.prefix = format!("{}{name}$", parent.instance.prefix);
        }
        self.open.push(block);
    }

    fn visit_start_namespace(&mut self, name: &str, _: &dyn Block) {
        let block = self.current();
        if let Some((kind, _)) = caption(name) {
            block.kind = kind.into();
        }
        block.bundles.push(format!("{name}$"));
    }

    fn visit_atom(&mut self, name: &str, signal: &dyn Atom) {
        let block = self.current();
        let name = block.bundles.concat() + name;
        let path = format!("{}{name}", block.instance.prefix);
        match signal.kind() {
            AtomKind::Constant => {
                block
                    .constants
                    .insert(name, elaborate::literal_value(&signal.verilog()));
                return;
            }
            AtomKind::InputParameter => block.instance.inputs.push(name),
            AtomKind::OutputParameter => block.instance.outputs.push(name),
            _ => {}
        }
        let is_signed = matches!(signal.descriptor().kind, TypeKind::Signed(_));
        self.design.nets.insert(path, (signal.bits(), is_signed));
    }

    fn visit_end_namespace(&mut self, _: &str, _: &dyn Block) {
        self.current().bundles.pop();
    }

    fn visit_end_scope(&mut self, _: &str, node: &dyn Block) {
        let block = self.open.pop().expect("a scope ends after it starts");
        let content = self.content(&block, node);
        self.design.blocks.push(Instance {
            content,
            ..block.instance
        });
    }
}
