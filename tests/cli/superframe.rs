//! `superframe make`, through `model`, to `superframe read`.

use serde_json::json;

use crate::support::{Folder, repository};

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
        &[&READ[..5], &["-30,72"]].concat(),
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
fn a_thousand_superframes_at_15_db_are_all_read_with_the_right_guards() {
    let text = std::fs::read_to_string(repository("examples/link/superframe.toml")).unwrap();
    let first_curve = text
        .split("[[curve]]")
        .take(2)
        .collect::<Vec<_>>()
        .join("[[curve]]");
    let text = first_curve + "es_n0_db = [-4, 15]";
    let scenario =
        lutwave::link::simulation::Scenario::parse(&text, &|_| Err("the spec is inline".into()))
            .unwrap();
    let points = &scenario.run(&|_| ()).curves[0].points;
    assert!(points[0].tally.block_errors > 0);
    assert_eq!(
        (points[1].tally.blocks, points[1].tally.block_errors),
        (1000, 0)
    );
}
