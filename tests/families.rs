//! Cores on FPGAs that lutwave has no flow for: what Yosys maps them to, and that it maps them
//! right. `make test-families` runs this.

use lutwave::flow::{Device, Flow, Icarus, Toolchain};
use lutwave::{Package, Plan, Spec};
use tempfile::TempDir;

/// A folder with the spec's package, in which these commands have been run on its core.
fn synthesised(spec: &str, commands: &str) -> TempDir {
    let (folder, spec) = (TempDir::new().unwrap(), Spec::parse(spec).unwrap());
    let package = Package::new(&Plan::new(&spec).unwrap()).unwrap();
    package.write(folder.path()).unwrap();
    let (tools, name) = (Toolchain::install().unwrap(), spec.name());
    let script = format!("read_verilog {name}.v; hierarchy -top {name}; {commands}");
    let flow = Flow::new(&tools, Device::ECP5_25K, folder.path());
    flow.yosys(&script).unwrap();
    folder
}

#[test]
fn the_headline_core_takes_block_ram_and_dsps_on_xilinx_and_gowin() {
    for (synthesis, counts) in [
        (
            "synth_xilinx -family xc7 -flatten",
            [(5, "RAMB*"), (4, "DSP48E1")],
        ),
        ("synth_gowin", [(6, "SP*"), (4, "MULT*")]),
    ] {
        let counts = counts.map(|(count, cell)| format!("select -assert-count {count} t:{cell}"));
        let commands = format!("{synthesis} -run :map_ffram; {}", counts.join("; "));
        synthesised(include_str!("../examples/uf_ofdm.toml"), &commands);
    }
}

/// Yosys has no model of Xilinx's block RAM, so the memories go into LUTs here.
#[test]
fn the_xilinx_netlist_of_each_engine_passes_the_test_bench() {
    let commands = "synth_xilinx -family xc7 -flatten -nobram -noiopad; select -assert-any t:DSP48E1; \
        setundef -zero -params; write_verilog -noattr netlist.v; write_file cells.v +/xilinx/cells_sim.v";
    for engine in ["tables", "transform"] {
        let spec = format!(
            "name = 'tx'\n[waveform]\nkind = 'w-ofdm'\nfft_size = 16\nsubcarriers = 2\nwindow = 2\n\
             modulation = '16qam'\n[core]\nengine = '{engine}'\nmax_subbands = 2\n\
             clocks_per_sample = 3\ngain = true"
        );
        let folder = synthesised(&spec, commands);
        let sources = ["-g2012", "tx_tb.v", "netlist.v", "cells.v"];
        let bench = Icarus::compile(folder.path(), "tx_tb", &sources).unwrap();
        assert!(bench.run(&[]).unwrap().starts_with("PASS"), "{engine}");
    }
}
