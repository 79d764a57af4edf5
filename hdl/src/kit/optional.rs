//! A child that only some instances of a block have.

use std::ops::{Deref, DerefMut};

use rust_hdl_core::prelude::{Block, Logic, Probe};

use super::constant::Choice;

/// A child that may be left out. Use it like the child itself, under `if self.child.present.val()`.
pub struct Optional<B> {
    pub present: Choice,
    child: Option<B>,
}

impl<B> Optional<B> {
    /// Builds the child only if it is wanted.
    pub fn when(wanted: bool, build: impl FnOnce() -> B) -> Self {
        wanted.then(build).into()
    }

    pub fn get(&self) -> Option<&B> {
        self.child.as_ref()
    }
}

impl<B> From<Option<B>> for Optional<B> {
    fn from(child: Option<B>) -> Self {
        Self {
            present: Choice::new(child.is_some()),
            child,
        }
    }
}

const ABSENT: &str = "an optional child is used only where it is present";

impl<B> Deref for Optional<B> {
    type Target = B;

    #[inline]
    fn deref(&self) -> &B {
        self.child.as_ref().expect(ABSENT)
    }
}

impl<B> DerefMut for Optional<B> {
    #[inline]
    fn deref_mut(&mut self) -> &mut B {
        self.child.as_mut().expect(ABSENT)
    }
}

impl<B> Logic for Optional<B> {
    fn update(&mut self) {}
}

impl<B: Block> Block for Optional<B> {
    fn connect_all(&mut self) {}

    #[inline]
    fn update_all(&mut self) {
        if let Some(child) = &mut self.child {
            child.update_all();
        }
    }

    #[inline]
    fn has_changed(&self) -> bool {
        self.child.as_ref().is_some_and(B::has_changed)
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        self.present.accept(&format!("{name}$present"), probe);
        if let Some(child) = &self.child {
            child.accept(name, probe);
        }
    }
}
