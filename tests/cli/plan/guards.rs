//! `plan guards`.

use lutwave::files::mask::load_mask;
use lutwave::golden::{Spec, random_word};
use lutwave::hdl::Plan;
use lutwave::link::channel::add_noise;
use lutwave::link::guards::{Allocation, Mask};
use lutwave::sim::Model;
use lutwave::sim::measure::SpectrumAnalyser;
use num_complex::Complex64;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::{overwrite, spec_text};
use crate::support::{Folder, repository, spec, words};

const MASK: &str =
    "offset_hz,limit_db\n-50e3,-38\n-41e3,-30\n-38e3,0\n24e3,0\n28e3,-24\n40e3,-42\n";

/// The bit-exact output for random data.
fn output(plan: &Plan, allocation: Allocation) -> Vec<Complex64> {
    let (spec, mut rng) = (plan.spec(), ChaCha8Rng::seed_from_u64(1));
    let (mut model, mut samples) = (Model::new(plan), Vec::new());
    for _ in 0..6000 {
        let symbol = allocation.symbol(spec, || random_word(spec.waveform().modulation, &mut rng));
        let codes = model.symbol(&symbol).into_iter();
        samples.extend(codes.map(|code| Complex64::new(code.i.into(), code.q.into())));
    }
    samples
}

/// How far a Welch estimate of the spectrum rises over the mask, where that is below 0 dB.
fn excess_db(samples: &[Complex64], mask: &Mask) -> f64 {
    let mut analyser = SpectrumAnalyser::new(128);
    samples.chunks(4096).for_each(|piece| analyser.add(piece));
    let levels = analyser.finish().levels(usize::MAX).into_iter();
    let pairs = levels.map(|(bin, level_db)| (level_db, mask.limit_db(bin * 1e3)));
    let outside = pairs.filter(|&(_, limit_db)| limit_db < 0.0);
    outside
        .map(|(level_db, limit_db)| level_db - limit_db)
        .fold(f64::MIN, f64::max)
}

#[test]
fn the_bit_exact_output_meets_the_mask_and_two_more_bins_break_it() {
    let folder = Folder::new();
    folder.write("mask.csv", MASK);
    let mask = load_mask(&folder.path("mask.csv")).unwrap();
    for keys in [
        "kind = 'w-ofdm'\ncyclic_prefix = 16\nwindow = 12",
        "kind = 'uf-ofdm'\nfilter_length = 25",
        "kind = 'f-ofdm'\ncyclic_prefix = [10, 9]\nfilter_length = 33\nhalf_shift = true",
    ] {
        folder.write("tx.toml", spec_text(keys));
        let planned = folder.json(&["plan", "guards", "tx.toml", "--mask", "mask.csv", "--json"]);
        let (first, count) = (
            planned["first"].as_i64().unwrap() as i32,
            planned["count"].as_u64().unwrap() as usize,
        );
        let guards = json!({"first": first, "count": count, "guard_low": 64 + first, "guard_high": 64 - first - count as i32});
        assert_eq!(planned, guards);
        let plan = Plan::new(&Spec::parse(&spec_text(keys)).unwrap()).unwrap();
        let excess = |first, count| {
            let allocation = Allocation::new(plan.spec(), first, count).unwrap();
            excess_db(&output(&plan, allocation), &mask)
        };
        let found = [
            excess(first, count),
            excess(first - 2, count + 2),
            excess(first, count + 2),
        ];
        assert!(
            found[0] <= 0.0 && found[1] > 0.0 && found[2] > 0.0,
            "{keys}: {found:?}"
        );
    }
}

