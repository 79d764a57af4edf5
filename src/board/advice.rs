//! What to tell a user whose core is too large or too slow for the board.

use anyhow::{Result, bail};
use lutwave_golden::{Spec, Table};
use lutwave_hdl::Plan;
use toml::Value;

use super::Board;
use crate::flow::{Overfull, Share};

/// Refuses at once what Yosys would spend minutes or hours on. Near cases are left to it.
pub(super) fn check_predicted_fit(plan: &Plan, board: &Board) -> Result<()> {
    for (resource, share) in predicted(plan, board) {
        if share.used > share.available + share.available / 4 + 1 {
            let excess = excess(plan.spec(), board, "about ", resource, share);
            bail!("{excess}{}", ways_to_fit(plan, board));
        }
    }
    Ok(())
}

/// The message for a design that nextpnr could not place.
pub(super) fn overfull(plan: &Plan, board: &Board, overfull: &Overfull) -> String {
    let (usage, share) = (overfull.usage, overfull.share);
    let excess = |resource| excess(plan.spec(), board, "", resource, share);
    if share == usage.block_rams {
        excess("block RAMs") + &ways_to_fit(plan, board)
    } else if share == usage.multipliers {
        excess("multipliers") + &ways_to_fit(plan, board)
    } else {
        let resource = if share == usage.luts {
            "LUTs"
        } else {
            &overfull.cell
        };
        excess(resource) + &ways_to_less_logic(plan, board, share)
    }
}

/// The message for a design that routed, but too slowly.
pub(super) fn too_slow(spec: &Spec, board: &Board, clock_hz: f64, fmax_hz: f64) -> String {
    format!(
        "{} misses timing on the {}: it reaches {:.2} MHz, which is {:.2} MHz short of its \
         {:.2} MHz clock{}",
        spec.name(),
        board.name,
        fmax_hz / 1e6,
        (clock_hz - fmax_hz) / 1e6,
        clock_hz / 1e6,
        ways_to_slow_down(spec, board, fmax_hz),
    ) + if fmax_hz > 0.9 * clock_hz {
        "\n  or try more placements with --seeds"
    } else {
        ""
    }
}

/// The message for a rate that no setting of the PLL serves.
pub(super) fn no_such_clock(spec: &Spec, board: &Board, needed_hz: f64) -> String {
    let fastest = board.clocks().last().map_or(0.0, |clock| clock.hz());
    format!(
        "{} cannot meet timing on the {}: `sample_rate_hz` times `clocks_per_sample` is {:.2} MHz, \
         which is {:.2} MHz above the fastest clock of its PLL; lower one of them",
        spec.name(),
        board.name,
        needed_hz / 1e6,
        (needed_hz - fastest) / 1e6,
    )
}

fn excess(spec: &Spec, board: &Board, about: &str, resource: &str, share: Share) -> String {
    let Share { used, available } = share;
    format!(
        "{} does not fit the {}: it needs {about}{used} {resource}, which is {} more than the \
         {available} there are",
        spec.name(),
        board.name,
        used - available,
    )
}

