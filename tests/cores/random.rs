//! Seeded random specs in all three views. `make test` runs the first few, and `make random-specs`
//! all of them.

use std::collections::BTreeSet;
use std::panic::catch_unwind;

use lutwave::golden::Spec;
use rayon::prelude::*;
use toml::{Table, Value};

use crate::random_features::{table_spec, transform_spec};
use crate::random_spec::{RANGES, random_spec};
use crate::views::Trial;

const ALL: u64 = 300;

/// Runs a check on the spec of each seed, and names all that fail it.
fn hold_for(seeds: u64, random_spec: fn(u64) -> Spec, check: fn(&Trial)) {
    let fails =
        |&seed: &u64| catch_unwind(|| check(&Trial::new(&random_spec(seed), seed))).is_err();
    let describe = |seed| format!("seed {seed}:\n{}", random_spec(seed).text());
    let failures: Vec<String> = (0..seeds)
        .into_par_iter()
        .filter(fails)
        .map(describe)
        .collect();
    assert!(
        failures.is_empty(),
        "{} failed\n{}",
        failures.len(),
        failures.join("\n")
    );
}

/// `RANDOM_SPECS` overrides how many specs a test takes through the hardware.
fn count(quick: u64) -> u64 {
    std::env::var("RANDOM_SPECS").map_or(quick, |count| count.parse().unwrap())
}

fn meets_the_error_limit(trial: &Trial) {
    trial.model_is_near_golden();
    trial.weak_input_is_near_golden(2);
}

#[test]
fn random_specs_agree_in_all_three_views() {
    hold_for(count(40), random_spec, Trial::all_views_agree);
}

#[test]
fn random_transforms_agree_in_all_three_views() {
    hold_for(
        count(20),
        |seed| transform_spec(seed, 7),
        Trial::all_views_agree,
    );
}

#[test]
fn random_formats_agree_in_all_three_views() {
    hold_for(
        count(20),
        |seed| table_spec(seed, &[1]),
        Trial::all_views_agree,
    );
}

#[test]
fn random_lanes_agree_in_all_three_views() {
    hold_for(
        count(16),
        |seed| table_spec(seed, &[2, 4, 2, 8, 4, 2, 4, 8, 2, 4, 2, 8, 16]),
        Trial::all_views_agree,
    );
}

/// Without hardware a spec takes milliseconds, so the choice of widths gets many more.
#[test]
fn many_more_meet_the_error_limit() {
    hold_for(10 * ALL, random_spec, meets_the_error_limit);
}

#[test]
fn many_more_transforms_meet_the_error_limit() {
    hold_for(ALL, |seed| transform_spec(seed, 13), meets_the_error_limit);
}

#[test]
fn many_more_formats_meet_the_error_limit() {
    hold_for(ALL, |seed| table_spec(seed, &[1]), meets_the_error_limit);
}

/// Every key of every table of each spec.
fn settings() -> Vec<Table> {
    let flattened = |seed| {
        let document: Table = random_spec(seed).text().parse().unwrap();
        document
            .into_iter()
            .filter_map(|(_, table)| table.as_table().cloned())
            .flatten()
            .collect()
    };
    (0..ALL).map(flattened).collect()
}

#[test]
fn each_key_reaches_both_ends_of_its_range() {
    let specs = settings();
    for (key, least, most) in RANGES {
        let (mut low, mut high) = (false, false);
        for spec in &specs {
            let number = |key: &str| spec[key].as_integer().unwrap();
            let values = match spec.get(key) {
                None => continue,
                Some(Value::Array(taps)) if key == "filter_taps" => vec![taps.len() as i64],
                Some(Value::Array(list)) => list.iter().filter_map(Value::as_integer).collect(),
                Some(_) => vec![number(key)],
            };
            let most = most.unwrap_or(match key {
                "groups" => number("subcarriers"),
                "stride" => number("fft_size") / number("subcarriers"),
                _ => number("fft_size"),
            });
            low |= values.contains(&least);
            high |= values.contains(&most) && most > least;
        }
        assert!(low && high, "`{key}`: lower end {low}, upper end {high}");
    }
}

#[test]
fn each_choice_is_made() {
    let specs = settings();
    let choices = [
        ("kind", 4),
        ("modulation", 7),
        ("flatten", 3),
        ("spreading", 3),
        ("mode", 3),
    ];
    let switches = ["half_shift", "gain", "bypass"].map(|key| (key, 2));
    for (key, count) in choices
        .into_iter()
        .chain(switches)
        .chain([("table", 1), ("addressing", 1)])
    {
        let seen: BTreeSet<String> = specs
            .iter()
            .filter_map(|spec| spec.get(key))
            .map(Value::to_string)
            .collect();
        assert_eq!(seen.len(), count, "`{key}` is only {seen:?}");
    }
}
