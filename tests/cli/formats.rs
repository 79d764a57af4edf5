//! Formats, phases and restarts, as `model` takes them from a CSV and from `--format`.

use crate::support::{Folder, spec, words};

const WAVEFORM: &str = "kind = 'cp-ofdm'\nfft_size = 16\nsubcarriers = 2\nmodulation = 'qpsk'";
const TAGGED: &str = "phase_steps = 4\n[[format]]\ncyclic_prefix = [4, 2]\n[[format]]\n\
                      name = 'wide'\nfft_size = 32\nsubcarriers = 1\nmodulation = '16qam'";
const HEADER: &str = "symbol,position,label,phase,format,restart\n";
const SEND: &str = "model tx.toml --input in.csv --float -o tx";

fn folder_with(core: &str, rows: &str) -> Folder {
    let folder = Folder::new();
    folder.write("tx.toml", spec(WAVEFORM, core));
    folder.write("in.csv", format!("{HEADER}{rows}"));
    folder
}

#[test]
fn a_symbols_first_row_gives_its_format_and_its_restart() {
    let rows =
        "0,0,0,0,0,0\n0,0,0,,,\n1,0,0,1,,1\n1,0,0,1,0,0\n2,20,15,0,WIDE,0\n3,20,15,2,1.0e+00,0\n";
    let folder = folder_with(TAGGED, rows);
    folder.succeed(&words(SEND));
    let samples = folder.samples("tx");
    assert_eq!(samples.len(), 20 + 20 + 32 + 32);
    let (narrow, wide) = samples.split_at(40);
    let quarter_turn = num_complex::Complex64::I;
    assert!((0..20).all(|n| (narrow[n] * quarter_turn - narrow[20 + n]).norm() < 1e-6));
    assert!((0..32).all(|n| wide[n].norm() > 1.0 && (wide[n] + wide[32 + n]).norm() < 1e-6));
}

#[test]
fn a_bad_tag_is_refused_on_its_line() {
    for (rows, expected) in [
        ("0,0,0,4,1,0\n", ["in.csv:2", "`phase` is `4`"]),
        ("0,0,0,0,narrow,0\n", ["in.csv:2", "0, 1 (wide)"]),
        ("0,0,0,0,2,0\n", ["in.csv:2", "no format `2`"]),
        ("0,0,15,0,0,0\n", ["in.csv:2", "0 to 3"]),
        ("0,20,0,0,0,0\n", ["in.csv:2", "-8 to 15"]),
        (
            "0,0,0,0,0,0\n0,0,0,1,0,0\n",
            ["in.csv:3", "`phase` changes"],
        ),
        (
            "0,0,0,0,0,0\n0,0,0,0,1,0\n",
            ["in.csv:3", "`format` changes"],
        ),
        (
            "0,0,0,0,0,0\n0,0,0,0,0,1\n",
            ["in.csv:3", "`restart` changes"],
        ),
    ] {
        folder_with(TAGGED, rows).refuse(&words(SEND), &expected);
    }
}

#[test]
fn an_illegal_phase_or_format_can_be_sent_and_is_silent() {
    let folder = folder_with(TAGGED, "0,0,0,4,1,0\n1,0,0,0,2,0\n");
    folder.succeed(&words(&format!("{SEND} --allow-bad-input")));
    assert_eq!(folder.samples("tx"), [0.0.into(); 32 + 18]);
}

#[test]
fn a_column_without_an_input_is_warned_of_once_it_leaves_its_default() {
    let said = |rows| {
        let output = folder_with("", rows).run(&words(SEND));
        assert!(output.status.success());
        String::from_utf8(output.stderr).unwrap()
    };
    assert_eq!(said("0,0,0,0,0,0\n0,0,0,0.0,,no\n"), "");
    let warning = said("0,0,0,0,0,0\n0,0,0,0.25,0,0\n");
    assert!(
        warning.contains("in.csv:3: `phase` has no effect"),
        "{warning}"
    );
}

#[test]
fn a_payload_goes_in_the_format_that_is_named() {
    let folder = folder_with(TAGGED, "0,20,3,,,\n1,20,14,,,\n");
    folder.write("bytes", [0b1100_0111]);
    folder.succeed(&words(&format!("{SEND} --format 1")));
    let send = "model tx.toml --payload bytes --positions 20 --float -o payload";
    folder.succeed(&words(&format!("{send} --format wide")));
    assert_eq!(folder.samples("payload"), folder.samples("tx"));
    assert!(
        folder
            .text("payload.sigmf-meta")
            .contains("\"lutwave:format\": 1")
    );
    folder.refuse(&words(send), &["--positions", "-8 to 15"]);
    folder.refuse(
        &words(&format!("{send} --format thin")),
        &["--format", "`thin`"],
    );
}

#[test]
fn the_transform_engine_refuses_subbands_that_share_a_bin() {
    let rows = "0,15,0,,,\n0,15,0,,,\n0,0,0,,,\n0,0,0,,,\n";
    let folder = folder_with("engine = 'transform'\nmax_subbands = 2", rows);
    folder.refuse(&words(SEND), &["in.csv:4", "share bin 0"]);
    let send = "model tx.toml --payload in.csv --positions 3,4 --float -o tx";
    folder.refuse(&words(send), &["--positions", "share bin 4"]);
}
