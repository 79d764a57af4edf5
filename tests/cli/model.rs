//! `lutwave model`

use crate::support::{Folder, repository, spec};

const SEND_ROWS: [&str; 6] = ["model", "tx.toml", "--input", "in.csv", "-o", "out/tx"];

fn folder_with(core: &str) -> Folder {
    let folder = Folder::new();
    let waveform = "kind = 'cp-ofdm'\nfft_size = 16\nsubcarriers = 2\nmodulation = 'qpsk'";
    folder.write("tx.toml", spec(waveform, core));
    folder
}

fn samples_of(folder: &Folder, rows: &str, options: &[&str]) -> Vec<u8> {
    folder.write("in.csv", rows);
    folder.succeed(&[&SEND_ROWS, options].concat());
    folder.bytes("out/tx.sigmf-data")
}

#[test]
fn a_payload_fills_whole_symbols_and_its_length_is_recorded() {
    let (folder, spec) = (Folder::new(), repository("examples/uf_ofdm.toml"));
    folder.write("bytes", [7; 10]);
    let send = ["model", &spec, "--payload", "bytes", "--positions", "-40"];
    let summary = folder.json(&[&send[..], &["--json", "-o", "out/tx.v1"]].concat());
    assert_eq!(
        (&summary["symbols"], &summary["samples"]),
        (&4.into(), &4388.into())
    );
    let meta = folder.text("out/tx.v1.sigmf-meta");
    assert!(meta.contains("\"lutwave:payload_bytes\": 10"));

    folder.succeed(&[&send[..], &["--float", "-o", "golden.sigmf-meta"]].concat());
    let (codes, golden) = (folder.samples("out/tx.v1"), folder.samples("golden"));
    let scale = summary["scale"].as_f64().unwrap();
    assert_eq!((codes.len(), golden.len()), (4388, 4388));
    assert!(
        codes
            .iter()
            .zip(golden)
            .all(|(code, value)| (code - value * scale).norm() < 8.0)
    );
}

#[test]
fn a_payload_equals_the_rows_of_its_labels() {
    let folder = folder_with("max_subbands = 2");
    let rows = "symbol,position,label\n0,-8,1\n0,-8,2\n0,3,3\n0,3,0\n";
    folder.write("byte", [0b10_01_11_00]);
    folder.succeed(&[
        "model",
        "tx.toml",
        "--payload",
        "byte",
        "--positions",
        "-8,3",
        "-o",
        "p",
    ]);
    assert_eq!(folder.bytes("p.sigmf-data"), samples_of(&folder, rows, &[]));
}

#[test]
fn bad_rows_are_refused_with_their_line() {
    let folder = folder_with("gain = true");
    let cases = [
        (
            "0,0,4,1",
            "in.csv:2: `label` is `4`, but must be a whole number from 0 to 3",
        ),
        ("0,0,1.5,1", "in.csv:2: `label` is `1.5`"),
        ("0,0,,1", "in.csv:2: `label` is empty"),
        ("0,0,0,NaN", "in.csv:2: `gain` is `NaN`"),
        ("0,0,0,2", "in.csv:2: `gain` is `2`"),
        (
            "0,0,0,0,5",
            "in.csv:2: the header has 4 cells, but this row has 5",
        ),
        (
            "0,0,0,1\n0,0",
            "in.csv:3: the header has 4 cells, but this row has 2",
        ),
        ("0,0,0,1\n#REF!,0,0,1", "in.csv:3: `symbol` is `#REF!`"),
        ("0,0,0,\"1\n0,0,0,1", "in.csv:2: a quote is not closed"),
        (
            "0,16,0,1",
            "in.csv:2: `position` is `16`, but must be from -8 to 15",
        ),
        ("0,0,0,1\n\n0,1,0,1", "in.csv:4: `position` changes"),
        ("0,0,0,1\n0,0,0,0.5", "in.csv:3: `gain` changes"),
        ("0,0,0,1", "in.csv:2: symbol 0 ends after 1 of"),
        (
            "0,0,0,1\n0,0,0,1\n0,4,0,1",
            "in.csv:4: symbol 0 has too many rows",
        ),
        (
            "1,0,0,1\n1,0,0,1\n0,0,0,1",
            "in.csv:4: symbol 0 follows symbol 1",
        ),
        (
            "0,0,0,1\n0,0,0,1\n2,0,0,1",
            "in.csv:4: symbol 2 follows symbol 0",
        ),
        ("", "in.csv: there are no rows"),
    ];
    for (rows, message) in cases {
        folder.write("in.csv", format!("symbol,position,label,gain\n{rows}"));
        folder.refuse(&SEND_ROWS, &[message]);
    }
}

