use std::f64::consts::PI;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::leakage::Leakage;
use super::{Cell, DopplerError, DopplerPlan, Strategy, Transmitter};
use crate::decibels::{from_db, to_db};

const STRATEGIES: [Strategy; 5] = [
    Strategy::Blocks,
    Strategy::Spread,
    Strategy::JustEnough {
        self_interference_db: -25.0,
    },
    Strategy::TwoGroups {
        doppler_threshold: 0.03,
    },
    Strategy::TimeDivision,
];

/// Subcarriers, Doppler and target.
type Wish = (usize, f64, Option<f64>);

fn users_file(band: usize, snr_db: Option<f64>, users: &[Wish]) -> String {
    let optional =
        |key, value: Option<f64>| value.map_or(String::new(), |value| format!("{key} = {value}\n"));
    let mut text = format!(
        "subcarriers = {band}\nstrategy = 'spread'\n{}",
        optional("snr_db", snr_db)
    );
    for (index, &(count, doppler, target)) in users.iter().enumerate() {
        text +=
            &format!("[[user]]\nname = 'u{index}'\nsubcarriers = {count}\ndoppler = {doppler}\n");
        text += &optional("target_sinr_db", target);
    }
    text
}

fn cell(band: usize, snr_db: Option<f64>, users: &[Wish]) -> Cell {
    Cell::parse(&users_file(band, snr_db, users)).unwrap().0
}

fn bins(strategy: Strategy, band: usize, users: &[(usize, f64)]) -> Vec<Vec<usize>> {
    let wishes: Vec<Wish> = users
        .iter()
        .map(|&(count, doppler)| (count, doppler, None))
        .collect();
    let plan = cell(band, None, &wishes).plan(strategy).unwrap();
    plan.users
        .into_iter()
        .map(|user| user.subcarriers)
        .collect()
}

