//! Changes to a spec's `[core]`, which are tried before they are advised.

use lutwave_hdl::Plan;
use lutwave_spec::{Spec, Table};
use toml::Value;

/// New values for keys of `[core]`.
pub(super) type Changes = Vec<(&'static str, Value)>;

/// First those that keep the output, then those that cost precision or sub-bands.
pub(super) fn smaller_settings(spec: &Spec) -> Vec<Changes> {
    let core = spec.core();
    let base: Changes = match core.table {
        Table::Direct { clip_db: None, .. } => vec![("table", "compact".into())],
        // A compact table cannot clip, so it would make another waveform.
        _ => Vec::new(),
    };
    let one = |key, value| vec![(key, count(value))];
    let other_method = [("table", "kernel"), ("engine", "transform")];
    let other_method = other_method.map(|(key, value)| vec![(key, value.into())]);
    let lanes = spec.samples_per_clock();
    let narrower = (1..=lanes.ilog2()).map(|times| one("samples_per_clock", lanes >> times));
    let slower = (1..=12).map(|times| one("clocks_per_sample", core.clocks_per_sample << times));
    let coarser = [12, 10, 8].map(|bits| one("table_bits", bits));
    let fewer = (1..=core.max_subbands.ilog2()).map(|halvings| {
        let most = core.max_subbands >> halvings;
        let mut changes = one("max_subbands", most);
        let kept = spec.given_positions().filter(|given| given.len() > most);
        changes.extend(kept.map(|given| ("positions", given[..most].to_vec().into())));
        changes
    });
    let with_base = |changes| [base.clone(), changes].concat();
    let further = other_method.into_iter().chain(narrower).chain(slower);
    let further = further.chain(coarser).chain(fewer).map(with_base);
    [base.clone()].into_iter().chain(further).collect()
}

pub(super) fn count(number: usize) -> Value {
    Value::Integer(number as i64)
}

pub(super) fn describe(changes: &Changes) -> String {
    let settings = changes
        .iter()
        .map(|(key, value)| format!("`{key} = {value}`"));
    settings.collect::<Vec<_>>().join(" and ")
}

/// Whether the spec is legal at this many `clocks_per_sample`.
pub(super) fn can_run_at(spec: &Spec, clocks_per_sample: usize) -> bool {
    changed(spec, &vec![("clocks_per_sample", count(clocks_per_sample))]).is_some()
}

/// Whether the spec is legal with this many `samples_per_clock`.
pub(super) fn can_have_lanes(spec: &Spec, lanes: usize) -> bool {
    changed(spec, &vec![("samples_per_clock", count(lanes))]).is_some()
}

/// The plan of a spec with these changes, if that is legal.
pub(super) fn changed(spec: &Spec, changes: &Changes) -> Option<Plan> {
    Plan::new(&edited(spec, changes).ok()?.1).ok()
}

/// The `[core]` table with these changes, and the spec that has it. A new table or engine takes
/// away the keys that belong to the old one.
pub(super) fn edited(spec: &Spec, changes: &Changes) -> anyhow::Result<(toml::Table, Spec)> {
    let mut document = in_lower_case(spec.text().parse()?);
    let core = document.remove("core");
    let mut core = in_lower_case(core.map_or(Ok(toml::Table::new()), Value::try_into)?);
    for (key, value) in changes {
        let outdated: &[&str] = match (*key, value.as_str()) {
            ("table", _) => &["groups"],
            ("engine", Some("transform")) => &["table", "groups", "table_bits"],
            _ => &[],
        };
        core.retain(|key, _| !outdated.contains(&key));
        core.insert((*key).into(), value.clone());
    }
    document.insert("core".into(), core.clone().into());
    // The lines of this text are not those of the user's file.
    let spec = Spec::parse(&document.to_string())
        .map_err(|error| anyhow::anyhow!("{}", error.message()))?;
    Ok((core, spec))
}

/// A spec's keys may be in any case, and a change must replace a key, not stand beside it.
fn in_lower_case(table: toml::Table) -> toml::Table {
    let lowered = |(key, value): (String, Value)| (key.to_ascii_lowercase(), value);
    table.into_iter().map(lowered).collect()
}
