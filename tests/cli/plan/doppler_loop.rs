//! From users' recordings to a plan, and from that plan to each user's file.

use lutwave::link::channel::{Channel, Profile, add_noise};
use num_complex::Complex64;
use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::overwrite;
use crate::support::{Folder, repository, spec, words};

/// `samples` as a user with this shift hears them, at `snr_db` against their mean power.
fn faded(
    samples: &[Complex64],
    doppler: f64,
    fft_size: usize,
    snr_db: f64,
    seed: u64,
) -> Vec<Complex64> {
    let power = samples.iter().map(Complex64::norm_sqr).sum::<f64>() / samples.len() as f64;
    let (mut heard, mut rng) = (samples.to_vec(), ChaCha8Rng::seed_from_u64(seed));
    let profile = Profile {
        doppler: Some(doppler),
        ..Profile::default()
    };
    Channel::new(&profile, fft_size, &mut rng).apply(&mut heard);
    add_noise(&mut heard, power * 10_f64.powf(-snr_db / 10.0), &mut rng);
    heard
}

/// Writes `pilots.csv`, and its samples as the recording `base`.
fn send_pilots(folder: &Folder, base: &str) -> Vec<Complex64> {
    let waveform =
        "kind = 'cp-ofdm'\nfft_size = 16\nsubcarriers = 1\ncyclic_prefix = 1\nmodulation = 'qpsk'";
    folder.write("uplink.toml", spec(waveform, ""));
    let rows: String = (0..6000)
        .map(|symbol| format!("{symbol},3,{}\n", symbol % 7 % 4))
        .collect();
    folder.write("pilots.csv", format!("symbol,position,label\n{rows}"));
    folder.succeed(&words(&format!(
        "model uplink.toml --input pilots.csv --float -o {base}"
    )));
    folder.samples(base)
}

fn write_file(folder: &Folder, name: &str, bytes: usize) {
    let mut file = vec![0; bytes];
    ChaCha8Rng::seed_from_u64(bytes as u64).fill_bytes(&mut file);
    folder.write(name, file);
}

fn received(folder: &Folder, user: &str) -> Vec<u8> {
    let demod = words("demod cell.toml air.sigmf-meta --plan cell.plan.toml --payload got --user");
    folder.succeed(&[&demod[..], &[user]].concat());
    folder.bytes("got")
}

#[test]
fn three_files_arrive_through_fading_under_a_plan_made_from_measured_shifts() {
    let folder = Folder::new();
    let users = [
        ("walker", 0.006, 900),
        ("car", 0.03, 1500),
        ("train", 0.06, 2100),
    ];
    let mut text = "subcarriers = 24\nstrategy = 'spread'\n".to_owned();
    for (seed, (name, doppler, bytes)) in (1..).zip(users) {
        let base = format!("users/{name}");
        overwrite(
            &folder,
            &base,
            &faded(&send_pilots(&folder, &base), doppler, 16, 10.0, seed),
        );
        write_file(&folder, &format!("{base}.bin"), bytes);
        text += &format!(
            "[[user]]\nname = '{name}'\nsubcarriers = 8\ntarget_sinr_db = 24\n\
             recording = '{name}.sigmf-meta'\npilots = '../pilots.csv'\npayload = '{name}.bin'\n"
        );
    }
    folder.write("users/users.toml", text);
    let plan = folder.json(&words("plan doppler users/users.toml -o cell --json"));
    let power = |user: usize| plan["users"][user]["power"].as_f64().unwrap();
    assert!(power(2) > 1.3 * power(0), "{plan}");

    folder.succeed(&words("model cell.toml --input cell.csv -o sent"));
    folder.succeed(&words("model cell.toml --input cell.csv --float -o air"));
    let sent = folder.samples("sent");
    for (index, (name, doppler, _)) in users.into_iter().enumerate() {
        let measured = plan["users"][index]["measured"]["doppler"]
            .as_f64()
            .unwrap();
        assert!(
            (measured / doppler - 1.0).abs() < 0.15,
            "{name}: {measured}"
        );
        overwrite(
            &folder,
            "air",
            &faded(&sent, doppler, 64, 30.0, index as u64),
        );
        assert!(
            received(&folder, name) == folder.bytes(&format!("users/{name}.bin")),
            "{name}"
        );
    }
    folder.refuse(
        &words("demod cell.toml air --plan cell.plan.toml --user trian --payload lost"),
        &["cell.plan.toml", "did you mean \"train\"?"],
    );
}

#[test]
fn files_arrive_where_users_take_turns_and_where_the_core_takes_iq() {
    let folder = Folder::new();
    write_file(&folder, "long", 1500);
    write_file(&folder, "empty", 0);
    let odd = r#"b "\ é"#;
    for (band, strategy, bins) in [(12, "time-division", 8), (330, "blocks", 110)] {
        let user = |name, more| {
            format!("[[user]]\nname = '{name}'\nsubcarriers = {bins}\ndoppler = 0.01\n{more}\n")
        };
        let users = [
            user("a", "payload = 'empty'"),
            user("idle", ""),
            user(odd, "payload = 'long'"),
        ];
        let keys = format!("subcarriers = {band}\nstrategy = '{strategy}'\ncode = '3/4'\n");
        folder.write("users.toml", keys + &users.concat());
        folder.succeed(&words("plan doppler users.toml -o cell --symbols 1"));
        folder.succeed(&words("model cell.toml --input cell.csv -o air"));
        assert!(received(&folder, odd) == folder.bytes("long"), "{strategy}");
        assert_eq!(received(&folder, "a"), b"", "{strategy}");
    }
}

#[test]
fn a_strong_direct_path_is_seen_through_or_else_warned_of() {
    let folder = Folder::new();
    let sent = send_pilots(&folder, "air");
    for (snr_db, is_clear) in [(0.0, true), (-18.0, false)] {
        // The direct path has ten times the scatter's amplitude, and the noise counts from the scatter.
        let scatter = faded(&sent, 0.06, 16, snr_db, 1);
        let both = scatter
            .iter()
            .zip(&sent)
            .map(|(scatter, direct)| scatter + 10.0 * direct);
        overwrite(&folder, "air", &both.collect::<Vec<_>>());
        let output = folder.run(&words(
            "plan estimate uplink.toml air --pilots pilots.csv --json",
        ));
        let estimate: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        let is_close = (estimate["doppler"].as_f64().unwrap() / 0.06 - 1.0).abs() < 0.25;
        let is_warned = String::from_utf8_lossy(&output.stderr).contains("direct path");
        assert_eq!(
            (is_close || is_warned, is_warned),
            (true, !is_clear),
            "{estimate}"
        );
        assert_eq!(estimate["warning"].is_string(), is_warned);
    }
}

#[test]
fn the_closed_loop_keeps_a_target_that_the_first_plan_misses() {
    let folder = Folder::new();
    let example = std::fs::read_to_string(repository("examples/link/doppler_loop.toml")).unwrap();
    folder.write("loop.toml", example.replace("[22, 26, 30, 40]", "40"));
    let report = folder.json(&words("link loop.toml --max-blocks 64 --json"));
    let missed = |curve: usize| {
        report["curves"][curve]["points"][0]["block_errors"]
            .as_u64()
            .unwrap()
    };
    let [alone, late, prompt] = [0, 1, 2].map(missed);
    assert!(
        alone > 24 && (1..alone).contains(&late) && prompt == 0,
        "{report}"
    );
}
