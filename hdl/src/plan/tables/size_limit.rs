//! The refusal of tables that are too large, with the nearest setting that fits.

use std::ops::Range;

use lutwave_spec::{Spec, Table};

use super::columns::Columns;
use super::formats::FormatPlan;
use super::rows::{Layout, Rows};
use crate::plan::error::PlanError;

const MOST_BITS: f64 = 256e6;

/// The width that sizes are stated for while the real one is still unknown.
pub(crate) const NOMINAL_TABLE_BITS: u32 = 16;

/// Refuses before any row is computed, unless the narrowest likely width might fit.
pub(crate) fn check_early(spec: &Spec, formats: &[FormatPlan]) -> Result<(), PlanError> {
    let chosen = spec.core().table_bits;
    let entries: f64 = formats
        .iter()
        .map(|format| format.rows.count() * format.columns.count as f64)
        .sum();
    if entries * f64::from(2 * chosen.unwrap_or(10)) <= MOST_BITS {
        return Ok(());
    }
    check(spec, formats, entries, chosen.unwrap_or(NOMINAL_TABLE_BITS))
}

/// `entries` are the complex values that are stored.
pub(crate) fn check(
    spec: &Spec,
    formats: &[FormatPlan],
    entries: f64,
    table_bits: u32,
) -> Result<(), PlanError> {
    let (bits, FormatPlan { rows, columns, .. }) =
        (entries * f64::from(2 * table_bits), &formats[0]);
    if bits <= MOST_BITS {
        return Ok(());
    }
    let key = match rows.layout {
        Layout::Direct if rows.terms.len() < spec.waveform().subcarriers => "core.groups",
        Layout::Direct => "core.table",
        _ if spec.has_formats() => "format",
        _ => "waveform.cyclic_prefix",
    };
    let message = format!(
        "the table would take {} at {table_bits} bits a value, and the limit is {}; {}",
        describe_bits(bits),
        describe_bits(MOST_BITS),
        advice(spec, rows, columns),
    );
    Err(PlanError { key, message })
}

pub(crate) fn size(rows: &Rows, columns: &Columns, table_bits: u32) -> f64 {
    rows.count() * columns.count as f64 * f64::from(2 * table_bits)
}

fn advice(spec: &Spec, rows: &Rows, columns: &Columns) -> String {
    if spec.has_formats() {
        return "each format stores rows of its own, so use fewer or smaller formats".into();
    }
    if rows.layout != Layout::Direct {
        return "each different prefix length stores an edge of its own, so use fewer of them"
            .into();
    }
    if matches!(
        spec.core().table,
        Table::Direct {
            clip_db: Some(_),
            ..
        }
    ) {
        return "smaller `groups` would fit, but each group is clipped by itself, so they make another waveform; `table = \"compact\"` fits too, and cannot clip".into();
    }
    let subcarriers = spec.waveform().subcarriers;
    let widest_likely = spec.core().table_bits.unwrap_or(18);
    let regrouped = |count| {
        let mut rows = rows.clone();
        rows.terms = even_groups(subcarriers, count);
        rows
    };
    let mut finer = (rows.terms.len()..=subcarriers).map(regrouped);
    match finer.find(|rows| size(rows, columns, widest_likely) <= MOST_BITS) {
        Some(rows) => {
            let groups: Vec<_> = rows.terms.iter().map(Range::len).collect();
            format!("`groups = {groups:?}` fits, and `table = \"compact\"` is smaller still")
        }
        None => "no grouping fits, so use `table = \"compact\"`".into(),
    }
}

/// `count` groups whose sizes differ by one at most, the larger first.
fn even_groups(subcarriers: usize, count: usize) -> Vec<Range<usize>> {
    let start = |group: usize| group * (subcarriers / count) + group.min(subcarriers % count);
    (0..count)
        .map(|group| start(group)..start(group + 1))
        .collect()
}

/// A size for people: "105 kbit", "3.4 Mbit", "1.7e17 Gbit".
pub fn describe_bits(bits: f64) -> String {
    let units = [(1e9, "Gbit"), (1e6, "Mbit"), (1e3, "kbit")];
    match units.into_iter().find(|(unit, _)| bits >= *unit) {
        _ if !bits.is_finite() => "more than 1e299 Gbit".into(),
        Some((unit, name)) if bits / unit >= 1e6 => format!("{:.1e} {name}", bits / unit),
        Some((unit, name)) if bits / unit >= 100.0 => format!("{:.0} {name}", bits / unit),
        Some((unit, name)) => format!("{:.1} {name}", bits / unit),
        None => format!("{bits} bit"),
    }
}
