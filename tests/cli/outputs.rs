//! A run that fails or is interrupted leaves earlier outputs as they were.

use std::fs;
use std::io::Write;
use std::os::unix::fs::symlink;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

use crate::support::{Folder, repository, words};

fn folder_with_a_recording() -> Folder {
    let folder = Folder::new();
    fs::copy(repository("examples/nbiot_3.toml"), folder.path("tx.toml")).unwrap();
    folder.write("tx.sigmf-data", "earlier data");
    folder.write("tx.sigmf-meta", "earlier meta");
    folder
}

fn assert_untouched(folder: &Folder) {
    assert_eq!(
        folder.names(),
        ["tx.sigmf-data", "tx.sigmf-meta", "tx.toml"]
    );
    assert_eq!(folder.text("tx.sigmf-data"), "earlier data");
    assert_eq!(folder.text("tx.sigmf-meta"), "earlier meta");
}

/// A `model` that has read more rows than a pipe holds, and waits for the rest.
fn model_under_way(folder: &Folder, base: &str) -> Child {
    model_started_by(folder.command(&[]), folder, base)
}

fn model_started_by(mut command: Command, folder: &Folder, base: &str) -> Child {
    command.args(["model", "tx.toml", "--input", "/dev/stdin", "-o", base]);
    let command = command.stdin(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let rows = (0..30_000).map(|beat| format!("{},0,1\n", beat / 3));
    let rows = "symbol,position,label\n".to_owned() + &rows.collect::<String>();
    child
        .stdin
        .as_ref()
        .unwrap()
        .write_all(rows.as_bytes())
        .unwrap();
    assert!(child.try_wait().unwrap().is_none());
    assert!(folder.names().len() > 3, "nothing has been written yet");
    child
}

#[test]
fn a_late_error_changes_nothing() {
    let folder = folder_with_a_recording();
    let child = model_under_way(&folder, "tx");
    child
        .stdin
        .as_ref()
        .unwrap()
        .write_all(b"oops,0,0\n")
        .unwrap();
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(1));
    assert_untouched(&folder);
}

#[test]
fn an_interrupt_changes_nothing() {
    for (signal, base) in [(2, "tx"), (15, "new/folder/tx")] {
        let folder = folder_with_a_recording();
        let mut child = model_under_way(&folder, base);
        let _open_pipe = child.stdin.take();
        send(signal, &child);
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert_untouched(&folder);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_hang_up_is_an_interrupt_unless_it_is_ignored() {
    let folder = folder_with_a_recording();
    let hung_up = |handling| {
        let mut command = Command::new("env");
        command.args([handling, env!("CARGO_BIN_EXE_lutwave")]);
        command.current_dir(folder.root()).stdout(Stdio::null());
        let child = model_started_by(command, &folder, "tx");
        send(1, &child);
        child
    };
    let mut child = hung_up("--default-signal=HUP");
    let _open_pipe = child.stdin.take();
    assert_eq!(child.wait().unwrap().signal(), Some(1));
    assert_untouched(&folder);

    assert!(hung_up("--ignore-signal=HUP").wait().unwrap().success());
    assert!(folder.bytes("tx.sigmf-data").len() > 1000);
}

fn send(signal: i32, child: &Child) {
    let kill = format!("kill -{signal} {}", child.id());
    let status = Command::new("sh").args(["-c", &kill]).status();
    assert!(status.unwrap().success());
}

#[test]
fn if_the_second_file_cannot_be_placed_the_first_is_put_back() {
    let folder = folder_with_a_recording();
    let child = model_under_way(&folder, "tx");
    fs::remove_file(folder.path("tx.sigmf-meta")).unwrap();
    fs::create_dir(folder.path("tx.sigmf-meta")).unwrap();
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(1));
    assert_eq!(folder.text("tx.sigmf-data"), "earlier data");
    assert_eq!(folder.names().len(), 3);
}

#[test]
fn inputs_and_folders_are_not_overwritten() {
    let folder = folder_with_a_recording();
    let send = |base| ["model", "tx.toml", "--payload", "tx.sigmf-data", "-o", base];
    folder.refuse(&send("./tx"), &["tx.sigmf-data: it is one of the inputs"]);
    folder.refuse(&send("tx.toml/tx"), &["tx.toml is not a folder"]);
    folder.refuse(&send("out/"), &["name the recording"]);
    assert_untouched(&folder);
}

#[test]
fn a_folders_name_is_not_taken_for_a_files() {
    let folder = folder_with_a_recording();
    let users = repository("examples/plan/users.toml");
    for base in ["out/", ".", "out/."] {
        folder.refuse(
            &["plan", "doppler", &users, "-o", base],
            &["name the files"],
        );
    }
    let encode = words("encode tx.toml --payload tx.toml --code crc -o out/");
    folder.refuse(&encode, &["cannot write out/: it is a folder"]);
}

#[test]
fn a_link_is_written_through() {
    let folder = folder_with_a_recording();
    symlink("tx.sigmf-data", folder.path("link.sigmf-data")).unwrap();
    folder.succeed(&["model", "tx.toml", "--payload", "tx.toml", "-o", "link"]);
    assert!(folder.path("link.sigmf-data").is_symlink());
    assert!(folder.bytes("tx.sigmf-data").len() > 1000);
}

#[test]
fn a_link_to_a_file_that_is_yet_to_be_made_is_written_through() {
    let folder = folder_with_a_recording();
    let encode = |name| format!("encode tx.toml --payload tx.toml --code crc -o {name}");
    symlink("runs/first.csv", folder.path("latest.csv")).unwrap();
    folder.succeed(&words(&encode("latest.csv")));
    assert!(folder.path("latest.csv").is_symlink());
    assert!(folder.text("runs/first.csv").starts_with("symbol,"));

    symlink("loop.csv", folder.path("loop.csv")).unwrap();
    let refusal = "cannot write loop.csv: its links form a loop";
    folder.refuse(&words(&encode("loop.csv")), &[refusal]);
}

#[test]
fn a_file_that_the_shell_opened_keeps_what_it_holds() {
    let folder = folder_with_a_recording();
    let encode = "encode tx.toml --payload tx.toml --code crc -o";
    folder.succeed(&words(&format!("{encode} plain.csv")));
    let rows = folder.text("plain.csv");
    for redirection in [
        "/dev/stdout >>log",
        "/dev/stderr 2>>log",
        "/dev/fd/3 3>>log",
    ] {
        folder.write("log", "earlier\n");
        assert!(shell(&folder, &format!("\"$0\" {encode} {redirection}")));
        let log = folder.text("log");
        assert!(
            log.starts_with(&format!("earlier\n{rows}")),
            "{redirection}"
        );
    }
    let group = format!("(echo before; \"$0\" {encode} /dev/stdout; echo after) >log");
    assert!(shell(&folder, &group));
    let log = folder.text("log");
    assert!(log.starts_with(&format!("before\n{rows}")) && log.ends_with("after\n"));
    assert!(!shell(
        &folder,
        &format!("\"$0\" {encode} /dev/stdout >>tx.toml")
    ));
}

/// Whether a script succeeds, in which `$0` is the command.
fn shell(folder: &Folder, script: &str) -> bool {
    let mut command = Command::new("sh");
    command.args(["-c", script, env!("CARGO_BIN_EXE_lutwave")]);
    let output = command.current_dir(folder.root()).output().unwrap();
    output.status.success()
}
