//! Names that were released and have since been bettered. They keep working.

use crate::plan::Schedule;

#[doc(hidden)]
impl Schedule {
    pub fn engines(&self) -> usize {
        self.paths()
    }
}
