//! Spectrum editing, from the core to the iterative receiver.

use std::fs;

use crate::demod::{encode, pass_through, sender, words};
use crate::link::{points, rate};
use crate::support::{Folder, repository};

const SPREAD: &str = "kind = 'cp-ofdm'; fft_size = 64; subcarriers = 32; cyclic_prefix = 4; \
                      modulation = 'qpsk'; spreading = 'dft'";

#[test]
fn demod_rebuilds_what_one_decoding_cannot() {
    for (editing, code, snr_db) in [
        ("mode = 'delete'; count = 5", "3/4", 6.0),
        (
            "mode = 'add'; count = 4; placement = 'dispersed'",
            "3/4",
            6.5,
        ),
        (
            "mode = 'spread'; count = 4; placement = 'edges'",
            "2/3",
            6.0,
        ),
        ("mode = 'spread'; count = 4; code = 'gold'", "2/3", 6.0),
    ] {
        let folder = sender(
            &format!("{SPREAD}; [editing]; {editing}; [core]; bypass = true"),
            8000,
        );
        let options = format!("--code {code} --pilot-every 4");
        encode(&folder, &options);
        pass_through(&folder, 0.2, 0.0, snr_db);
        let failed = |receiver: &str| {
            let line = format!(
                "demod tx.toml rx --payload got --keep-damaged --json {options} {receiver}"
            );
            folder.json(&words(&line))["failed_blocks"]
                .as_u64()
                .unwrap()
        };
        let (once, hard, soft) = (failed("--passes 1"), failed("--replica hard"), failed(""));
        assert!(
            once >= 10 && 2 * hard < once && soft == 0,
            "{editing}: {once} {hard} {soft}"
        );
        assert!(folder.bytes("got") == folder.bytes("sent"));
    }
}

/// Each curve's block error rate in an example, at one Es/N0.
fn rates<const N: usize>(example: &str, es_n0_db: f64, curves: [&str; N]) -> [f64; N] {
    let text = fs::read_to_string(repository(&format!("examples/link/{example}.toml"))).unwrap();
    let line = |line: &str| match line.starts_with("es_n0_db") {
        true => format!("es_n0_db = {es_n0_db}\n"),
        false => format!("{line}\n"),
    };
    let folder = Folder::new();
    folder.write("link.toml", text.lines().map(line).collect::<String>());
    let report = folder.json(&words("link link.toml --max-blocks 600 --json"));
    curves.map(|name| rate(&points(&report, name)[0], "block"))
}

#[test]
fn a_soft_replica_wins_back_what_deleting_cost() {
    let [unedited, zero_fill, hard, soft] = rates(
        "edit_delete",
        5.5,
        ["unedited", "zero-fill", "hard", "soft"],
    );
    assert!(
        zero_fill > 1.5 * hard && hard > 3.0 * soft,
        "{zero_fill} {hard} {soft}"
    );
    // With the same energy for each point, editing has nothing to gain over no editing.
    assert!((0.5..2.0).contains(&(soft / unedited)), "{soft} {unedited}");
}

#[test]
fn cancellation_lowers_the_block_error_rate_in_both_adding_modes() {
    for (example, es_n0_db) in [("edit_add", 7.0), ("edit_spread", 4.0)] {
        let [none, hard, soft] = rates(example, es_n0_db, ["no cancellation", "hard", "soft"]);
        assert!(
            none > 5.0 * hard && hard > soft,
            "{example}: {none} {hard} {soft}"
        );
    }
}