fn gaps(bins: &[usize]) -> Vec<usize> {
    bins.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

/// Leakage from the channel's correlation in time, J₀, where the planner works in frequency.
fn leakage_by_distance(doppler: f64, band: usize) -> Vec<f64> {
    let bessel = |x: f64| {
        (1..30)
            .rev()
            .fold(1.0, |sum, k| 1.0 - sum * x * x / f64::from(4 * k * k))
    };
    let steps = 16384;
    let lags = (0..steps).map(|step| (f64::from(step) + 0.5) / f64::from(steps));
    let weighted: Vec<(f64, f64)> = lags
        .map(|lag| (lag, (1.0 - lag) * bessel(2.0 * PI * doppler * lag)))
        .collect();
    let leak = |distance: usize| {
        let terms = weighted
            .iter()
            .map(|(lag, weight)| weight * (2.0 * PI * distance as f64 * lag).cos());
        2.0 * terms.sum::<f64>() / f64::from(steps)
    };
    (0..band).map(leak).collect()
}

fn sinr_db(cell: &Cell, plan: &DopplerPlan, index: usize) -> f64 {
    let leak = leakage_by_distance(cell.users()[index].doppler, cell.subcarriers());
    let user = &plan.users[index];
    let mut interference = 0.0;
    for other in plan.users.iter().filter(|other| other.slots == user.slots) {
        for &sent in &other.subcarriers {
            let heard = user.subcarriers.iter().filter(|&&bin| bin != sent);
            interference += heard
                .map(|bin| other.power * leak[bin.abs_diff(sent)])
                .sum::<f64>();
        }
    }
    let noise = cell.snr_db().map_or(0.0, |snr_db| from_db(-snr_db));
    to_db(user.power * leak[0] / (interference / user.subcarriers.len() as f64 + noise))
}

#[test]
fn the_patents_example_holds() {
    for band in [64, 128, 1024] {
        let plan = |target| {
            let users = [(band / 2, 0.06, target), (band / 2, 0.0, None)];
            cell(band, None, &users)
                .plan(Strategy::Spread)
                .unwrap()
                .users
        };
        let equal = plan(None);
        assert!(
            equal
                .iter()
                .all(|user| gaps(&user.subcarriers).iter().all(|&gap| gap == 2))
        );
        assert_eq!(
            (equal[0].power, equal[1].power, equal[1].sinr_db),
            (1.0, 1.0, None)
        );
        assert!((equal[0].sinr_db.unwrap() - 22.3).abs() < 0.5, "{equal:?}");
        let raised = plan(Some(25.3));
        assert!(
            (2.5..3.5).contains(&(raised[0].power / raised[1].power)),
            "{raised:?}"
        );
        assert!((raised[0].sinr_db.unwrap() - 25.3).abs() < 1e-9);
    }
}

#[test]
fn blocks_are_adjacent_and_in_the_files_order() {
    let bins = bins(Strategy::Blocks, 12, &[(3, 0.0), (4, 0.1), (2, 0.05)]);
    assert_eq!(bins, [vec![0, 1, 2], vec![3, 4, 5, 6], vec![7, 8]]);
}

#[test]
fn spread_gives_the_fastest_the_widest_gaps() {
    let placed = bins(Strategy::Spread, 64, &[(40, 0.0), (4, 0.1), (8, 0.05)]);
    assert_eq!(placed[1], [0, 21, 42, 63]);
    assert!(gaps(&placed[2]).iter().all(|&gap| gap >= 8), "{placed:?}");
    assert!(placed[0][39] - placed[0][0] >= 58, "{placed:?}");
}

#[test]
fn spread_interleaves_equal_users() {
    for (band, users, count) in [
        (64, 4, 16),
        (48, 3, 16),
        (64, 3, 20),
        (48, 5, 9),
        (128, 5, 25),
        (600, 5, 120),
        (64, 2, 16),
    ] {
        for user in bins(Strategy::Spread, band, &vec![(count, 0.05); users]) {
            assert!(
                gaps(&user).iter().all(|&gap| gap >= band / count),
                "{band}: {user:?}"
            );
        }
    }
}

#[test]
fn just_enough_takes_the_least_spacing_that_meets_the_limit() {
    let users = [(10, 0.01), (12, 0.1), (12, 0.05)];
    let placed = bins(
        Strategy::JustEnough {
            self_interference_db: -30.0,
        },
        128,
        &users,
    );
    for ((&(count, doppler), bins), spacing) in users.iter().zip(&placed).zip([1, 4, 2]) {
        assert_eq!(gaps(bins), vec![spacing; count - 1]);
        let leakage = Leakage::new(doppler, 128);
        assert!(to_db(leakage.between(bins, bins)) < -30.0);
        assert!(spacing == 1 || to_db(leakage.within_comb(count, spacing - 1)) > -30.0);
    }
}

#[test]
fn just_enough_leaves_room_for_later_users() {
    let users = [(16, 0.1), (16, 0.1), (32, 0.05)];
    let placed = bins(
        Strategy::JustEnough {
            self_interference_db: -29.8,
        },
        64,
        &users,
    );
    assert_eq!(gaps(&placed[2]), [2; 31]);
}

#[test]
fn just_enough_says_when_the_band_is_too_narrow() {
    let plan = cell(32, None, &[(16, 0.1, None)]).plan(Strategy::JustEnough {
        self_interference_db: -40.0,
    });
    assert!(
        matches!(plan, Err(DopplerError::Spacing { reached_db, .. }) if (reached_db + 24.5).abs() < 0.5)
    );
}

#[test]
fn two_groups_puts_a_slow_bin_between_any_two_fast_ones() {
    for band in [40, 41, 128] {
        let users = [(12, 0.03), (8, 0.1), (10, 0.0), (10, 0.04)];
        let placed = bins(
            Strategy::TwoGroups {
                doppler_threshold: 0.03,
            },
            band,
            &users,
        );
        let slow = [&placed[0][..], &placed[2]].concat();
        let mut fast = [&placed[1][..], &placed[3]].concat();
        fast.sort_unstable();
        let is_parted = |pair: &[usize]| slow.iter().any(|bin| (pair[0]..pair[1]).contains(bin));
        assert!(fast.windows(2).all(is_parted), "{placed:?}");
    }
}

#[test]
fn two_groups_parts_fast_bins_with_spare_ones() {
    let placed = bins(
        Strategy::TwoGroups {
            doppler_threshold: 0.03,
        },
        31,
        &[(16, 0.1), (2, 0.0)],
    );
    assert_eq!(gaps(&placed[0]), [2; 15]);
    let mut all_fast = bins(STRATEGIES[3], 31, &[(7, 0.1), (9, 0.05)]).concat();
    all_fast.sort_unstable();
    assert_eq!(gaps(&all_fast), [2; 15]);
}

#[test]
fn users_take_turns_only_if_they_must() {
    let slots = |users: &[Wish]| {
        let plan = cell(64, None, users).plan(Strategy::TimeDivision).unwrap();
        plan.users
            .iter()
            .map(|user| user.slots.clone().unwrap()[0])
            .collect::<Vec<_>>()
    };
    assert_eq!(
        slots(&[(32, 0.06, Some(25.3)), (32, 0.0, Some(30.0))]),
        [0, 0]
    );
    assert_eq!(
        slots(&[(32, 0.0, None), (40, 0.06, None), (24, 0.0, None)]),
        [1, 0, 0]
    );
    let rivals = [(32, 0.06, Some(25.3)), (32, 0.06, Some(25.3))];
    assert_eq!(slots(&rivals), [0, 1]);
    assert!(cell(64, None, &rivals).plan(Strategy::Spread).is_err());
}

#[test]
fn the_stated_shortfall_is_what_it_takes() {
    let plan = |target| {
        cell(64, Some(40.0), &[(32, 0.06, Some(target)), (32, 0.0, None)]).plan(Strategy::Blocks)
    };
    let Err(DopplerError::Targets {
        missing,
        shortfall_db,
    }) = plan(25.3)
    else {
        panic!("power cannot help a user whose neighbours are its own");
    };
    assert_eq!(missing, ["u0"]);
    assert!(plan(25.3 - shortfall_db).is_ok());
    assert!(plan(25.3 - shortfall_db + 0.02).is_err());
}

#[test]
fn a_lone_user_cannot_outshout_the_noise() {
    let plan = |target| cell(8, Some(20.0), &[(8, 0.0, Some(target))]).plan(Strategy::Spread);
    assert!(plan(20.01).is_err());
    assert_eq!(plan(20.0).unwrap().users[0].power, 1.0);
}

fn wishes() -> impl proptest::strategy::Strategy<Value = Vec<Wish>> {
    prop::collection::vec((1..12_usize, 0.0..0.15, prop::option::of(10.0..27.0)), 1..6)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_plan_keeps_its_promises(band in 12..64_usize, snr_db in 22.0..40.0, wishes in wishes()) {
        let cell = cell(band, Some(snr_db), &wishes);
        for plan in STRATEGIES.iter().filter_map(|&strategy| cell.plan(strategy).ok()) {
            for slot in 0..plan.slots() {
                let served = || plan.users.iter().filter(|user| user.is_served_in(slot));
                let mut used: Vec<usize> = served().flat_map(|user| user.subcarriers.clone()).collect();
                used.sort_unstable();
                prop_assert!(gaps(&used).iter().all(|&gap| gap > 0) && used[used.len() - 1] < band);
                let total: f64 = served().map(|user| user.power * user.subcarriers.len() as f64).sum();
                prop_assert!((total / used.len() as f64 - 1.0).abs() < 1e-9);
            }
            for (index, (user, &(count, _, target))) in plan.users.iter().zip(&wishes).enumerate() {
                let stated = user.sinr_db.unwrap();
                prop_assert_eq!(user.subcarriers.len(), count);
                prop_assert!((stated - sinr_db(&cell, &plan, index)).abs() < 0.01);
                prop_assert!(target.is_none_or(|target| stated > target - 1e-6));
                let raised = plan.users.iter().any(|other| other.slots == user.slots && other.power < user.power);
                prop_assert!(!raised || target.is_some_and(|target| stated < target + 1e-6));
            }
            let transmitter = Transmitter::new(&plan);
            prop_assert!(transmitter.symbol(0, |_| 0).len() <= transmitter.spec().core().max_subbands);
        }
    }
}
