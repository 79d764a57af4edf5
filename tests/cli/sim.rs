//! `lutwave sim`

use crate::support::{Folder, examples, repository, spec, words};

#[test]
fn every_example_meets_its_error_and_its_rate() {
    let folder = Folder::new();
    for (name, path) in examples() {
        let report = folder.json(&["sim", &path, "--hop", "--symbols", "2", "--json"]);
        let spec = lutwave::load_spec(&path).unwrap();
        let pace = spec.core().clocks_per_sample as f64 / spec.samples_per_clock() as f64;
        assert!(
            report["error_db"].as_f64().unwrap() < -60.0,
            "{name}: {report}"
        );
        assert_eq!(report["clocks_per_sample"], pace, "{name}");
        assert!(report["latency_clocks"].as_u64().unwrap() > 0, "{name}");
    }
}

#[test]
fn the_recording_is_the_one_that_model_writes() {
    let (folder, spec) = (Folder::new(), repository("examples/windowed_guards.toml"));
    let rows = repository("examples/windowed_guards.csv");
    folder.write("bytes", "a short payload");
    for input in [["--input", &rows], ["--payload", "bytes"]] {
        for command in ["sim", "model"] {
            folder.succeed(&[command, &spec, input[0], input[1], "-o", command]);
        }
        assert!(folder.bytes("sim.sigmf-data") == folder.bytes("model.sigmf-data"));
        assert_eq!(
            folder.text("sim.sigmf-meta"),
            folder.text("model.sigmf-meta")
        );
    }
}

#[test]
fn uf_ofdm_leaks_less_than_cp_ofdm_and_the_plots_say_so() {
    let (folder, spec) = (Folder::new(), repository("examples/uf_ofdm.toml"));
    let report = folder.json(&[
        "sim",
        &spec,
        "--symbols",
        "16",
        "--guard",
        "24",
        "--plots",
        "out",
        "--json",
    ]);
    let worse = |figures: &serde_json::Value| {
        let side = |key: &str| figures[key].as_f64().unwrap();
        side("leakage_lower_db").max(side("leakage_upper_db"))
    };
    assert!(
        worse(&report) < worse(&report["cp_ofdm"]) - 20.0,
        "{report}"
    );
    let figures = [
        ("spectrum", worse(&report)),
        ("full_spectrum", worse(&report["cp_ofdm"])),
        ("ccdf", report["papr_db"].as_f64().unwrap()),
        ("error", report["error_db"].as_f64().unwrap()),
    ];
    for (topic, db) in figures {
        let svg = folder.text(&format!("out/uf_ofdm_{topic}.svg"));
        assert!(
            svg.contains(&format!("{:.1} dB", db.abs())) && svg.contains("<polyline"),
            "{topic}"
        );
    }
}

#[test]
fn the_vcd_shows_the_ports_at_every_clock() {
    let (folder, spec) = (Folder::new(), repository("examples/nbiot_3.toml"));
    let report = folder.json(&["sim", &spec, "--symbols", "1", "--vcd", "tx.vcd", "--json"]);
    let vcd = folder.text("tx.vcd");
    assert!(vcd.contains("m_axis_tdata") && vcd.contains("$enddefinitions"));
    let moments = vcd.lines().filter(|line| line.starts_with('#')).count();
    assert_eq!(moments as u64 / 2, report["clocks"]);
}

#[test]
fn bad_input_is_counted_and_silence_has_no_figures() {
    let folder = Folder::new();
    let waveform = "kind = 'cp-ofdm'\nfft_size = 16\nsubcarriers = 1\nmodulation = 'bpsk'";
    folder.write("tx.toml", spec(waveform, ""));
    folder.write("in.csv", "symbol,position,label\n0,99,0\n1,-99,0\n");
    let send = [
        "sim", "tx.toml", "--input", "in.csv", "--plots", "out", "--json",
    ];
    folder.refuse(&send, &["in.csv:2: `position`"]);
    let report = folder.json(&[&send[..], &["--allow-bad-input"]].concat());
    assert_eq!(report["bad_symbols"], 2);
    assert!(report["error_db"].is_null() && report["papr_db"].is_null());
}

#[test]
fn random_symbols_take_each_format_in_turn_unless_one_is_named() {
    let folder = Folder::new();
    let waveform = "kind = 'cp-ofdm'\nfft_size = 16\nsubcarriers = 2\nmodulation = 'qpsk'";
    folder.write(
        "tx.toml",
        spec(
            waveform,
            "phase_steps = 5\n[[format]]\n[[format]]\nfft_size = 48",
        ),
    );
    let samples = |options: &str| {
        let line = format!("sim tx.toml --symbols 4 --plots out --json {options}");
        folder.json(&words(&line))["samples"].as_u64().unwrap()
    };
    assert_eq!(samples(""), 2 * (16 + 48));
    assert_eq!(
        [samples("--format 1"), samples("--format 1 --hop")],
        [4 * 48; 2]
    );
}
