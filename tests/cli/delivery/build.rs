//! `lutwave build`. `make test-boards` builds full-size cores for every board.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Output};

use lutwave::board::{Board, Design, Report};
use lutwave::flow::Toolchain;

use super::{SMALL, flip_table_bit, plan};
use crate::support::Folder;

fn folder(spec: &str) -> Folder {
    Toolchain::install().unwrap();
    let folder = Folder::new();
    folder.write("spec.toml", spec);
    folder
}

fn build(board: &str) -> [&str; 6] {
    ["build", "spec.toml", "-o", "out", "--board", board]
}

fn refusal(output: Output) -> String {
    assert_eq!(output.status.code(), Some(1));
    String::from_utf8(output.stderr).unwrap()
}

/// The text between `before` and the next backtick.
fn advised<'a>(message: &'a str, before: &str) -> &'a str {
    let (_, rest) = message
        .split_once(before)
        .unwrap_or_else(|| panic!("{message}"));
    rest.split('`').next().unwrap()
}

/// Builds for the iCEBreaker with tools on the `PATH`. Each runs the shell's `mischief` first,
/// with its name in `$TOOL`.
fn build_with_own_tools(folder: &Folder, mischief: &str) -> Output {
    let pinned = Toolchain::install().unwrap().folder().unwrap();
    for tool in ["yosys", "nextpnr-ice40", "icepack"] {
        let file = format!("bin/{tool}");
        folder.write(
            &file,
            format!("#!/bin/sh\nTOOL={tool}\n{mischief}\nexec \"$PINNED/yowasp-$TOOL\" \"$@\"\n"),
        );
        fs::set_permissions(folder.path(&file), Permissions::from_mode(0o755)).unwrap();
    }
    let path = format!(
        "{}:{}",
        folder.path("bin").display(),
        std::env::var("PATH").unwrap()
    );
    let mut command = folder.command(&build("icebreaker"));
    command
        .args(["--system-tools", "--json"])
        .env("PATH", path)
        .env("PINNED", pinned);
    command.env("FOLDER", folder.root()).output().unwrap()
}

/// Mischief: a nextpnr whose arguments match the shell's `pattern` reports this speed at once.
fn reaching(mhz: u32, pattern: &str) -> String {
    format!(
        r#"case "$*" in {pattern})
            echo 'Device utilisation:' >nextpnr.log
            printf 'Info: ICESTORM_%s: 1/ 8 12%%\n' LC RAM DSP >>nextpnr.log
            echo '{{"fmax": {{"clock": {{"achieved": {mhz}}}}}}}' >nextpnr.json
            exit
        esac"#
    )
}

#[test]
fn an_ecp5_bitstream_comes_with_its_report() {
    let folder = folder(&format!("{SMALL}sample_rate_hz = 30.72e6"));
    let printed = folder.succeed(&build("ulx3s-25f"));
    assert!(
        printed.contains("openFPGALoader -b ulx3s out/tiny.bit"),
        "{printed}"
    );
    let report: Report = serde_json::from_str(&folder.text("out/tiny.report.json")).unwrap();
    let bitstream = folder.bytes("out/tiny.bit");
    assert!(report.describes(&bitstream));
    assert!(bitstream.windows(9).any(|part| part == b"LFE5U-25F"));
    assert_eq!((report.clock_mhz, report.sample_rate_hz), (30.72, 30.72e6));
    assert!(report.fmax_mhz >= report.clock_mhz && report.resources.multipliers.used > 0);

    // The dividers that the tools were given make that clock.
    let (verilog, mut hz) = (folder.text("out/tiny_board.v"), 25e6);
    for pll in verilog.split("EHXPLLL").skip(1) {
        let divider = |name| -> f64 {
            let (_, rest) = pll.split_once(&format!(".{name}_DIV(")).unwrap();
            rest.split(')').next().unwrap().parse().unwrap()
        };
        hz *= divider("CLKFB") * divider("CLKOP");
        hz /= divider("CLKI") * divider("CLKOS");
    }
    assert!(report.pll && (hz - 30.72e6).abs() < 1e-3, "{hz}");
}

#[test]
fn an_exact_clock_that_misses_timing_gives_way_to_the_nearest_with_a_warning() {
    let rate = "sample_rate_hz = 1.92e6\n[core]\nclocks_per_sample = 13";
    let folder = folder(&format!("{SMALL}{rate}"));
    let output = build_with_own_tools(&folder, &reaching(30, "*'--freq 48 '*"));
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{message}");
    assert!(message.contains("6611 ppm above"), "{message}");
    let report: Report = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(
        (report.clock_mhz, report.fmax_mhz, report.netlist_samples),
        (25.125, 50.0, Some(16 * 19))
    );
    assert!(folder.text("out/tiny_board.v").contains(".DIVF(7'd66)"));
    let preamble = [0x7e, 0xaa, 0x99, 0x7e];
    assert!(
        folder
            .bytes("out/tiny.bin")
            .windows(4)
            .any(|part| part == preamble)
    );
}

#[test]
fn a_yosys_that_corrupts_a_table_gets_nothing_packed() {
    let (folder, plan) = (folder(SMALL), plan(SMALL));
    let verilog = Design::new(&plan, Board::ICEBREAKER).unwrap().verilog();
    folder.write("corrupt.v", flip_table_bit(&verilog, 4));
    let mischief = "[ -f board.v ] && cp \"$FOLDER/corrupt.v\" board.v";
    let message = refusal(build_with_own_tools(&folder, mischief));
    assert!(
        message.contains("where the model's is") && message.contains("Yosys"),
        "{message}"
    );
    assert!(!folder.path("out").exists());
}

