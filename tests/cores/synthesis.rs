//! What Yosys makes of a core: its netlist must agree to the bit, and use what the plan predicts.

use std::fs;

use lutwave::flow::{Device, Family, Flow, Toolchain};
use lutwave::golden::Spec;
use tempfile::TempDir;

use crate::views::{HEADLINE, Trial, spec};

/// Gates spread an unknown input further than a chip would, so a netlist gets known noise.
const FOR_NETLISTS: [&str; 2] = ["-g2012", "-DBETWEEN_BEATS=~beat"];

#[test]
fn the_generic_netlist_agrees() {
    let windowed = "kind = 'w-ofdm'; fft_size = 24; subcarriers = 3; window = 4; cyclic_prefix = [2, 1]; modulation = 'iq'";
    for spec in [
        spec(HEADLINE, ""),
        spec(
            windowed,
            "max_subbands = 10; clocks_per_sample = 14; gain = true",
        ),
    ] {
        let (trial, tools) = (Trial::new(&spec, 1), Toolchain::install().unwrap());
        let folder = trial.export();
        let netlist = Flow::new(&tools, Device::ECP5_25K, folder.path())
            .generic_netlist("tx")
            .unwrap();
        trial.agrees_in_icarus(&folder, &[&FOR_NETLISTS[..], &[netlist]].concat());
    }
}

/// Yosys folds registers and adders into iCE40 DSP blocks, and has got some arrangements wrong.
#[test]
fn every_multiplier_arrangement_is_right_in_ice40_cells() {
    let small = |modulation| {
        format!("kind = 'cp-ofdm'; fft_size = 16; subcarriers = 2; modulation = '{modulation}'")
    };
    for (modulation, core) in [
        ("qpsk", "gain = true"),
        ("qpsk", "max_subbands = 3"),
        ("iq", "clocks_per_sample = 2; gain = true"),
        ("iq", "clocks_per_sample = 8; gain = true; level_dbfs = -6"),
        (
            "qpsk",
            "engine = 'transform'; max_subbands = 6; clocks_per_sample = 2; gain = true",
        ),
    ] {
        let (trial, tools) = (
            Trial::new(&spec(&small(modulation), core), 1),
            Toolchain::install().unwrap(),
        );
        let folder = trial.export();
        let flow = Flow::new(&tools, Device::UP5K, folder.path());
        flow.synthesise("tx", &["tx.v"], &[]).unwrap();
        trial.agrees_in_icarus(
            &folder,
            &[&FOR_NETLISTS[..], &flow.ice40_netlist().unwrap()].concat(),
        );
    }
}

/// Block RAMs and DSP blocks after the part of synthesis that decides them.
fn mapped(folder: &TempDir, name: &str, device: Device) -> [usize; 2] {
    let (synthesis, cells) = match device.family {
        Family::Ecp5 => ("synth_ecp5", ["DP16KD", "MULT18X18D"]),
        Family::Ice40 => ("synth_ice40 -dsp", ["SB_RAM40_4K", "SB_MAC16"]),
    };
    let count = |cell| format!("tee -q -o {cell}.txt select -count t:{cell}");
    let script = format!(
        "read_verilog {name}.v; {synthesis} -top {name} -run :map_ffram; {}",
        cells.map(count).join("; ")
    );
    Flow::new(&Toolchain::install().unwrap(), device, folder.path())
        .yosys(&script)
        .unwrap();
    cells.map(|cell| {
        let said = fs::read_to_string(folder.path().join(format!("{cell}.txt"))).unwrap();
        said.split_whitespace().next().unwrap().parse().unwrap()
    })
}

#[test]
fn block_ram_and_dsps_are_predicted_within_one() {
    let configuration = |text| Spec::parse(text).unwrap();
    let headline = configuration(include_str!("../../examples/uf_ofdm.toml"));
    for (spec, device) in [
        (headline.clone(), Device::ECP5_25K),
        (headline, Device::UP5K),
        (
            configuration(include_str!("../../benches/specs/qam256.toml")),
            Device::ECP5_25K,
        ),
        (
            configuration(include_str!("../../benches/specs/one_multiplier.toml")),
            Device::UP5K,
        ),
        (
            configuration(include_str!("../../examples/carrier.toml")),
            Device::ECP5_25K,
        ),
    ] {
        let trial = Trial::new(&spec, 1);
        let predicted = trial.plan.resources(device.family);
        let [block_rams, dsps] = mapped(&trial.export(), spec.name(), device);
        assert!(
            block_rams.abs_diff(predicted.block_rams) <= 1 && dsps.abs_diff(predicted.dsps) <= 1,
            "{} on {}: {block_rams} and {dsps}, not {predicted:?}",
            spec.name(),
            device.part
        );
    }
}
