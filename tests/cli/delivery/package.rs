//! The files of `lutwave generate`.

use lutwave::flow::Icarus;
use lutwave::{Model, Sample, Subband};

use super::{DIRECT, SMALL, SPECS, TAGGED, flip_table_bit, generate, plan, tool};
use crate::support::{Folder, words};

fn run_test_bench(folder: &Folder, name: &str) -> anyhow::Result<String> {
    let [bench, core] = ["_tb.v", ".v"].map(|ending| format!("{name}{ending}"));
    Icarus::compile(folder.root(), &format!("{name}_tb"), &[&bench, &core])?.run(&["+all"])
}

#[test]
fn the_package_is_the_same_on_every_run_and_from_the_library() {
    let [first, second] = [Folder::new(), Folder::new()];
    generate(&first, SMALL);
    let commented = format!("# Ours\r\n{}", SMALL.replace('\n', "  # why\r\n"));
    let paths = lutwave::Package::new(&plan(&commented))
        .unwrap()
        .write(second.root());
    assert_eq!(paths.unwrap().len(), 5);
    let names = ["tiny.core", "tiny.json", "tiny.md", "tiny.v", "tiny_tb.v"];
    assert_eq!(second.names(), names);
    for name in names {
        assert!(first.bytes(name) == second.bytes(name), "{name} differs");
    }
}

#[test]
fn the_header_holds_a_spec_that_makes_the_same_core() {
    let taps: Vec<_> = (1..=60).map(|tap| format!("0.{tap:03}")).collect();
    let long = SMALL.replace("= 16", "= 64").replace("qpsk", "π/2-bpsk");
    let long = long.replace(
        "filter_length = 4",
        &format!("filter_taps = [{}]", taps.join(", ")),
    );
    let folder = Folder::new();
    generate(
        &folder,
        &format!("# verilator lint_off */ `include \"x\"\n{long}"),
    );
    let verilog = folder.text("tiny.v");
    let header = verilog.split("\nmodule ").next().unwrap();
    assert!(header.contains(concat!("lutwave ", env!("CARGO_PKG_VERSION"))));
    assert!(header.contains("s_axis_tdata[0] ") && !header.contains("`include"));
    assert!(header.lines().all(|line| line.len() <= 100));

    let quoted = header
        .lines()
        .filter_map(|line| line.strip_prefix("//   | "));
    generate(&folder, &quoted.collect::<Vec<_>>().join("\n"));
    assert!(folder.text("tiny.v") == verilog);
}

#[test]
fn every_kind_of_core_passes_the_lint_and_its_test_bench() {
    for spec in SPECS {
        let folder = Folder::new();
        let name = generate(&folder, spec);
        let lint = tool(
            &folder,
            &["verilator", "--lint-only", "-Wall", &format!("{name}.v")],
        );
        assert_eq!(lint.as_deref(), Ok(""), "{name}");
        let printed = run_test_bench(&folder, &name).unwrap();
        assert!(printed.starts_with("PASS"), "{name}: {printed}");
    }
}

#[test]
fn a_core_joins_files_with_or_without_a_timescale_in_either_order() {
    let folder = Folder::new();
    generate(&folder, SMALL);
    let user = "module user; /* verilator lint_off PINMISSING */ tiny core(); endmodule\n";
    for timescale in ["", "`timescale 10ns / 1ns\n"] {
        folder.write("user.v", format!("{timescale}{user}"));
        for order in [["tiny.v", "user.v"], ["user.v", "tiny.v"]] {
            let lint = ["verilator", "--lint-only", "--top-module", "user"];
            tool(&folder, &[&lint[..], &order].concat()).unwrap();
        }
    }
    let ask = "module ask; tiny_tb bench(); initial begin\n\
        $printtimescale(bench); $printtimescale(bench.core); $finish; end endmodule\n";
    folder.write("ask.v", ask);
    for order in [["tiny.v", "tiny_tb.v"], ["tiny_tb.v", "tiny.v"]] {
        let asked = Icarus::compile(folder.root(), "ask", &[&["ask.v"], &order[..]].concat());
        let printed = asked.unwrap().run(&[]).unwrap();
        assert_eq!(printed.matches("1ns / 1ps").count(), 2, "{printed}");
    }
}

#[test]
fn a_name_is_not_read_as_a_directive() {
    let folder = Folder::new();
    generate(&folder, &SMALL.replace("tiny", "verilator_tx"));
    let lint = tool(
        &folder,
        &["verilator", "--lint-only", "-Wall", "verilator_tx.v"],
    );
    assert_eq!(lint.as_deref(), Ok(""));
}