#[test]
fn a_guard_plan_is_written_as_a_spec_and_input_that_model_runs() {
    let folder = Folder::new();
    folder.write("mask.csv", MASK);
    folder.write("tx.toml", spec_text("kind = 'uf-ofdm'\nfilter_length = 25"));
    let plan = [
        "plan", "guards", "tx.toml", "--mask", "mask.csv", "--json", "-o",
    ];
    let count = folder.json(&[&plan[..], &["out.toml", "--symbols", "3"]].concat())["count"]
        .as_u64()
        .unwrap();
    assert!(
        folder
            .text("out.toml")
            .contains(&format!("max_subbands = {} # at most", count.div_ceil(6)))
    );
    let sent = folder
        .text("out.csv")
        .lines()
        .filter(|row| row.ends_with(",0,0"))
        .count();
    assert_eq!(sent as u64, 3 * count);
    assert_eq!(
        folder.json(&[
            "model", "out.toml", "--input", "out.csv", "-o", "out", "--json"
        ])["symbols"],
        3
    );
    folder.refuse(
        &[&plan[..], &["tx"]].concat(),
        &["tx.toml", "one of the inputs"],
    );
}

#[test]
fn the_design_follows_the_channel() {
    let folder = Folder::new();
    let [narrow, wide] =
        [5, 10].map(|mhz| repository(&format!("examples/plan/design_{mhz}mhz.toml")));
    for (edge, expected) in [(2.5e6, &narrow), (5e6, &wide)] {
        folder.write(
            "mask.csv",
            format!("offset_hz,limit_db\n-{edge},-35\n-{edge},0\n{edge},0\n{edge},-35"),
        );
        let planned = folder.json(&[
            "plan", "guards", &wide, &narrow, "--mask", "mask.csv", "--json",
        ]);
        assert_eq!(planned["spec"], **expected);
    }
}

#[test]
fn masks_are_read_as_spreadsheets_save_them() {
    let folder = Folder::new();
    folder.write(
        "plain.csv",
        "offset_hz,limit_db\n-1000.5,-30\n0,0\n2000,-20.25\n",
    );
    folder.write(
        "saved.csv",
        "\u{feff}Band 7\r\nLimit_dB;Offset_Hz\r\n-20,25;2000\r\n;\r\n0;0\r\n-30;-1000,5\r\n",
    );
    assert_eq!(
        load_mask(&folder.path("saved.csv")).unwrap(),
        load_mask(&folder.path("plain.csv")).unwrap()
    );
}

#[test]
fn bad_masks_are_refused_with_their_place() {
    let folder = Folder::new();
    folder.write("tx.toml", spec_text("kind = 'cp-ofdm'"));
    let plan = [
        "plan", "guards", "tx.toml", "--mask", "mask.csv", "-o", "out",
    ];
    for (rows, expected) in [
        ("0,0\n5,nan", "mask.csv:3: `limit_db`"),
        ("5,0\n-5,0\n5,-9", "mask.csv:4: offset_hz = 5 stands twice"),
        ("0,-3", "mask.csv: no allocation fits"),
        (&"0,0\n".repeat(100_001), "100000 rows at most"),
    ] {
        folder.write("mask.csv", format!("offset_hz,limit_db\n{rows}"));
        folder.refuse(&plan, &[expected]);
    }
    folder.write("mask.csv", MASK);
    folder.write(
        "tx.toml",
        spec_text("kind = 'cp-ofdm'").replace("sample_rate_hz", "#"),
    );
    folder.refuse(&plan, &["tx.toml", "sample_rate_hz"]);
}

fn runs(plan: &Value) -> Vec<(i64, i64)> {
    let run = |run: &Value| {
        (
            run["first"].as_i64().unwrap(),
            run["count"].as_i64().unwrap(),
        )
    };
    plan["runs"].as_array().unwrap().iter().map(run).collect()
}

