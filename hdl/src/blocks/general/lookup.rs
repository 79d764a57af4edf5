//! A small table in logic, whose word comes in the same clock. Past its end it gives its first word.

use crate::bits::{index_bits, unsigned_bits};
use crate::kit::*;

/// Looks a number up in a small table.
#[derive(LogicBlock)]
pub struct Lookup {
    pub index: Wire,
    pub value: Wire,
    first: Constant,
    /// The entries that differ from the first.
    indices: Vec<Constant>,
    values: Vec<Constant>,
}

impl Lookup {
    pub fn new(values: impl IntoIterator<Item = usize>) -> Self {
        let values: Vec<usize> = values.into_iter().collect();
        let others = values
            .iter()
            .enumerate()
            .filter(|(_, value)| **value != values[0]);
        let largest = values.iter().fold(0, |bits, value| bits | value);
        Self {
            index: Wire::input(unsigned(index_bits(values.len()))),
            value: Wire::output(unsigned(unsigned_bits(largest))),
            first: Constant::new(values[0]),
            indices: others
                .clone()
                .map(|(index, _)| Constant::new(index))
                .collect(),
            values: others.map(|(_, &value)| Constant::new(value)).collect(),
        }
    }
}

impl Logic for Lookup {
    #[hdl_gen]
    fn update(&mut self) {
        self.value.next = self.first.val();
        for i in 0..self.indices.len() {
            if self.index.val() == self.indices[i].val() {
                self.value.next = self.values[i].val();
            }
        }
    }
}