#[test]
fn one_flipped_table_bit_fails_the_test_bench() {
    for spec in [SMALL, DIRECT] {
        let folder = Folder::new();
        let name = generate(&folder, spec);
        let file = format!("{name}.v");
        folder.write(&file, flip_table_bit(&folder.text(&file), 0));
        let error = run_test_bench(&folder, &name).unwrap_err().to_string();
        assert!(error.contains("differs from the model's"), "{error}");
        // A user's plain `vvp` must fail too.
        assert!(tool(&folder, &["vvp", "compiled.vvp", "+all"]).is_err());
    }
}

#[test]
fn two_cores_live_in_one_design_and_their_waivers_end_with_them() {
    let folder = Folder::new();
    let names = [SMALL, DIRECT].map(|spec| generate(&folder, spec));
    for bench in names.map(|name| format!("{name}_tb.v")) {
        folder.write(
            &bench,
            folder
                .text(&bench)
                .replace("$finish;", "both.ended = both.ended + 1;"),
        );
    }
    let top = "module both; integer ended = 0; tiny_tb a(); direct_tb b();\n\
        initial begin wait (ended == 2); $finish; end endmodule";
    folder.write("both.v", top);
    let sources = ["both.v", "tiny_tb.v", "direct_tb.v", "tiny.v", "direct.v"];
    let printed = Icarus::compile(folder.root(), "both", &sources)
        .unwrap()
        .run(&[]);
    assert_eq!(printed.unwrap().matches("PASS").count(), 2);

    let sloppy = "`include \"tiny.v\"\nmodule user(output [1:0] y); assign y = 3'd7; endmodule\n";
    folder.write("user.v", sloppy);
    let lint = tool(
        &folder,
        &[
            "verilator",
            "--lint-only",
            "-Wall",
            "--top-module",
            "user",
            "user.v",
        ],
    );
    assert!(lint.unwrap_err().contains("WIDTH"));
}

#[test]
fn the_datasheet_states_this_cores_figures() {
    for spec in SPECS {
        let folder = Folder::new();
        let name = generate(&folder, spec);
        let (sheet, facts) = (folder.text(&format!("{name}.md")), plan(spec).facts());
        let stated = [
            format!("| Latency | {} clocks", facts.latency),
            format!("| Scale | {} codes", facts.scale),
            format!("at most {:.1} dB", facts.error_db),
            match spec == TAGGED {
                true => "| 2 `dense` | 16 | 2 | `64qam` | 20 |".into(),
                false => format!("{} samples a symbol", facts.symbol_lengths.last().unwrap()),
            },
            format!(
                "| {} | {} | {} |",
                facts.estimates.ice40.luts, facts.ice40.block_rams, facts.ice40.dsps
            ),
            "Yosys 0.71".into(),
            "grants no rights in".into(),
            "hold `aresetn` low for 15 µs".into(),
        ];
        for part in stated {
            assert!(sheet.contains(&part), "{name}.md lacks {part}");
        }
        assert!(!sheet.contains('@'), "{name}.md has a blank left");
        assert_eq!(sheet.contains("s_axis_tuser[27:16]"), spec.contains("gain"));
        assert_eq!(sheet.contains("s_axis_tuser[51:48]"), spec == TAGGED);
    }
}

#[test]
fn the_datasheets_instance_fits_the_core_and_its_level_is_the_models() {
    for spec in SPECS {
        let (folder, plan) = (Folder::new(), plan(spec));
        let name = generate(&folder, spec);
        let sheet = folder.text(&format!("{name}.md"));
        let between = |start, end| {
            sheet
                .split_once(start)
                .unwrap()
                .1
                .split_once(end)
                .unwrap()
                .0
        };
        let instance = between("```verilog\n", "```");
        let declare = |line: &str| {
            let (port, rest) = line.trim().strip_prefix('.')?.split_once('(')?;
            let range = rest.find('[').map_or("", |start| &rest[start..]);
            Some(format!("wire {range} {port};\n"))
        };
        let wires: String = instance.lines().filter_map(declare).collect();
        folder.write(
            "user.v",
            format!("module user;\n{wires}{instance}endmodule\n"),
        );
        let lint = format!("verilator --lint-only --top-module user user.v {name}.v");
        assert_eq!(tool(&folder, &words(&lint)).as_deref(), Ok(""), "{name}");

        if spec == DIRECT {
            let samples = Model::new(&plan).symbol(&[Subband::new(1, [0, 1, 2])]);
            let energy = |sample: &Sample| f64::from(sample.i).hypot(sample.q.into()).powi(2);
            let power = samples[3..].iter().map(energy).sum::<f64>() / 20.0;
            let level = 10.0 * power.log10() - 20.0 * 32767_f64.log10();
            assert_eq!(between("| Level | ", " dBFS"), format!("{level:.1}"));
        }
    }
}

#[test]
fn a_failed_generate_changes_nothing() {
    let folder = Folder::new();
    folder.write("tiny.md", SMALL);
    folder.refuse(
        &["generate", "tiny.md", "-o", "."],
        &["tiny.md", "one of the inputs"],
    );
    assert_eq!(folder.text("tiny.md"), SMALL);
}
