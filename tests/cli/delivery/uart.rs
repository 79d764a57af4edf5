//! `lutwave run`, through a pseudo-terminal to a simulated board.

use std::process::Stdio;
use std::time::Duration;

use lutwave::board::{Board, Design};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::simulated_board::{Cable, Noise, SimulatedBoard};
use super::{DIRECT, SHARED, SMALL, TAGGED, flip_table_bit, plan};
use crate::support::{Folder, words};

fn board(spec: &str, noise: Noise) -> SimulatedBoard {
    let plan = plan(spec);
    let design = Design::new(&plan, Board::ICEBREAKER).unwrap();
    SimulatedBoard::start(&design, &design.verilog(), noise)
}

/// A folder with the spec, and a payload of two bytes.
fn folder(spec: &str) -> Folder {
    let folder = Folder::new();
    folder.write("spec.toml", spec);
    folder.write("payload", "ok");
    folder
}

fn run<'a>(port: &'a str, timeout: &'a str) -> Vec<&'a str> {
    let words = "run spec.toml --payload payload -o board --timeout".split(' ');
    words.chain([timeout, "--port", port]).collect()
}

#[test]
fn the_recording_is_the_models_and_the_board_can_be_used_again() {
    // 16.875 MHz, so a bit is no whole number of clocks.
    let spec = SHARED.replace("[core]", "sample_rate_hz = 5.625e6\n[core]");
    let (folder, board) = (folder(&spec), board(&spec, Noise::None));
    folder.write(
        "input.csv",
        "symbol,position,label,gain,mute,bypass\n0,-8,15,1.5,0,1\n0,-8,9,1.5,1,1\n\
         1,15,3,0.25,0,0\n1,15,12,0.25,0,0\n1,2,6,1,0,0\n1,2,1,1,0,0\n",
    );
    let options = ["--timeout", "60", "--json", "--port", &board.port];
    for input in [["--input", "input.csv"], ["--payload", "payload"]] {
        let summary =
            folder.json(&[&["run", "spec.toml", "-o", "board"], &input[..], &options].concat());
        folder.succeed(&[&["model", "spec.toml", "-o", "model"], &input[..]].concat());
        assert_eq!(summary["self_test"], "passed");
        assert_eq!(summary["samples"], folder.samples("model").len());
        assert_eq!(folder.samples("board"), folder.samples("model"));
        assert_eq!(
            folder.text("board.sigmf-meta"),
            folder.text("model.sigmf-meta")
        );
    }
}

#[test]
fn formats_phases_and_lanes_cross_the_line() {
    let tagged = "symbol,position,label,format,phase,restart\n0,3,1,1,11,0\n1,-2,45,dense,5,0\n\
        1,-2,18,dense,5,0\n2,0,1,1,0,1\n";
    let two_lanes = SMALL.replace("length = 4", "length = 5") + "[core]\nsamples_per_clock = 2";
    let plain = "symbol,position,label\n0,1,0\n0,1,3\n0,1,2\n0,1,2\n";
    for (spec, rows) in [(TAGGED, tagged), (&two_lanes, plain)] {
        let (folder, board) = (folder(spec), board(spec, Noise::None));
        folder.write("input.csv", rows);
        let run = format!(
            "run spec.toml --input input.csv --timeout 60 --port {}",
            board.port
        );
        let printed = folder.succeed(&words(&run));
        assert!(printed.contains("the board equals the model"), "{printed}");
    }
}

#[test]
fn a_full_capture_buffer_stalls_the_core_and_loses_nothing() {
    let plan = plan(SMALL);
    let design = Design::new(&plan, Board::ICEBREAKER).unwrap();
    let settings = lutwave::hdl::board::BoardSettings {
        capture_depth: 4,
        ..*design.settings()
    };
    let top = lutwave::hdl::board::BoardTop::new(&plan, &settings);
    let board = SimulatedBoard::start(
        &design,
        &lutwave::hdl::export(&design.top(), &top),
        Noise::None,
    );
    let printed = folder(SMALL).succeed(&run(&board.port, "60"));
    assert!(printed.contains("2 symbols, 38 samples"), "{printed}");
}

#[test]
fn a_wrong_spec_is_named() {
    let board = board(SMALL, Noise::None);
    for wrong in [DIRECT, &format!("{SMALL}filter_sidelobe_db = 41")] {
        folder(wrong).refuse(&run(&board.port, "60"), &[&board.port, "another spec"]);
    }
}

#[test]
fn noise_in_either_direction_is_not_blamed_on_the_core() {
    // The host's bytes 3 to 12 are the first beat, and the board's from 10 on are samples.
    let noises = [
        Noise::FlipsToBoard(3),
        Noise::LosesToBoard(42),
        Noise::FlipsToHost(26),
        Noise::LosesToHost(26),
    ];
    for noise in noises {
        let board = board(SMALL, noise);
        folder(SMALL).refuse(&run(&board.port, "3"), &["noise on the line"]);
    }
}

#[test]
fn a_wrong_core_is_not_blamed_on_the_line() {
    let plan = plan(SMALL);
    let design = Design::new(&plan, Board::ICEBREAKER).unwrap();
    let board = SimulatedBoard::start(&design, &flip_table_bit(&design.verilog(), 6), Noise::None);
    let arguments = ["run", "spec.toml", "--timeout", "60", "--port", &board.port];
    folder(SMALL).refuse(&arguments, &["the line is clean", "where the model's is"]);
}

#[test]
fn a_silent_board_and_a_bad_port_are_named() {
    let (folder, cable) = (folder(SMALL), Cable::new());
    folder.refuse(
        &run(&cable.path, "0.2"),
        &[&cable.path, "no answer within 200ms"],
    );
    for port in ["missing", "payload"] {
        folder.refuse(
            &run(port, "0.2"),
            &[port, "cannot open it as a serial port"],
        );
    }
    assert_eq!(folder.text("payload"), "ok");
}

#[test]
fn a_line_that_babbles_ends_the_run() {
    let (folder, cable) = (folder(SMALL), Cable::new());
    let mut command = folder.command(&run(&cable.path, "0.5"));
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    while child.try_wait().unwrap().is_none() {
        cable.board_end.write_all(&[rng.r#gen()]).unwrap();
        std::thread::sleep(Duration::from_millis(5));
    }
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("noise on the line"));
}