#[test]
fn missed_timing_fails_with_the_shortfall_and_a_rate_that_would_do() {
    let folder = folder(&format!("{SMALL}sample_rate_hz = 48e6"));
    let message = refusal(build_with_own_tools(&folder, &reaching(30, "*--freq*")));
    assert!(
        message.contains("18.00 MHz short of its 48.00 MHz clock"),
        "{message}"
    );
    let rate: f64 = advised(&message, "sample_rate_hz = ").parse().unwrap();
    assert!((27e6..30e6).contains(&rate), "{message}");
    assert_eq!(folder.names(), ["bin", "spec.toml"]);

    folder.write("spec.toml", format!("{SMALL}sample_rate_hz = 50.1e6"));
    folder.refuse(&build("icebreaker"), &["DSP blocks to 50 MHz"]);
    folder.write("spec.toml", format!("{SMALL}sample_rate_hz = 1e9"));
    folder.refuse(&build("ulx3s-85f"), &["600.00 MHz above the fastest clock"]);
}

#[test]
fn a_core_that_is_too_large_is_told_a_setting_that_fits() {
    let headline = SMALL
        .replace("= 16", "= 1024")
        .replace("subcarriers = 4", "subcarriers = 12");
    let cases = [
        ("table = 'direct'\ngroups = [3, 3, 3, 3]", "block RAMs"),
        ("max_subbands = 12", "multipliers"),
    ];
    for (core, resource) in cases {
        let folder = folder(&format!("{headline}[core]\n{core}"));
        let message = refusal(folder.run(&build("ulx3s-25f")));
        assert!(
            message.contains(resource) && message.contains("more than the"),
            "{message}"
        );
        let kept = if core.contains("direct") { "" } else { core };
        let setting = advised(&message, "should fit with `");
        let facts = plan(&format!("{headline}[core]\n{kept}\n{setting}")).facts();
        assert!(
            facts.ecp5.block_rams <= 56 && facts.ecp5.dsps <= 28,
            "{message}"
        );
    }
}

#[test]
fn a_core_that_is_just_too_large_gets_nextpnrs_count() {
    let spec = "name = 'near'\n[waveform]\nkind = 'cp-ofdm'\nfft_size = 1024\nsubcarriers = 1\n\
        modulation = 'qpsk'\n[core]\ntable = 'direct'\ntable_bits = 16";
    let message = refusal(folder(spec).run(&build("icebreaker")));
    let (needed, rest) = advised(&message, "it needs ").split_once(' ').unwrap();
    let excess = needed.parse::<usize>().unwrap() - 30;
    let expected = format!("block RAMs, which is {excess} more than the 30");
    assert!(rest.starts_with(&expected), "{message}");
    assert_eq!(
        advised(&message, "should fit with `"),
        "table = \"compact\""
    );
}

#[test]
fn killing_a_build_stops_its_tool() {
    let folder = folder(SMALL);
    // The FIFO ends when the tool does, whether it was stopped or not.
    let fifo = folder.path("fifo");
    assert!(
        Command::new("mkfifo")
            .arg(&fifo)
            .status()
            .unwrap()
            .success()
    );
    let said = std::thread::spawn(|| fs::read_to_string(fifo).unwrap());
    let tool = "exec 3>\"$FOLDER/fifo\"; trap 'echo stopped >&3; exit' TERM; kill $PPID
        for second in $(seq 30); do sleep 1; done; exit";
    let output = build_with_own_tools(&folder, tool);
    assert_eq!(output.status.signal(), Some(15));
    assert_eq!(said.join().unwrap(), "stopped\n");
    assert_eq!(folder.names(), ["bin", "fifo", "spec.toml"]);
}

#[test]
fn missing_tools_are_named_with_the_remedy() {
    let folder = folder(SMALL);
    let mut command = folder.command(&build("ulx3s-25f"));
    let message = refusal(
        command
            .env("XDG_CACHE_HOME", folder.root())
            .output()
            .unwrap(),
    );
    assert!(message.contains("run `lutwave setup`"), "{message}");
    let message = refusal(
        command
            .arg("--system-tools")
            .env("PATH", "")
            .output()
            .unwrap(),
    );
    assert!(message.contains("yosys is not on the PATH"), "{message}");
    assert_eq!(folder.run(&build("arty")).status.code(), Some(2));
    assert_eq!(folder.names(), ["spec.toml"]);
}

#[test]
fn a_payload_is_stored_and_checked_or_refused_with_what_would_fit() {
    let folder = folder(&format!("{SMALL}sample_rate_hz = 4e6"));
    folder.write("payload", "sent");
    let arguments = [
        &build("icebreaker")[..],
        &["--payload", "payload", "--json"],
    ]
    .concat();
    let report = folder.json(&arguments);
    assert_eq!(report["stored_symbols"], 4);
    assert_eq!(report["netlist_samples"], 4 * 19);

    folder.write("payload", "sent".repeat(4000));
    folder.refuse(&arguments, &["16000 symbols take", "of them would fit"]);
    folder.write("payload", "sent".repeat(20_000));
    folder.refuse(&arguments, &["at most 262144 beats", "the first 65536"]);
    folder.write("payload", "");
    folder.refuse(&arguments, &["payload is empty"]);
}
