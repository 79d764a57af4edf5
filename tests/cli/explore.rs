//! `lutwave explore` against the figures of ES2702313, and the refusal of huge tables.

use serde_json::Value;

use crate::support::Folder;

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
