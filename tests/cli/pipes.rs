//! `-`, devices and FIFOs give what files give.

use std::process::{Command, Output};

use crate::support::{Folder, repository, spec};

const WAVEFORM: &str = "kind = 'cp-ofdm'\nfft_size = 64\nsubcarriers = 12\ncyclic_prefix = 16\n\
                        modulation = '16qam'";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("tx.toml", spec(WAVEFORM, ""));
    folder.write("sent", (0..=251).collect::<Vec<u8>>());
    folder
}

/// Runs a script in which `lutwave` is the command, and any failing step fails it.
fn shell(folder: &Folder, script: &str) -> Output {
    let script = format!("set -eo pipefail; lutwave() {{ \"$0\" \"$@\"; }}; {script}");
    let mut command = Command::new("bash");
    command.args(["-c", &script, env!("CARGO_BIN_EXE_lutwave")]);
    command.current_dir(folder.root()).output().unwrap()
}

#[track_caller]
fn printed(folder: &Folder, script: &str) -> Vec<u8> {
    let output = shell(folder, script);
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "`{script}` failed: {said}");
    output.stdout
}

#[test]
fn a_stream_gets_the_bare_samples_and_nothing_else() {
    let folder = folder();
    printed(
        &folder,
        "lutwave model tx.toml --payload sent -o tx; mkfifo pipe",
    );
    let names = folder.names();
    for script in [
        "lutwave model tx.toml --payload - -o - <sent",
        "cat tx.toml | lutwave model - --payload sent -o /dev/stdout",
        "cat pipe & lutwave model tx.toml --payload sent -o pipe >&2; wait",
        "lutwave sim tx.toml --payload - -o - <sent",
    ] {
        assert!(
            printed(&folder, script) == folder.bytes("tx.sigmf-data"),
            "{script}"
        );
        assert_eq!(folder.names(), names, "{script}");
    }
}

#[test]
fn a_file_comes_back_through_a_chain_of_pipes() {
    let folder = folder();
    let model = "lutwave model tx.toml -o -";
    let demod = "lutwave demod tx.toml - --payload -";
    for script in [
        format!("{model} --payload sent | {demod}"),
        format!("{model} --payload sent --float | {demod} --sample-format cf32"),
        format!("lutwave model tx.toml --payload sent -o tx >&2; tar -c tx.sigmf-* | {demod}"),
        format!(
            "cat sent | lutwave encode tx.toml --payload - --code 1/2 -o - | {model} --input - \
             | {demod} --code 1/2"
        ),
    ] {
        assert!(
            printed(&folder, &script) == folder.bytes("sent"),
            "{script}"
        );
    }
}

#[test]
fn the_planners_and_superframes_use_pipes_too() {
    let (folder, plan) = (folder(), repository("examples/plan"));
    let (design, band) = (format!("'{plan}/design_5mhz.toml'"), "--preamble -36,72");
    let script = format!(
        "cat sent | lutwave superframe make {design} '{plan}/layout.toml' {band} --payload - -o - \
         | lutwave model {design} --input - -o - | lutwave superframe read {design} - {band} -o -"
    );
    assert!(printed(&folder, &script) == folder.bytes("sent"));
    let script = format!("lutwave plan doppler - --symbols 1 <'{plan}/users.toml' -o");
    printed(&folder, &format!("{script} cell"));
    assert!(printed(&folder, &format!("{script} -")) == folder.bytes("cell.csv"));
    assert!(printed(&folder, "lutwave new /dev/stdout") == printed(&folder, "lutwave new -"));
}

#[test]
fn a_stream_serves_one_purpose() {
    let folder = folder();
    let names = folder.names();
    for (script, part) in [
        ("model - --payload - -o tx <tx.toml", "two inputs"),
        (
            "model tx.toml --payload sent -o - --json",
            "--json prints there",
        ),
        (
            "model tx.toml --payload - -o - <sent >>sent",
            "one of the inputs",
        ),
        (
            "model tx.toml --payload - -o tx </dev/null",
            "standard input is empty",
        ),
        (
            "demod tx.toml - -o - --payload /dev/stdout <sent",
            "two outputs",
        ),
        ("demod tx.toml - -o got </dev/null", "holds no samples"),
        ("demod tx.toml - -o got <sent", "less than one symbol"),
        ("generate tx.toml -o -", "name a folder"),
    ] {
        let output = shell(&folder, &format!("lutwave {script}"));
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(1), "{script}");
        assert!(said.contains(part), "`{part}` is not in: {said}");
        assert_eq!(folder.names(), names, "{script}");
    }
}

#[test]
fn a_reader_that_leaves_stops_an_endless_run_quietly() {
    let script = "lutwave model tx.toml --payload /dev/zero -o - | head -c 10";
    let output = shell(&folder(), script);
    assert_eq!((output.status.code(), output.stdout.len()), (Some(141), 10));
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
}
