//! An output that is wider than a [`Wire`](super::Wire) can be.

use std::ops::{Deref, DerefMut};

use rust_hdl_core::prelude::{Block, Logic, Probe};

use super::constant::Choice;
use super::signal::{Direction, Signal, Value, WordFormat};

/// Several outputs of one format, which are written and read by index like a `Vec`.
///
/// In the top module of an export they are joined into one port, with the first word lowest. If
/// the block also has a plain output of that port's name, the joined port takes its place, so
/// nothing in the block may read it.
#[derive(Clone, Debug)]
pub struct WidePort<T> {
    port: &'static str,
    words: Vec<Signal<T>>,
}

impl<T: Value> WidePort<T> {
    /// The export finds the port's name after this, in the name of a constant.
    pub(crate) const JOINS: &str = "$joins$";

    pub fn output(port: &'static str, format: WordFormat, count: usize) -> Self {
        let words = vec![Signal::new(Direction::Out, format); count];
        Self { port, words }
    }
}

impl<T> Deref for WidePort<T> {
    type Target = [Signal<T>];

    #[inline]
    fn deref(&self) -> &[Signal<T>] {
        &self.words
    }
}

impl<T> DerefMut for WidePort<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Signal<T>] {
        &mut self.words
    }
}

impl<T> Logic for WidePort<T> {
    fn update(&mut self) {}
}

impl<T: Value> Block for WidePort<T> {
    fn connect_all(&mut self) {}

    #[inline]
    fn update_all(&mut self) {
        self.words.update_all();
    }

    #[inline]
    fn has_changed(&self) -> bool {
        self.words.has_changed()
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        Choice::new(true).accept(&[name, Self::JOINS, self.port].concat(), probe);
        self.words.accept(name, probe);
    }
}
