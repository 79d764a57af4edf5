//! `superframe make`, through `model`, to `superframe read`.

use std::f64::consts::TAU;

use lutwave::link::simulation::Scenario;
use lutwave::link::sync::Resampler;
use num_complex::Complex64;
use serde_json::json;

use crate::support::{Folder, repository, words};

const READ: &[&str] = &[
    "superframe",
    "read",
    "tx.toml",
    "air.sigmf-meta",
    "--preamble",
    "-36,72",
];

/// A folder with a recording of `payload.bin`.
fn recorded() -> Folder {
    let folder = Folder::new();
    folder.write(
        "tx.toml",
        std::fs::read(repository("examples/plan/design_5mhz.toml")).unwrap(),
    );
    folder.write(
        "payload.bin",
        (0..3000_u32)
            .map(|index| (index * index / 7) as u8)
            .collect::<Vec<_>>(),
    );
    let layout = repository("examples/plan/layout.toml");
    folder.succeed(&[
        "superframe",
        "make",
        "tx.toml",
        &layout,
        "--preamble",
        "-36,72",
        "--payload",
        "payload.bin",
        "-o",
        "air.csv",
    ]);
    folder.succeed(&["model", "tx.toml", "--input", "air.csv", "-o", "air"]);
    folder
}

#[test]
fn a_file_comes_back_and_so_do_the_guards() {
    let folder = recorded();
    let heard = folder.json(&[READ, &["-o", "back.bin", "--json"]].concat());
    assert_eq!(folder.bytes("back.bin"), folder.bytes("payload.bin"));
    let guards = |index: usize, kind: &str| {
        let band = &heard["superframes"][index][kind];
        json!([band["guard_low"], band["guard_high"]])
    };
    let first = ["pilot", "control", "data"].map(|kind| guards(0, kind));
    assert_eq!(json!(first), json!([[100, 112], [200, 200], [106, 118]]));
    assert_eq!(guards(1, "data"), json!([100, 230]));
}

#[test]
fn a_payload_with_a_hole_is_not_written() {
    let folder = recorded();
    let whole = folder.bytes("air.sigmf-data");
    let mut damaged = whole.clone();
    damaged[4 * 564 * 13..4 * 564 * 19].fill(0);
    for data in [&damaged[..], &whole[..whole.len() / 8 * 4]] {
        folder.write("air.sigmf-data", data);
        folder.refuse(
            &[READ, &["-o", "back.bin"]].concat(),
            &["the payload is not whole"],
        );
        assert!(
            folder
                .succeed(READ)
                .contains("is the first that is missing")
        );
    }
}

#[test]
fn the_wrong_band_or_spec_is_named() {
    let folder = recorded();
    folder.refuse(
        &[&READ[..5], &["-20,72"]].concat(),
        &["no preamble was found"],
    );
    folder.refuse(
        &[&READ[..5], &["250,72"]].concat(),
        &["--preamble 250,72", "-256 to 255"],
    );
    folder.write(
        "tx.toml",
        folder
            .text("tx.toml")
            .replace("max_subbands = 42", "max_subbands = 8"),
    );
    folder.refuse(READ, &["a header does not suit tx.toml", "max_subbands"]);
}

#[test]
fn a_file_comes_back_from_a_dongles_capture() {
    let folder = recorded();
    // The dongle takes 10 million samples a second on a clock that is 80 ppm slow, is tuned 5.3
    // subcarriers too low, and has a DC offset.
    let sent = [
        vec![Complex64::ZERO; 7777],
        folder.samples("air"),
        vec![Complex64::ZERO; 999],
    ]
    .concat();
    let mut resampler = Resampler::new(10.0 / 7.68 * (1.0 - 80e-6), 0.4).unwrap();
    resampler.push(&sent);
    resampler.finish();
    let heard = std::iter::from_fn(|| resampler.pop()).flatten();
    let peak = sent.iter().map(|sample| sample.norm()).fold(0.0, f64::max);
    let bytes = (0..).zip(heard).flat_map(|(time, sample)| {
        let tuned =
            sample * Complex64::from_polar(100.0 / peak, TAU * 5.3 * 15e3 / 10e6 * f64::from(time));
        [tuned.re + 138.0, tuned.im + 120.0].map(|part| part as u8)
    });
    folder.write("air.cu8", bytes.collect::<Vec<_>>());
    let read =
        "superframe read tx.toml air.cu8 --sample-rate 10e6 --preamble -36,72 -o back.bin --json";
    let first = &folder.json(&words(read))["superframes"][0];
    assert_eq!(folder.bytes("back.bin"), folder.bytes("payload.bin"));
    let [start, offset] = ["start", "carrier_offset"].map(|key| first[key].as_f64().unwrap());
    assert!(
        (start - 7777.0 * 10.0 / 7.68).abs() < 3.0 && (offset - 5.3).abs() < 0.01,
        "{first}"
    );
}

/// The blocks of an example's first curve at 15 dB, and how many of them are wrong.
fn at_15_db(example: &str) -> (u64, u64) {
    let text =
        std::fs::read_to_string(repository(&format!("examples/link/{example}.toml"))).unwrap();
    let parts: Vec<_> = text.split("[[curve]]").take(2).collect();
    let text = parts.join("[[curve]]") + "es_n0_db = [-4, 15]";
    let scenario = Scenario::parse(&text, &|_| Err("the spec is inline".into())).unwrap();
    let points = &scenario.run(&|_| ()).curves[0].points;
    assert!(points[0].tally.block_errors > 0);
    (points[1].tally.blocks, points[1].tally.block_errors)
}

#[test]
fn a_thousand_superframes_at_15_db_are_all_read_with_the_right_guards() {
    assert_eq!(at_15_db("superframe"), (1000, 0));
}

#[test]
fn three_hundred_superframes_with_random_formats_guards_hops_and_starts_are_all_read() {
    assert_eq!(at_15_db("superframe_formats"), (300, 0));
}
