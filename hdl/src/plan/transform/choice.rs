//! Picks the transform that takes the least of a chip.

use lutwave_spec::Spec;

use super::architecture::Architecture;
use super::samples::SamplePlan;
use super::whole::Transform;
use super::widths::Widths;
use crate::plan::error::PlanError;
use crate::plan::resources::Family;
use crate::plan::tables::precision::Precision;

impl Transform {
    /// The cheapest that keeps the rate, at the scale of these tables.
    pub(crate) fn new(spec: &Spec, tables: &Precision) -> Result<Self, PlanError> {
        let wave = spec.waveform();
        let widths =
            [false, true].map(|is_one_pass| Widths::choose(spec, tables.scale, is_one_pass));
        let built_as = |architecture: Architecture| {
            let widths = widths[usize::from(architecture.passes == 1)].clone()?;
            Some(Self {
                size: wave.fft_size,
                edge_length: wave.taps.len() - 1,
                architecture,
                samples: SamplePlan::new(spec, &widths.stages, widths.twiddle_bits - 1, tables),
                widths,
            })
        };
        let candidates = Architecture::candidates(spec).filter_map(built_as);
        let mut cheapest = candidates
            .min_by_key(|transform| transform.cost(spec))
            .ok_or_else(|| PlanError {
                key: "core.engine",
                message:
                    "the signal can reach too far above its level for the transform engine to keep \
                      its error limit; `engine = \"tables\"` may"
                        .into(),
            })?;
        // The edges are scheduled for the spec's own rate.
        if cheapest.edge_length == 0 {
            cheapest.architecture = cheapest.architecture.hurried(spec);
        }
        Ok(cheapest)
    }

    /// In LUTs, roughly: good enough to rank architectures, and no more.
    fn cost(&self, spec: &Spec) -> usize {
        let (built, taken) = (self.architecture, self.parts(spec).resources(Family::Ecp5));
        let multiplier = if built.pace == 1 { 200 } else { 240 };
        let logic = 260 * built.pairs + multiplier * built.multipliers() + 20 * built.passes;
        logic + 100 * taken.block_rams + 150 * taken.dsps
    }
}
