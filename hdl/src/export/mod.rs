//! Verilog and VCD export: all that depends on how rust-hdl works inside.

mod elaborate;
mod tidy;
mod trace;

use std::collections::HashMap;

use rust_hdl_core::prelude::{Atom, AtomKind, Block, Logic, ModuleDefines, Probe, Verilog};
pub use trace::Trace;

/// A design as Verilog-2005. The top module is `name`, and every other module's name starts with it.
pub fn export(name: &str, design: &impl Block) -> String {
    let mut exporter = Exporter {
        defines: ModuleDefines::default(),
    };
    design.accept(name, &mut exporter);
    tidy::modules(name, &exporter.defines.defines())
}

/// Hands each block to rust-hdl's exporter with its loops and constants resolved.
struct Exporter {
    defines: ModuleDefines,
}

impl Probe for Exporter {
    fn visit_start_scope(&mut self, name: &str, node: &dyn Block) {
        let code = match node.hdl() {
            Verilog::Combinatorial(statements) => {
                let mut constants = OwnConstants::default();
                node.accept(name, &mut constants);
                Verilog::Custom(elaborate::code(&statements, &constants.values))
            }
            leaf => leaf,
        };
        self.defines.visit_start_scope(name, &Code(code));
    }

    fn visit_start_namespace(&mut self, name: &str, node: &dyn Block) {
        self.defines.visit_start_namespace(name, node);
    }

    fn visit_atom(&mut self, name: &str, signal: &dyn Atom) {
        if signal.kind() != AtomKind::Constant {
            self.defines.visit_atom(name, signal);
        }
    }

    fn visit_end_namespace(&mut self, name: &str, node: &dyn Block) {
        self.defines.visit_end_namespace(name, node);
    }

    fn visit_end_scope(&mut self, name: &str, node: &dyn Block) {
        self.defines.visit_end_scope(name, node);
    }
}

/// Collects a block's constants, and not its children's.
#[derive(Default)]
struct OwnConstants {
    depth: usize,
    values: HashMap<String, i64>,
}

impl Probe for OwnConstants {
    fn visit_start_scope(&mut self, _: &str, _: &dyn Block) {
        self.depth += 1;
    }

    fn visit_atom(&mut self, name: &str, signal: &dyn Atom) {
        if self.depth == 1 && signal.kind() == AtomKind::Constant {
            self.values
                .insert(name.into(), elaborate::literal_value(&signal.verilog()));
        }
    }

    fn visit_end_scope(&mut self, _: &str, _: &dyn Block) {
        self.depth -= 1;
    }
}

/// Stands in for a block where the exporter asks only for its code.
struct Code(Verilog);

impl Logic for Code {
    fn update(&mut self) {}

    fn hdl(&self) -> Verilog {
        self.0.clone()
    }
}

impl Block for Code {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {}

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, _: &str, _: &mut dyn Probe) {}
}
