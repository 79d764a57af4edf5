//! What a user needs to know about a core: the body of `<name>.json`.

use super::estimate::Estimates;
use super::planner::Plan;
use super::resources::{Family, Resources};
use super::tables::precision::Precision;
use super::tables::rows::Layout;
use super::tables::schedule::Schedule;
use super::transform::{Transform, TransformFacts};

#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Facts {
    pub name: String,
    /// Output codes for a tone of amplitude 1.
    pub scale: f64,
    /// The rms error against the golden model that the core stays within, for random data.
    pub error_db: f64,
    /// The rms error that is predicted for it.
    pub expected_error_db: f64,
    /// Clocks from the last beat of a full symbol to its first sample.
    pub latency: usize,
    pub clocks_per_sample: usize,
    /// Output samples of each symbol in one cycle of the first format's prefixes.
    pub symbol_lengths: Vec<usize>,
    /// Samples that are added onto the next symbol.
    pub tail_length: usize,
    /// `tables` or `transform`.
    pub engine: String,
    /// Only a transform core has this. Its `layout`, `widths` and `schedule` are those of the table
    /// engine that makes its edges, which is not built if it has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub transform: Option<TransformFacts>,
    pub layout: Layout,
    /// The size of one copy of each table.
    pub lut1_bits: u64,
    pub lut2_bits: u64,
    pub widths: Precision,
    pub schedule: Schedule,
    /// Predicted, not measured.
    #[serde(flatten)]
    pub estimates: Estimates,
    /// The same without the LUTs.
    #[serde(skip)]
    pub ecp5: Resources,
    #[serde(skip)]
    pub ice40: Resources,
}

impl Plan {
    /// Only the blocks know the latency and the LUTs.
    pub(crate) fn facts_with(&self, latency: usize, estimates: Estimates) -> Facts {
        let (wave, built) = (self.spec.waveform(), u64::from(self.builds_tables()));
        Facts {
            name: self.spec.name().into(),
            scale: self.scale(),
            error_db: self.error_db(),
            expected_error_db: self.precision().expected_error_db,
            latency,
            clocks_per_sample: self.spec.core().clocks_per_sample,
            symbol_lengths: (0..wave.cyclic_prefix.len())
                .map(|symbol| wave.symbol_length(symbol))
                .collect(),
            tail_length: wave.tail_length(),
            engine: self.spec.engine().to_string(),
            transform: self.transform().map(Transform::facts),
            layout: self.rows().layout,
            lut1_bits: built
                * self.tables.entries() as u64
                * u64::from(2 * self.precision().table_bits),
            lut2_bits: built
                * (self.phases().turn / 8) as u64
                * u64::from(2 * (self.precision().phasor_bits - 2)),
            widths: self.precision().clone(),
            schedule: *self.schedule(),
            estimates,
            ecp5: self.resources(Family::Ecp5),
            ice40: self.resources(Family::Ice40),
        }
    }
}
