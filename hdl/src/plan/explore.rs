//! Every table layout for a spec, beside an IFFT: memory, operations, block RAM and DSP blocks.

use lutwave_spec::{Spec, Table};

use super::planner::Plan;
use super::resources::{Family, Resources};
use super::tables::columns::Columns;
use super::tables::points::Weighting;
use super::tables::rows::{Layout, Rows};
use super::tables::size_limit::{self, NOMINAL_TABLE_BITS};
use crate::bits::index_bits;

/// Real operations in a complex product.
const PRODUCT_OPERATIONS: usize = 6;

#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Comparison {
    pub layouts: Vec<LayoutCost>,
    pub ifft: IfftCost,
    /// LUT2 as ES2702313 stores it: a 16-bit phase ramp for each of `max_subbands` positions.
    pub literal_lut2_bytes: usize,
}

#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct LayoutCost {
    pub layout: Layout,
    /// The group sizes of a direct table.
    pub groups: Option<Vec<usize>>,
    /// This is the layout that the spec asks for.
    pub chosen: bool,
    /// LUT1 with 16-bit I and Q.
    pub bytes_at_16_bits: f64,
    /// LUT1 as it would be built. This and the resources are `None` if it is too large to build.
    pub lut1_bits: Option<f64>,
    /// Real additions and multiplications for one symbol, without its cyclic prefix.
    pub operations: usize,
    pub percent_of_ifft: f64,
    pub ecp5: Option<Resources>,
    pub ice40: Option<Resources>,
}

/// A bare pipelined IFFT of the next power of two: no mapper, prefix or filter.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct IfftCost {
    pub size: usize,
    /// Delay lines, twiddle factors and the reordering buffer, with 16-bit I and Q.
    pub bytes_at_16_bits: usize,
    /// Of the split-radix algorithm, for one symbol.
    pub operations: usize,
    /// An estimate for radix 2, with three multipliers a butterfly.
    pub ecp5: Resources,
}

pub fn explore(spec: &Spec) -> Comparison {
    let wave = spec.waveform();
    let ifft = ifft_cost(
        wave.fft_size.next_power_of_two(),
        spec.core().clocks_per_sample,
    );
    let subcarriers = wave.subcarriers;
    let sizes = (1..=subcarriers).filter(|size| subcarriers.is_multiple_of(*size));
    let direct = sizes.map(|size| Table::Direct {
        groups: vec![size; subcarriers / size],
        clip_db: None,
    });
    let mut tables: Vec<Table> = [Table::Compact].into_iter().chain(direct).collect();
    if !tables.contains(&spec.core().table) {
        tables.push(spec.core().table.clone());
    }
    let variants = tables
        .into_iter()
        .filter_map(|table| spec.with_table(table));
    Comparison {
        layouts: variants
            .map(|variant| layout_cost(&variant, variant.core() == spec.core(), &ifft))
            .collect(),
        literal_lut2_bytes: 4 * spec.core().max_subbands * samples_computed(spec),
        ifft,
    }
}

/// A cyclic prefix repeats samples, so the count leaves it out.
fn samples_computed(spec: &Spec) -> usize {
    let wave = spec.waveform();
    wave.symbol_length(0) - wave.prefix(0) + wave.tail_length()
}

fn layout_cost(spec: &Spec, chosen: bool, ifft: &IfftCost) -> LayoutCost {
    let rows = Rows::new(spec);
    let columns = Columns::new(spec, rows.layout);
    let weighting = Weighting::new(spec.waveform().modulation, rows.layout);
    let (terms, subbands) = (rows.summed_terms(), spec.core().max_subbands);
    let products = 1 + terms * usize::from(weighting.multiplies(&rows));
    let additions = terms * weighting.planes() as usize - 1;
    let per_subband =
        2 * additions + PRODUCT_OPERATIONS * products + if spec.core().gain { 2 } else { 0 };
    let operations = samples_computed(spec) * (subbands * per_subband + 2 * (subbands - 1));
    let plan = Plan::new(spec).ok();
    LayoutCost {
        layout: rows.layout,
        groups: match &spec.core().table {
            Table::Direct { groups, .. } => Some(groups.clone()),
            Table::Compact => None,
        },
        chosen,
        bytes_at_16_bits: size_limit::size(&rows, &columns, NOMINAL_TABLE_BITS) / 8.0,
        lut1_bits: plan
            .as_ref()
            .map(|plan| size_limit::size(&rows, &columns, plan.precision().table_bits)),
        operations,
        percent_of_ifft: 100.0 * operations as f64 / ifft.operations as f64,
        ecp5: plan.as_ref().map(|plan| plan.resources(Family::Ecp5)),
        ice40: plan.as_ref().map(|plan| plan.resources(Family::Ice40)),
    }
}

fn ifft_cost(size: usize, clocks_per_sample: usize) -> IfftCost {
    let stages = index_bits(size) as usize;
    let spans = || (0..stages).map(|stage| 1usize << stage);
    // A stage has two delay lines and its twiddle factors, each as long as its span. Spans under
    // 64 go into logic, and the last two stages turn by quarters only.
    let stage_rams: usize = spans()
        .filter(|span| *span >= 64)
        .map(|span| 3 * span.div_ceil(512))
        .sum();
    IfftCost {
        size,
        bytes_at_16_bits: 4 * (3 * spans().sum::<usize>() + 2 * size),
        operations: 4 * size * stages + 8 - 6 * size,
        ecp5: Resources {
            block_rams: stage_rams + (2 * size).div_ceil(512),
            dsps: (stages - 2) * 3usize.div_ceil(clocks_per_sample),
        },
    }
}
