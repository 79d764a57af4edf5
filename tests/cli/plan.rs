//! `plan guards`, `plan doppler` and `plan estimate`.

use lutwave::files::mask::load_mask;
use lutwave::golden::{Spec, random_word};
use lutwave::hdl::Plan;
use lutwave::link::channel::{Channel, Profile, add_noise};
use lutwave::link::guards::{Allocation, Mask};
use lutwave::sim::Model;
use lutwave::sim::measure::SpectrumAnalyser;
use num_complex::Complex64;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rustfft::FftPlanner;
use serde_json::{Value, json};

use crate::support::{Folder, repository, words};

const MASK: &str =
    "offset_hz,limit_db\n-50e3,-38\n-41e3,-30\n-38e3,0\n24e3,0\n28e3,-24\n40e3,-42\n";

/// One bin is 1 kHz.
fn spec_text(keys: &str) -> String {
    let shared = "fft_size = 128\nsample_rate_hz = 128e3\nsubcarriers = 6\nmodulation = 'qpsk'";
    format!("name = 'tx'\n[waveform]\n{shared}\n{keys}\n[core]\nmax_subbands = 20 # at most\n")
}

/// How far a Welch estimate of the bit-exact output's spectrum rises over the mask, where that is
/// below 0 dB.
fn excess_db(plan: &Plan, allocation: Allocation, mask: &Mask) -> f64 {
    let (spec, mut rng) = (plan.spec(), ChaCha8Rng::seed_from_u64(1));
    let (mut model, mut analyser) = (Model::new(plan), SpectrumAnalyser::new(128));
    for _ in 0..6000 {
        let symbol = allocation.symbol(spec, || random_word(spec.waveform().modulation, &mut rng));
        let codes = model.symbol(&symbol).into_iter();
        let samples: Vec<_> = codes
            .map(|code| Complex64::new(code.i.into(), code.q.into()))
            .collect();
        analyser.add(&samples);
    }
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
            excess_db(
                &plan,
                Allocation::new(plan.spec(), first, count).unwrap(),
                &mask,
            )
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

fn example_users() -> String {
    std::fs::read_to_string(repository("examples/plan/users.toml")).unwrap()
}

/// Each symbol's power on each bin, from a recording of the spec at `base`.
fn bin_powers(folder: &Folder, base: &str) -> Vec<Vec<f64>> {
    let spec = lutwave::load_spec(folder.path(&format!("{base}.toml"))).unwrap();
    let waveform = spec.waveform();
    let fft = FftPlanner::new().plan_fft_forward(waveform.fft_size);
    let powers = |symbol: &[Complex64]| {
        let mut bins = symbol[waveform.prefix(0)..].to_vec();
        fft.process(&mut bins);
        bins.iter().map(Complex64::norm_sqr).collect()
    };
    folder
        .samples(base)
        .chunks(waveform.symbol_length(0))
        .map(powers)
        .collect()
}

#[test]
fn the_written_core_sends_each_user_its_bins_at_its_power() {
    let folder = Folder::new();
    let turns = example_users().replace("\"spread\"", "'time-division'")
        + "[[user]]\nname = 'late'\nsubcarriers = 9\ndoppler = 0";
    let wide = example_users()
        .replace("= 64", "= 600")
        .replace("= 32", "= 300");
    for (users, slots) in [(example_users(), 1), (turns, 2), (wide, 1)] {
        folder.write("users.toml", users);
        let plan = folder.json(&[
            "plan",
            "doppler",
            "users.toml",
            "-o",
            "cell",
            "--symbols",
            "1",
            "--json",
        ]);
        folder.succeed(&["model", "cell.toml", "--input", "cell.csv", "-o", "cell"]);
        let heard = bin_powers(&folder, "cell");
        assert_eq!(heard.len(), slots);
        let mut planned = vec![vec![0.0; heard[0].len()]; slots];
        for user in plan["users"].as_array().unwrap() {
            let index = |value: &Value| value.as_u64().unwrap_or(0) as usize;
            for bin in user["subcarriers"].as_array().unwrap() {
                planned[index(&user["slots"][0])][index(bin)] = user["power"].as_f64().unwrap();
            }
        }
        let unit = heard[0].iter().sum::<f64>() / planned[0].iter().sum::<f64>();
        let pairs = heard.concat().into_iter().zip(planned.concat());
        assert!(
            pairs
                .into_iter()
                .all(|(heard, planned)| (heard / unit - planned).abs() < 0.01)
        );
    }
}

#[test]
fn bad_users_files_are_refused_with_help() {
    let folder = Folder::new();
    for (old, new, expected) in [
        ("25.3", "29", "the targets cannot be met"),
        ("= 64", "= 60", "ask for 64 subcarriers and there are 60"),
        ("= 64", "= 1e9", "from 1 to 8192"),
        ("0.06 ", "900 ", "not hertz"),
        (
            "target_sinr_db",
            "target_snr_db",
            "did you mean `target_sinr_db`?",
        ),
        ("\"spread\"", "'two_groups'", "needs `doppler_threshold`"),
        ("\"spread\"", "'sprad'", "did you mean \"spread\"?"),
        ("\"home\"", "'train'", "users.toml:13"),
    ] {
        folder.write("users.toml", example_users().replace(old, new));
        folder.refuse(
            &["plan", "doppler", "users.toml", "-o", "cell"],
            &[expected],
        );
    }
}

#[test]
fn a_faded_recording_gives_its_doppler() {
    let folder = Folder::new();
    folder.write("tx.toml", spec_text("kind = 'cp-ofdm'\ncyclic_prefix = 16"));
    let rows = |step: usize| {
        let symbols = (0..4000).step_by(step);
        let beats = symbols.flat_map(|symbol| {
            (0..6).map(move |beat| format!("{symbol},7,{}\n", symbol * beat % 4))
        });
        "symbol,position,label\n".to_owned() + &beats.collect::<String>()
    };
    folder.write("all.csv", rows(1));
    folder.write("pilots.csv", rows(2));
    folder.succeed(&[
        "model", "tx.toml", "--input", "all.csv", "--float", "-o", "air",
    ]);
    let (mut samples, mut rng) = (folder.samples("air"), ChaCha8Rng::seed_from_u64(1));
    let profile = Profile {
        doppler: Some(0.05),
        ..Profile::default()
    };
    Channel::new(&profile, 128, &mut rng).apply(&mut samples);
    add_noise(&mut samples, 1.28, &mut rng);
    let parts = samples
        .iter()
        .flat_map(|sample| [sample.re as f32, sample.im as f32]);
    folder.write(
        "air.sigmf-data",
        parts.flat_map(f32::to_le_bytes).collect::<Vec<_>>(),
    );

    let estimate = [
        "plan",
        "estimate",
        "tx.toml",
        "air.sigmf-meta",
        "--json",
        "--pilots",
        "pilots.csv",
    ];
    let hertz = folder.json(&estimate)["doppler_hz"].as_f64().unwrap();
    assert!((hertz / 50.0 - 1.0).abs() < 0.15, "{hertz}");
    folder.write("pilots.csv", rows(2).replace("\n4,", "\n5,"));
    folder.refuse(&estimate, &["pilots.csv", "symbol 5 stands where 4 is due"]);
    folder.write("pilots.csv", rows(100));
    folder.refuse(&estimate, &["64 pilot symbols or more"]);
}

#[test]
fn contiguous_pilots_are_looked_for_where_the_core_puts_them() {
    let folder = Folder::new();
    let spec = spec_text("kind = 'cp-ofdm'") + "addressing = 'contiguous'";
    folder.write("tx.toml", spec);
    let rows = (0..100 * 12).map(|beat| format!("{},3,{}\n", beat / 12, beat % 7 % 4));
    let rows = "symbol,position,label\n".to_owned() + &rows.collect::<String>();
    folder.write("pilots.csv", rows);
    folder.succeed(&words("model tx.toml --input pilots.csv -o air"));
    let motion = folder.json(&words(
        "plan estimate tx.toml air --pilots pilots.csv --json",
    ));
    assert_eq!(
        (&motion["pilots"], &motion["doppler"]),
        (&json!(100), &json!(0.0))
    );
}
