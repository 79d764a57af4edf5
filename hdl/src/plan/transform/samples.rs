//! The formats from the transform's last sums to the output side: the buffer, the window and the edges.

use std::f64::consts::PI;

use lutwave_spec::{Kind, Spec};

use super::stages::Stages;
use crate::plan::output::OutputPlan;
use crate::plan::tables::precision::Precision;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SamplePlan {
    /// Low bits that are cut off the transform's sums before they are stored.
    pub drop: u32,
    /// Bits that are stored.
    pub bits: u32,
    /// Zeros that a stored value gets below it, to have the output side's guard bits.
    pub raise: u32,
    /// The window's rising ramp, in odd multiples of 2^−`ramp_bits`.
    pub ramp: Vec<i64>,
    pub ramp_bits: u32,
    /// Low bits that are cut off the table engine's samples of a filtered edge.
    pub edge_drop: u32,
    pub output: OutputPlan,
}

impl SamplePlan {
    /// The tables know how far the signal reaches.
    pub(super) fn new(spec: &Spec, stages: &Stages, ramp_bits: u32, tables: &Precision) -> Self {
        let (wave, fraction_bits) = (spec.waveform(), stages.fraction_bits);
        // Cutting to one guard bit changes no rounding. A sum of two values needs more.
        let guard_bits = match wave.kind {
            Kind::WOfdm => 4,
            Kind::UfOfdm => tables.guard_bits.min(2),
            _ => u32::from(fraction_bits > 0),
        };
        let kept = fraction_bits.min(guard_bits.min(2) as i32);
        let (drop, raise) = (
            (fraction_bits - kept) as u32,
            (guard_bits as i32 - kept) as u32,
        );
        let total_bits = tables.total_bits - tables.guard_bits + guard_bits;
        let sum_bits = stages.pairs.last().map_or(0, |pair| pair.bits + 2);
        let height = |sample: usize| {
            let rise = (PI / 2.0 * (sample as f64 + 0.5) / wave.window as f64)
                .sin()
                .powi(2);
            2 * (rise * f64::from(ramp_bits - 1).exp2()) as i64 + 1
        };
        Self {
            drop,
            bits: (total_bits - raise)
                .min(sum_bits.saturating_sub(drop))
                .max(2),
            raise,
            ramp: (0..wave.window).map(height).collect(),
            ramp_bits,
            edge_drop: tables.guard_bits.saturating_sub(guard_bits),
            output: OutputPlan {
                samples: 1,
                total_bits,
                guard_bits,
                saturates: tables.saturates,
                overlap: wave.window,
                queue_depth: None,
            },
        }
    }
}
