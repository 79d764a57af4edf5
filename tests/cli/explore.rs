//! `lutwave explore`: the figures of ES2702313, the two engines, and the search for a board's core.

use serde_json::Value;

use crate::support::{Folder, repository, words};

/// The patent's example: N = 1024, 12 subcarriers and, for UF-OFDM, 74 taps.
fn spec(kind: &str, modulation: &str, core: &str) -> Folder {
    let filter = if kind == "uf-ofdm" {
        "filter_length = 74"
    } else {
        ""
    };
    let folder = Folder::new();
    let waveform =
        format!("kind = '{kind}'\nfft_size = 1024\nsubcarriers = 12\nmodulation = '{modulation}'");
    folder.write(
        "tx.toml",
        format!("name = 'tx'\n[waveform]\n{waveform}\n{filter}\n[core]\n{core}\n"),
    );
    folder
}

fn comparison(kind: &str, modulation: &str, core: &str) -> Value {
    spec(kind, modulation, core).json(&["explore", "tx.toml", "--json"])
}

/// A figure of the direct table with groups of `size`.
fn direct(comparison: &Value, size: u64, figure: &str) -> f64 {
    let mut layouts = comparison["layouts"].as_array().unwrap().iter();
    layouts.find(|layout| layout["groups"][0] == size).unwrap()[figure]
        .as_f64()
        .unwrap()
}

#[test]
fn memory_is_the_patents() {
    for (modulation, sizes) in [
        ("bpsk", [(12, 18e6), (1, 105e3), (2, 105e3)].as_slice()),
        ("16qam", &[(2, 6.7e6)]),
        ("64qam", &[(1, 3.4e6), (2, 107e6)]),
    ] {
        let comparison = comparison("uf-ofdm", modulation, "");
        for &(size, printed) in sizes {
            let bytes = direct(&comparison, size, "bytes_at_16_bits");
            assert!(
                (bytes / printed - 1.0).abs() < 0.01,
                "{modulation}, groups of {size}: {bytes}"
            );
        }
    }
    // The patent's 214 kB for 50 positions counts 1024 bytes to the kB.
    let lut2 = comparison("uf-ofdm", "256qam", "max_subbands = 50")["literal_lut2_bytes"].as_u64();
    assert_eq!(lut2.unwrap() / 1024, 214);
}

#[test]
fn operations_are_the_patents() {
    for (kind, printed) in [
        ("cp-ofdm", [17.6, 82.3, 47.0, 29.4]),
        ("uf-ofdm", [18.9, 88.2, 50.4, 31.5]),
    ] {
        let comparison = comparison(kind, "bpsk", "");
        assert_eq!(comparison["ifft"]["operations"], 34_824);
        let percent = [12, 1, 2, 4]
            .map(|size| (direct(&comparison, size, "percent_of_ifft") * 10.0).round() / 10.0);
        assert_eq!(percent, printed, "{kind}");
    }
}

#[test]
fn a_huge_table_is_refused_with_a_setting_that_fits_and_can_still_be_explored() {
    let huge = spec("uf-ofdm", "64qam", "table = 'direct'\ngroups = [12]");
    let fitting = "groups = [2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]";
    huge.refuse(
        &["generate", "tx.toml", "-o", "out"],
        &["tx.toml", "1.7e17 Gbit", "256 Mbit", fitting],
    );
    let table = huge.succeed(&["explore", "tx.toml"]);
    let chosen = table
        .lines()
        .find(|line| line.starts_with("* direct, 1 × 12"));
    assert!(chosen.unwrap().contains("too large"), "{table}");

    let advised = comparison("uf-ofdm", "64qam", &format!("table = 'direct'\n{fitting}"));
    let chosen = advised["layouts"].as_array().unwrap().last().unwrap();
    assert!(chosen["chosen"] == true && chosen["lut1_bits"].as_f64().unwrap() < 256e6);
}

#[test]
fn each_engine_shows_the_core_that_generate_makes() {
    let load = "max_subbands = 8\nclocks_per_sample = 2";
    let engines = &comparison("cp-ofdm", "qpsk", load)["engines"];
    for (index, name) in ["tables", "transform"].into_iter().enumerate() {
        let folder = spec("cp-ofdm", "qpsk", &format!("{load}\nengine = '{name}'"));
        let facts = folder.json(&words("generate tx.toml -o out --json"));
        for key in ["engine", "latency", "ecp5", "ice40"] {
            assert_eq!(engines[index][key], facts[key], "{key} of {name}");
        }
        assert!(facts["ecp5"]["luts"].as_u64().unwrap() > 500);
        assert_eq!(engines[index]["chosen"], index == 0);
    }
    let spread = Folder::new().json(&["explore", &repository("examples/nbiot_3.toml"), "--json"]);
    let refusal = spread["engines"][1]["refusal"].as_str().unwrap();
    assert!(refusal.contains("`spreading`"), "{refusal}");
}

#[test]
fn the_best_core_for_a_board_can_replace_the_specs_own() {
    let (folder, path) = (Folder::new(), repository("examples/wifi_data.toml"));
    let text = folder.succeed(&["explore", &path, "--board", "ulx3s-25f"]);
    let found = folder.json(&["explore", &path, "--board", "ulx3s-25f", "--json"]);
    assert_eq!(found["best"]["engine"], "transform");
    let own = std::fs::read_to_string(path).unwrap();
    let split = |text: &str| text.find("[core]").unwrap();
    folder.write(
        "tx.toml",
        [&own[..split(&own)], &text[split(&text)..]].concat(),
    );
    let facts = folder.json(&words("generate tx.toml -o out --json"));
    assert_eq!(facts["ecp5"], found["best_estimate"]);
    let clock_hz = 20e6 * facts["clocks_per_sample"].as_f64().unwrap();
    assert!(found["best_clock_hz"] == clock_hz && clock_hz <= 125e6);
}

#[test]
fn what_stands_in_the_way_is_an_answer_and_no_error() {
    let (folder, path) = (Folder::new(), repository("examples/wifi_data.toml"));
    let fast = std::fs::read_to_string(path)
        .unwrap()
        .replace("20e6", "45e6");
    folder.write("tx.toml", fast.replace("64", "4096"));
    let found = folder.json(&words("explore tx.toml --board icebreaker --json"));
    assert!(found["best"].is_null());
    let obstacle = found["obstacle"].as_str().unwrap();
    assert!(
        obstacle.contains("block RAMs where there is room for 30"),
        "{obstacle}"
    );
}

#[test]
fn a_level_is_suggested_where_the_default_scale_is_quiet() {
    let suggestion = |core| comparison("cp-ofdm", "256qam", core)["suggested_level_dbfs"].as_f64();
    assert_eq!(
        suggestion("max_subbands = 6\nclocks_per_sample = 24"),
        Some(-12.0)
    );
    assert_eq!(
        suggestion("max_subbands = 6\nclocks_per_sample = 24\nlevel_dbfs = -25"),
        None
    );
    assert_eq!(suggestion(""), None);
}

#[test]
fn generate_tells_of_a_cheaper_engine_and_of_a_core_that_fits_nowhere() {
    let said = |core| {
        let output = spec("cp-ofdm", "iq", core).run(&words("generate tx.toml -o out"));
        assert!(output.status.success());
        String::from_utf8(output.stderr).unwrap()
    };
    let wide = said("max_subbands = 4");
    assert!(
        wide.contains("engine = \"transform\"") && wide.contains("fits no"),
        "{wide}"
    );
    assert_eq!(said("max_subbands = 4\nengine = 'transform'"), "");
}
