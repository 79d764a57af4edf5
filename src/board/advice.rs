//! What to tell a user whose core is too large or too slow for the board.

use anyhow::{Result, bail};
use lutwave_hdl::Plan;
use lutwave_spec::Spec;

use super::catalogue::Board;
use super::changes::{Changes, can_have_lanes, can_run_at, changed, describe, smaller_settings};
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
        "{} cannot meet timing on the {}: its sample rate needs a {:.2} MHz clock, \
         which is {:.2} MHz above the fastest clock of its PLL; lower `sample_rate_hz` or \
         `clocks_per_sample`, or raise `samples_per_clock`",
        spec.name(),
        board.name,
        needed_hz / 1e6,
        (needed_hz - fastest) / 1e6,
    )
}

/// The message for a rate at which the part's DSP blocks are not rated.
pub(super) fn above_dsp_limit(spec: &Spec, board: &Board, needed_hz: f64, limit_hz: f64) -> String {
    format!(
        "{} cannot meet timing on the {}: it needs a {:.2} MHz clock, and the data sheet limits \
         the {}'s DSP blocks to {} MHz{}",
        spec.name(),
        board.name,
        needed_hz / 1e6,
        board.device.part,
        limit_hz / 1e6,
        ways_to_slow_down(spec, board, limit_hz),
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
    let setting = match can_run_at(plan.spec(), clocks) {
        true => format!("share more logic with `clocks_per_sample = {clocks}` or above"),
        false => "lower `max_subbands` or `subcarriers`".into(),
    };
    format!("\n  {setting}{}", larger_board(plan, board))
}

fn larger_board(plan: &Plan, board: &Board) -> String {
    let suits =
        |other: &Board| other.device.block_rams > board.device.block_rams && fits(plan, other);
    let other = Board::KNOWN.iter().copied().find(suits);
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
    let lanes = spec.samples_per_clock();
    let highest_rate = (lanes as f64 * clock.hz() / spec.core().clocks_per_sample as f64).floor();
    let mut text = format!("\n  set `sample_rate_hz = {highest_rate}` or below");
    let fewer = spec
        .waveform()
        .sample_rate_hz
        .map(|rate| (clock.hz() / rate) as usize);
    if let Some(clocks) = fewer.filter(|&clocks| can_run_at(spec, clocks)) {
        text += &format!(
            "\n  or keep the rate with `clocks_per_sample = {clocks}`, which takes more logic"
        );
    }
    let needed = spec
        .waveform()
        .sample_rate_hz
        .map(|rate| (rate / clock.hz()).ceil() as usize);
    let wider = needed
        .map(usize::next_power_of_two)
        .filter(|&wider| wider > lanes);
    if let Some(wider) = wider.filter(|&wider| can_have_lanes(spec, wider)) {
        text += &format!(
            "\n  or keep the rate with `samples_per_clock = {wider}`, which takes more logic"
        );
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::flow::Usage;

    /// The advice for a small core with this `[core]` table, had it taken `used` logic cells.
    fn out_of_luts(core: &str, used: usize) -> String {
        let text = format!(
            "name = 'tx'\n[waveform]\nkind = 'cp-ofdm'\nfft_size = 16\nsubcarriers = 2\n\
             modulation = 'qpsk'\n{core}"
        );
        let plan = Plan::new(&Spec::parse(&text).unwrap()).unwrap();
        let share = |used, available| Share { used, available };
        let usage = Usage {
            luts: share(used, 5280),
            block_rams: share(2, 30),
            multipliers: share(4, 8),
        };
        let error = Overfull {
            usage,
            cell: "ICESTORM_LC".into(),
            share: usage.luts,
        };
        overfull(&plan, &Board::ICEBREAKER, &error)
    }

    #[test]
    fn too_many_luts_are_met_with_more_clocks_or_a_larger_board() {
        assert_eq!(
            out_of_luts("", 5400),
            "tx does not fit the icebreaker: it needs 5400 LUTs, which is 120 more than the 5280 \
             there are\n  share more logic with `clocks_per_sample = 2` or above\n  \
             or try --board ulx3s-12f"
        );
        let message = out_of_luts("[core]\nclocks_per_sample = 4", 12_000);
        assert!(message.contains("`clocks_per_sample = 12`"), "{message}");
    }

    #[test]
    fn more_clocks_than_a_spec_may_have_are_not_advised() {
        let message = out_of_luts("[core]\nclocks_per_sample = 4096", 5400);
        assert!(message.contains("lower `max_subbands`"), "{message}");
    }

    #[test]
    fn the_case_of_a_specs_keys_does_not_change_the_advice() {
        assert_eq!(
            out_of_luts("[Core]\nClocks_Per_Sample = 4", 5400),
            out_of_luts("[core]\nclocks_per_sample = 4", 5400)
        );
    }
}
