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
    /// The rows of this compact table share kernels.
    pub has_kernels: bool,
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
    #[serde(skip)]
    pub plan: Option<Plan>,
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
    /// What the transform engine takes for a full carrier of this size, at the spec's pace.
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
    let mut variants: Vec<_> = tables
        .into_iter()
        .filter_map(|table| spec.with_table(table))
        .collect();
    variants.splice(1..1, spec.with_kernels());
    Comparison {
        layouts: variants
            .iter()
            .map(|variant| layout_cost(variant, variant == spec, &ifft))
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
    let stored_bits = |plan: &Plan, bits: u32| plan.tables.entries() as f64 * f64::from(2 * bits);
    let nominal_bits = match &plan {
        Some(plan) => stored_bits(plan, NOMINAL_TABLE_BITS),
        None => size_limit::size(&rows, &columns, NOMINAL_TABLE_BITS),
    };
    LayoutCost {
        layout: rows.layout,
        groups: match &spec.core().table {
            Table::Direct { groups, .. } => Some(groups.clone()),
            Table::Compact => None,
        },
        has_kernels: spec.has_kernels(),
        chosen,
        bytes_at_16_bits: nominal_bits / 8.0,
        lut1_bits: plan
            .as_ref()
            .map(|plan| stored_bits(plan, plan.precision().table_bits)),
        operations,
        percent_of_ifft: 100.0 * operations as f64 / ifft.operations as f64,
        ecp5: plan.as_ref().map(|plan| plan.resources(Family::Ecp5)),
        ice40: plan.as_ref().map(|plan| plan.resources(Family::Ice40)),
        plan,
    }
}

fn ifft_cost(size: usize, clocks_per_sample: usize) -> IfftCost {
    let stages = index_bits(size) as usize;
    let subcarriers = size.min(128);
    let carrier = Spec::parse(&format!(
        "name = 'ifft'\n[waveform]\nkind = 'cp-ofdm'\nfft_size = {size}\n\
         subcarriers = {subcarriers}\nmodulation = 'iq'\n[core]\nengine = 'transform'\n\
         max_subbands = {}\nclocks_per_sample = {clocks_per_sample}",
        size / subcarriers
    ));
    let plan = carrier.ok().and_then(|spec| Plan::new(&spec).ok());
    let plan = plan.expect("the transform takes every power of two that a spec may have");
    IfftCost {
        size,
        // Each stage has two delay lines and its twiddle factors, as long as its span.
        bytes_at_16_bits: 4 * (3 * (size - 1) + 2 * size),
        operations: 4 * size * stages + 8 - 6 * size,
        ecp5: plan.resources(Family::Ecp5),
    }
}
