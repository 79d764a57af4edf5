//! `plan doppler` and `plan estimate`, each alone.

use lutwave::link::channel::{Channel, Profile, add_noise};
use num_complex::Complex64;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rustfft::FftPlanner;
use serde_json::{Value, json};

use super::{overwrite, spec_text};
use crate::support::{Folder, repository, words};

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
        ("doppler = 0.0\n", "", "give it, or a `recording`"),
        ("0.06 ", "0.06\nrecording = 'a'", "give one of the two"),
        ("doppler = 0.06 ", "recording = 'a'", "`pilots` is missing"),
        (
            "doppler = 0.06 ",
            "recording = 'a'\npilots = 'b'",
            "users.toml:9: `recording = 'a'`",
        ),
        ("0.06 ", "0.06\npayload = 'absent'", "absent"),
        ("= 64", "= 64\ncode = '3/4'", "no [[user]] has one"),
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
    overwrite(&folder, "air", &samples);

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
