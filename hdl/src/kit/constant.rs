//! Values that are fixed when a block is built. The export writes them into the code.

use std::ops::Index;

use rust_hdl_core::prelude::{
    Atom, AtomKind, PinConstraint, Probe, TypeDescriptor, TypeKind, VCDValue, VerilogLiteral,
};

use super::{Block, Logic, Value};

#[derive(Clone, Copy, Debug)]
pub struct Fixed<T>(T);

/// A number.
pub type Constant = Fixed<i64>;

/// A condition that selects code.
pub type Choice = Fixed<bool>;

impl Constant {
    /// # Panics
    /// If `value` does not fit an `i64`.
    pub fn new(value: impl TryInto<i64>) -> Self {
        Self(value.try_into().ok().expect("a constant fits 64 bits"))
    }
}

impl Choice {
    pub fn new(chosen: bool) -> Self {
        Self(chosen)
    }
}

impl<T: Value> Fixed<T> {
    #[inline]
    pub fn val(&self) -> T {
        self.0
    }
}

impl<T: Value> Atom for Fixed<T> {
    fn bits(&self) -> usize {
        64
    }

    fn connected(&self) -> bool {
        true
    }

    fn changed(&self) -> bool {
        false
    }

    fn kind(&self) -> AtomKind {
        AtomKind::Constant
    }

    fn descriptor(&self) -> TypeDescriptor {
        TypeDescriptor {
            name: String::new(),
            kind: TypeKind::Signed(64),
        }
    }

    fn vcd(&self) -> VCDValue {
        VCDValue::String(self.0.into().to_string())
    }

    fn id(&self) -> usize {
        0
    }

    fn verilog(&self) -> VerilogLiteral {
        (self.0.into() as u64).into()
    }

    fn constraints(&self) -> Vec<PinConstraint> {
        Vec::new()
    }
}

impl<T: Value> Logic for Fixed<T> {
    fn update(&mut self) {}
}

impl<T: Value> Block for Fixed<T> {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {}

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        probe.visit_atom(name, self);
    }
}

/// A list of indices, for connections that no formula gives: `self.taps[self.source[i]]`.
#[derive(Clone, Debug)]
pub struct Wiring(Vec<usize>);

impl FromIterator<usize> for Wiring {
    fn from_iter<I: IntoIterator<Item = usize>>(indices: I) -> Self {
        Self(indices.into_iter().collect())
    }
}

impl Index<usize> for Wiring {
    type Output = usize;

    #[inline]
    fn index(&self, index: usize) -> &usize {
        &self.0[index]
    }
}

impl Logic for Wiring {
    fn update(&mut self) {}
}

impl Block for Wiring {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {}

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        self.0
            .iter()
            .copied()
            .map(Constant::new)
            .collect::<Vec<_>>()
            .accept(name, probe);
    }
}