#[test]
fn bad_headers_are_refused() {
    let folder = folder_with("");
    let cases = [
        (
            "symbol,positon,label",
            "no column `position` (is it `positon`?)",
        ),
        ("symbol,position,label,muted", "did you mean `mute`?"),
        ("symbol,position,label,Label", "`label` stands twice"),
        (
            "0,0,0",
            "no header row names the columns symbol, position, label",
        ),
        ("PK\u{3}\u{4}\0\0", "not a text file"),
    ];
    for (header, message) in cases {
        folder.write("in.csv", format!("{header}\n0,0,0,0\n"));
        folder.refuse(&SEND_ROWS, &["in.csv", message]);
    }
}

#[test]
fn bad_input_can_be_passed_on_as_the_core_takes_it() {
    let folder = folder_with("");
    let bad = "symbol,position,label\n0,1,3\n1,99,0\n1,99,0\n2,0,1\n2,0,2\n2,5,0\n";
    let meant = "symbol,position,label,mute\n0,1,3,0\n0,1,,1\n1,0,,1\n1,0,,1\n2,0,1,0\n2,0,2,0\n";
    let modelled = samples_of(&folder, bad, &["--allow-bad-input"]);
    assert_eq!(modelled, samples_of(&folder, meant, &[]));
}

#[test]
fn a_gain_that_the_core_does_not_read_gets_a_warning() {
    let folder = folder_with("");
    folder.write(
        "in.csv",
        "symbol,position,label,gain\n0,0,0,0.5\n0,0,0,0.5\n",
    );
    let output = folder.run(&SEND_ROWS);
    assert!(output.status.success());
    assert!(
        output
            .stderr
            .starts_with(b"warning: in.csv:2: `gain` has no effect")
    );
}

#[test]
fn bad_payloads_and_positions_are_refused() {
    let folder = folder_with("max_subbands = 2\naddressing = 'contiguous'");
    folder.write("empty", "");
    let cases = [
        ("empty", "0", "empty is empty"),
        ("absent", "0", "cannot read absent"),
        (".", "0", "is a folder"),
        ("tx.toml", "-9", "-9 must be from -8 to 15"),
        ("tx.toml", "0,3", "3 must be 2"),
        ("tx.toml", "0,-2147483648", "must be 2"),
        ("tx.toml", "0,2,4", "`max_subbands` is 2"),
    ];
    for (payload, positions, message) in cases {
        let options = ["--payload", payload, "--positions", positions];
        folder.refuse(
            &[&["model", "tx.toml", "-o", "a/b"], &options[..]].concat(),
            &[message],
        );
    }
}

#[test]
fn a_bad_command_line_has_status_2() {
    let folder = folder_with("");
    let cases: [&[&str]; 4] = [
        &[],
        &["--input", "a", "--payload", "b"],
        &["--input", "a", "--positions", "0"],
        &["--payload", "a", "--positions", "x"],
    ];
    for options in cases {
        let output = folder.run(&[&["model", "tx.toml", "-o", "tx"], options].concat());
        assert_eq!(output.status.code(), Some(2), "{options:?}");
    }
}

#[test]
fn a_spec_is_refused_with_its_file_and_line() {
    let folder = folder_with("table = 'direct'\ngroups = [3]");
    folder.refuse(&SEND_ROWS, &["tx.toml:9: `3` in `groups`"]);
    let huge = folder.text("tx.toml").replace("[3]", "[12]");
    folder.write(
        "tx.toml",
        huge.replace("= 2", "= 12").replace("qpsk", "64qam"),
    );
    folder.refuse(&SEND_ROWS, &["tx.toml:9: ", "bit"]);
}

#[test]
fn vectors_have_a_line_for_each_beat_and_need_no_recording() {
    let folder = folder_with("gain = true");
    let rows = "symbol,position,label,gain,mute\n0,-2,3,0.5,0\n0,-2,1,0.5,1\n";
    let recorded = samples_of(&folder, rows, &[]);
    let summary = folder.json(&[&SEND_ROWS[..4], &["--vectors", "v", "--json"]].concat());
    assert_eq!(summary["vectors"], "v");
    assert_eq!(
        folder.text("v/tx_input.hex"),
        "00400fffe00000003\n11400fffe00000001\n"
    );
    let line = |(index, bytes): (usize, &[u8])| {
        let word = u32::from_le_bytes(bytes.try_into().unwrap());
        format!("{}0{word:08x}\n", u8::from(index == 15))
    };
    let expected: String = recorded.chunks(4).enumerate().map(line).collect();
    assert_eq!(folder.text("v/tx_output.hex"), expected);
    let sizes = folder.text("v/tx_vectors.vh");
    assert!(sizes.contains("TX_INPUT_BITS = 68;") && sizes.contains("TX_OUTPUT_BEATS = 16;"));

    folder.write("in.csv", format!("{rows}1,0,4,1,0\n"));
    folder.refuse(
        &[&SEND_ROWS[..4], &["--vectors", "w"]].concat(),
        &["in.csv:4"],
    );
}
