//! What `demod` says of a recording.

use std::fmt;

use lutwave_link::receiver;
use serde::Serialize;

use crate::console;

#[derive(Serialize)]
pub struct Summary {
    pub symbols: u64,
    /// The mean squared distance of the data from the labels chosen, which have unit power.
    pub evm_db: Option<f64>,
    pub blocks: Option<u64>,
    pub failed_blocks: Option<u64>,
    pub bytes: Option<u64>,
}

impl Summary {
    pub fn new(seen: &receiver::Summary, is_coded: bool, has_payload: bool) -> Self {
        Self {
            symbols: seen.symbols,
            evm_db: seen.evm_db,
            blocks: is_coded.then_some(seen.blocks),
            failed_blocks: is_coded.then_some(seen.failed_blocks),
            bytes: has_payload.then_some(seen.bytes),
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts = vec![console::counted(self.symbols, "symbol")];
        parts.extend(self.evm_db.map(|evm| format!("EVM {evm:.1} dB")));
        let blocks = self.blocks.zip(self.failed_blocks);
        parts.extend(blocks.map(|(all, failed)| format!("{failed} of {all} blocks failed")));
        parts.extend(self.bytes.map(|bytes| console::counted(bytes, "byte")));
        f.write_str(&parts.join(", "))
    }
}