fn predicted(plan: &Plan, board: &Board) -> [(&'static str, Share); 2] {
    let (needs, device) = (plan.resources(board.device.family), board.device);
    let share = |used, available| Share { used, available };
    [
        ("block RAMs", share(needs.block_rams, device.block_rams)),
        ("multipliers", share(needs.dsps, device.multipliers)),
    ]
}

fn fits(plan: &Plan, board: &Board) -> bool {
    let within = |(_, share): &(_, Share)| share.used <= share.available;
    predicted(plan, board).iter().all(within)
}

/// The mildest change that is predicted to fit, and a board that needs none.
fn ways_to_fit(plan: &Plan, board: &Board) -> String {
    let before = plan.resources(board.device.family);
    let helps = |changes: &Changes| {
        changed(plan.spec(), changes)
            .is_some_and(|plan| fits(&plan, board) && plan.resources(board.device.family) != before)
    };
    let setting = match smaller_settings(plan.spec()).into_iter().find(helps) {
        Some(changes) => format!("it should fit with {}", describe(&changes)),
        None => "lower `subcarriers`, `fft_size` or `table_bits`".into(),
    };
    format!("\n  {setting}{}", larger_board(plan, board))
}

fn ways_to_less_logic(plan: &Plan, board: &Board, share: Share) -> String {
    let factor = share.used.div_ceil(share.available.max(1)).max(2);
    let clocks = plan.spec().core().clocks_per_sample * factor;
    let setting = match changed(plan.spec(), &vec![("clocks_per_sample", count(clocks))]) {
        Some(_) => format!("share more logic with `clocks_per_sample = {clocks}` or above"),
        None => "lower `max_subbands` or `subcarriers`".into(),
    };
    format!("\n  {setting}{}", larger_board(plan, board))
}

fn larger_board(plan: &Plan, board: &Board) -> String {
    let suits =
        |other: &Board| other.device.block_rams > board.device.block_rams && fits(plan, other);
    let other = Board::ALL.into_iter().find(suits);
    other.map_or(String::new(), |other| {
        format!("\n  or try --board {}", other.name)
    })
}

fn ways_to_slow_down(spec: &Spec, board: &Board, fmax_hz: f64) -> String {
    // The next placement may be a little slower than this one.
    let clocks = board.clocks();
    let Some(clock) = clocks.iter().rfind(|clock| clock.hz() <= 0.97 * fmax_hz) else {
        return String::new();
    };
    let highest_rate = (clock.hz() / spec.core().clocks_per_sample as f64).floor();
    let mut text = format!("\n  set `sample_rate_hz = {highest_rate}` or below");
    let fewer = spec
        .waveform()
        .sample_rate_hz
        .map(|rate| (clock.hz() / rate) as usize);
    let is_legal =
        |&clocks: &usize| changed(spec, &vec![("clocks_per_sample", count(clocks))]).is_some();
    if let Some(clocks) = fewer.filter(is_legal) {
        text += &format!(
            "\n  or keep the rate with `clocks_per_sample = {clocks}`, which takes more logic"
        );
    }
    text
}

/// New values for keys of `[core]`.
type Changes = Vec<(&'static str, Value)>;

/// First those that keep the output, then those that cost precision or sub-bands.
fn smaller_settings(spec: &Spec) -> Vec<Changes> {
    let core = spec.core();
    let base: Changes = match core.table {
        Table::Compact => Vec::new(),
        Table::Direct { .. } => vec![("table", "compact".into())],
    };
    let slower = (1..=12).map(|doublings| {
        (
            "clocks_per_sample",
            count(core.clocks_per_sample << doublings),
        )
    });
    let coarser = [12, 10, 8].map(|bits| ("table_bits", count(bits)));
    let fewer = (1..=core.max_subbands.ilog2())
        .map(|halvings| ("max_subbands", count(core.max_subbands >> halvings)));
    let with_base = |change| base.iter().cloned().chain([change]).collect();
    let further = slower.chain(coarser).chain(fewer).map(with_base);
    [base.clone()].into_iter().chain(further).collect()
}

fn count(number: usize) -> Value {
    Value::Integer(number as i64)
}

fn describe(changes: &Changes) -> String {
    let settings = changes
        .iter()
        .map(|(key, value)| format!("`{key} = {value}`"));
    settings.collect::<Vec<_>>().join(" and ")
}

/// The plan of a spec with these changes, if that is legal.
fn changed(spec: &Spec, changes: &Changes) -> Option<Plan> {
    let mut document: toml::Table = spec.text().parse().ok()?;
    let core = document.entry("core").or_insert(toml::Table::new().into());
    let core = core.as_table_mut()?;
    for (key, value) in changes {
        if *key == "table" {
            core.retain(|key, _| !["groups", "clip_db"].contains(&key));
        }
        core.insert((*key).into(), value.clone());
    }
    Plan::new(&Spec::parse(&document.to_string()).ok()?).ok()
}
