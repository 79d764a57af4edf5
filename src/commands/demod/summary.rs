//! What `demod` says of a recording, and how far its labels can be trusted.

use std::fmt;

use lutwave_golden::{Modulation, Spec};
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
    /// Without a CRC, the scatter of the points is the only sign of wrong labels.
    pub fn warn_of_doubt(&self, spec: &Spec, modulation: Modulation) {
        let distance = |label| (modulation.point(label, 0) - modulation.point(0, 0)).norm();
        let nearest = (1..1 << modulation.bits())
            .map(distance)
            .fold(2.0, f64::min);
        // Here a decision's boundary is four standard deviations away.
        let safe_db = 10.0 * (nearest * nearest / 32.0).log10();
        match self.evm_db {
            None => console::warn("no data was heard at these positions and this scale"),
            Some(evm_db) if evm_db > safe_db => console::warn(format_args!(
                "an EVM of {evm_db:.1} dB is high for {modulation}, so some labels may be wrong"
            )),
            Some(_) if spec.waveform().editing.is_some() => {
                console::warn(
                    "editing loses information, so some labels may be wrong; see `encode`",
                );
            }
            Some(_) => {}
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
