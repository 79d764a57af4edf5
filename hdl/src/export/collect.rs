//! The probe that visits a design, and finishes each block as it leaves it.

use std::collections::HashMap;

use rust_hdl_core::prelude::{Atom, AtomKind, Block, Probe, TypeKind, Verilog};

use super::module::{Body, Module, Net, Part, Role};
use super::print::Library;
use super::rules::{self, ExportError};
use super::syntax::{Expression, Statement};
use super::{elaborate, inline, join};
use crate::kit::Register;

/// The struct's name and first sentence, if this is the bundle in which a derive passes them.
pub(super) fn caption(bundle: &str) -> Option<(&str, &str)> {
    bundle.strip_prefix("//")?.split_once(' ')
}

pub(super) struct Collector {
    /// The blocks that are being visited, outermost first.
    open: Vec<Open>,
    visited: usize,
    library: Library,
    error: Option<ExportError>,
}

#[derive(Default)]
struct Open {
    field: String,
    /// The block's place in the order of visits.
    rank: usize,
    code: Verilog,
    module: Module,
    bundles: Vec<String>,
    constants: HashMap<String, i64>,
    /// The assignments of inlined children, which have been checked already.
    inlined: Vec<Statement>,
}

impl Collector {
    pub fn new(top: &str) -> Self {
        Self {
            open: Vec::new(),
            visited: 0,
            library: Library::new(top),
            error: None,
        }
    }

    pub fn finish(self) -> Result<String, ExportError> {
        self.error.map_or_else(|| Ok(self.library.text()), Err)
    }

    fn current(&mut self) -> &mut Open {
        self.open.last_mut().expect("a design is a block")
    }

    /// The block as a module, or the name of the vendor's cell that it stands for.
    fn complete(&mut self, block: &mut Open) -> Option<String> {
        let module = &mut block.module;
        match std::mem::take(&mut block.code) {
            Verilog::Blackbox(cell) => {
                self.library.append(cell.code);
                return Some(cell.name);
            }
            Verilog::Wrapper(wrapper) => {
                self.library.append(wrapper.cores);
                module.parts.clear();
                module.nets.retain(|net| net.role.is_port());
                for net in &mut module.nets {
                    if let Role::Output { is_wire } = &mut net.role {
                        *is_wire = true;
                    }
                }
                module.text = Some(wrapper.code);
            }
            Verilog::Custom(text) => module.text = Some(text),
            Verilog::Combinatorial(code) => {
                module.statements = elaborate::resolve(&code, &block.constants);
            }
            Verilog::Empty => {}
        }
        if module.text.is_none() {
            if let Err(error) = rules::check(module) {
                let fields = self.open.iter().map(|outer| &*outer.field);
                let path: Vec<_> = fields.chain([&*block.field]).collect();
                self.error.get_or_insert(error.at(&path));
            }
            module.statements.append(&mut block.inlined);
            inline::simplify(module);
        }
        None
    }
}

impl Probe for Collector {
    fn visit_start_scope(&mut self, name: &str, node: &dyn Block) {
        let mut block = Open {
            field: name.into(),
            rank: self.visited,
            code: node.hdl(),
            ..Open::default()
        };
        block.module.kind = name.split('$').next().unwrap_or(name).into();
        self.visited += 1;
        self.open.push(block);
    }

    fn visit_start_namespace(&mut self, name: &str, _: &dyn Block) {
        let block = self.current();
        if let Some((kind, sentence)) = caption(name) {
            (block.module.kind, block.module.sentence) = (kind.into(), sentence.into());
        }
        block.bundles.push(format!("{name}$"));
    }

    fn visit_atom(&mut self, name: &str, signal: &dyn Atom) {
        let name = self.current().bundles.concat() + name;
        let role = match signal.kind() {
            AtomKind::Constant => {
                let value = elaborate::literal_value(&signal.verilog());
                self.current().constants.insert(name, value);
                return;
            }
            AtomKind::InputParameter => Role::Input,
            AtomKind::OutputParameter => Role::Output { is_wire: false },
            AtomKind::InOutParameter => Role::InOut,
            _ => Role::Local,
        };
        let kind = signal.descriptor().kind;
        if let TypeKind::Enum(labels) = &kind {
            // The parent names them too, where it compares a port.
            for block in self.open.iter_mut().rev().take(2) {
                for variant in labels.iter().map(|label| label.replace("::", "$")).zip(0..) {
                    if !block.module.variants.contains(&variant) {
                        block.module.variants.push(variant);
                    }
                }
            }
        }
        self.current().module.nets.push(Net {
            name,
            role,
            bits: signal.bits(),
            signed: matches!(kind, TypeKind::Signed(_)),
        });
    }

    fn visit_end_namespace(&mut self, _: &str, _: &dyn Block) {
        self.current().bundles.pop();
    }

    fn visit_end_scope(&mut self, _: &str, _: &dyn Block) {
        let mut block = self.open.pop().expect("a scope ends after it starts");
        let cell = self.complete(&mut block);
        let Open {
            field,
            rank,
            mut module,
            constants,
            ..
        } = block;
        let Some(parent) = self.open.last_mut() else {
            join::wide_ports(&mut module, constants.keys());
            return self.library.add_top(module);
        };
        // Hand-written Verilog expects its children as they are.
        let may_inline = cell.is_none() && matches!(parent.code, Verilog::Combinatorial(_));
        if may_inline && inline::is_trivial(&module) {
            let mut child = inline::prefixed(module, &field);
            parent.module.nets.append(&mut child.nets);
            parent.module.parts.append(&mut child.parts);
            return parent.inlined.append(&mut child.statements);
        }
        let mut pins = Vec::new();
        for port in module.nets.iter().filter(|net| net.role.is_port()) {
            let net = inline::seen_from_parent(port, &field);
            pins.push((port.name.clone(), Expression::Signal(net.name.clone())));
            parent.module.nets.push(net);
        }
        let text = module.text.as_deref().filter(|_| may_inline);
        let body = match text.and_then(|text| text.strip_prefix(Register::<bool>::HEADING)) {
            Some(text) => Body::Register(text.into()),
            None => Body::Instance(cell.unwrap_or_else(|| self.library.add(module, rank))),
        };
        let name = field;
        parent.module.parts.push(Part { name, body, pins });
    }
}
