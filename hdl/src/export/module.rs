//! One block, on its way from rust-hdl to Verilog.

use super::syntax::{Expression, Statement};

#[derive(Default)]
pub(super) struct Module {
    /// The struct's name, or the field's where the struct does not tell.
    pub kind: String,
    /// What the block does.
    pub sentence: String,
    pub nets: Vec<Net>,
    /// The variants of rust-hdl's enums, each with its number.
    pub variants: Vec<(String, usize)>,
    pub statements: Vec<Statement>,
    /// A leaf's own Verilog, which it has in place of statements.
    pub text: Option<String>,
    pub parts: Vec<Part>,
}

#[derive(Clone)]
pub(super) struct Net {
    pub name: String,
    pub role: Role,
    pub bits: usize,
    pub signed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Input,
    /// `is_wire` is set where a vendor's cell drives it.
    Output {
        is_wire: bool,
    },
    InOut,
    Local,
    /// A child's input, which this block drives.
    ToChild,
    FromChild,
}

impl Role {
    pub fn is_port(self) -> bool {
        matches!(self, Self::Input | Self::Output { .. } | Self::InOut)
    }
}

/// A child that is more than wires.
pub(super) struct Part {
    pub name: String,
    pub body: Body,
    /// Each port, with what it is connected to.
    pub pins: Vec<(String, Expression)>,
}

pub(super) enum Body {
    /// An instance of the module with this name.
    Instance(String),
    /// The Verilog of a register, in terms of its ports.
    Register(String),
}

impl Part {
    /// The net that this part holds, if it is a register.
    pub fn state(&self) -> Option<&str> {
        self.pins.iter().find_map(|pin| match (&self.body, pin) {
            (Body::Register(_), (port, Expression::Signal(net))) if port == "q" => Some(&**net),
            _ => None,
        })
    }
}