#[test]
fn the_bit_exact_output_meets_a_notched_mask_on_both_sides_of_the_notch() {
    let folder = Folder::new();
    let rows = "-52e3,-32\n-45e3,0\n2e3,0\n6e3,-30\n14e3,-30\n18e3,0\n45e3,0\n52e3,-32";
    folder.write("mask.csv", format!("offset_hz,limit_db\n{rows}"));
    let mask = load_mask(&folder.path("mask.csv")).unwrap();
    let windowed = spec_text("kind = 'w-ofdm'\ncyclic_prefix = 16\nwindow = 16");
    let filtered = spec_text("kind = 'uf-ofdm'\nfilter_length = 33");
    let contiguous = |spec: &str| format!("{spec}addressing = 'contiguous'");
    for spec in [
        contiguous(&windowed),
        contiguous(&filtered),
        windowed,
        filtered,
    ] {
        folder.write("tx.toml", &spec);
        let plain = folder.json(&words("plan guards tx.toml --mask mask.csv --json"));
        let split = folder.json(&words(
            "plan guards tx.toml --mask mask.csv --split --json -o out --symbols 2500",
        ));
        let [(low, below), (high, above)] = runs(&split)[..] else {
            panic!("{spec}: {split}");
        };
        assert!(low + below < 6 && high > 14, "{spec}: {split}");
        assert!(
            below + above > plain["count"].as_i64().unwrap() + 12,
            "{spec}: {split}"
        );

        folder.succeed(&words("model out.toml --input out.csv -o out"));
        let samples = folder.samples("out");
        // The estimate scatters by a few tenths of a decibel.
        let excess = excess_db(&samples, &mask);
        assert!(excess < 0.3, "{spec}: {excess}");
        let mut analyser = SpectrumAnalyser::new(128);
        analyser.add(&samples[..30_000]);
        let levels = analyser.finish().levels(usize::MAX);
        let is_heard = |bin: &i64| levels[(bin + 64) as usize * 8].1 > -6.0;
        let planned: Vec<_> = (low..low + below).chain(high..high + above).collect();
        assert_eq!(
            (-64..64).filter(is_heard).collect::<Vec<_>>(),
            planned,
            "{spec}"
        );
    }
}

#[test]
fn a_recording_of_the_band_gives_the_notches() {
    let folder = Folder::new();
    folder.write(
        "tx.toml",
        spec_text("kind = 'w-ofdm'\ncyclic_prefix = 16\nwindow = 16"),
    );
    // The neighbour is recorded at twice the rate, and uses 10 to 21 kHz.
    let neighbour = spec_text("kind = 'w-ofdm'\nwindow = 64").replace("128", "256");
    folder.write("neighbour.toml", neighbour);
    let chatter: Vec<u8> = (0..600_u32)
        .map(|index| (index * index / 7) as u8)
        .collect();
    folder.write("chatter", chatter);
    folder.succeed(&words(
        "model neighbour.toml --payload chatter --positions 10,16 --float -o band",
    ));
    let mut samples = folder.samples("band");
    add_noise(&mut samples, 2.56, &mut ChaCha8Rng::seed_from_u64(1));
    overwrite(&folder, "band", &samples);

    let command = words("plan guards tx.toml --avoid band.sigmf-meta --split --json");
    let plan = folder.json(&command);
    let notches: Vec<[f64; 2]> = serde_json::from_value(plan["notches_hz"].clone()).unwrap();
    assert!(matches!(notches[..], [[8e3..10e3, 21e3..23e3]]), "{plan}");
    let [(low, below), (high, _)] = runs(&plan)[..] else {
        panic!("{plan}");
    };
    assert!(
        (3..9).contains(&(low + below)) && (23..29).contains(&high),
        "{plan}"
    );

    overwrite(&folder, "band", &samples[..1000]);
    folder.refuse(&command, &["band.sigmf-meta", "8192 samples or more"]);
    overwrite(&folder, "band", &vec![Complex64::ZERO; 9000]);
    folder.refuse(&command, &["band.sigmf-meta", "silent"]);
}

#[test]
fn a_split_pays_even_where_sidelobes_reach_across_the_band() {
    let folder = Folder::new();
    let waveform = "kind = 'cp-ofdm'\nfft_size = 4096\nsubcarriers = 12\ncyclic_prefix = 289\n\
                    modulation = 'qpsk'\nsample_rate_hz = 7.68e6";
    folder.write("tx.toml", spec(waveform, "max_subbands = 273"));
    let mask = repository("examples/plan/notched_mask.csv");
    let plan = folder.json(&[
        "plan", "guards", "tx.toml", "--mask", &mask, "--split", "--json",
    ]);
    // A single run has 850 bins.
    assert!(
        matches!(runs(&plan)[..], [(_, low), (_, high)] if low + high > 900),
        "{plan}"
    );
}
