//! What the Verilog file says about itself: its spec, its word formats and its lint waivers.

use lutwave_golden::{Addressing, Modulation, Spec, Table};
use lutwave_hdl::Plan;

use super::fill;

const LINE_WIDTH: usize = 90;

/// The whole `<name>.v`, around the exported modules.
pub(super) fn around(plan: &Plan, modules: &str) -> String {
    let spec = plan.spec();
    // The bar keeps a line of the spec from being read as a tool's directive.
    let quoted = spec_lines(spec)
        .into_iter()
        .map(|line| format!("//   | {line}"));
    let packing = fields(spec).into_iter();
    let packing = packing.map(|(bits, meaning)| format!("//   {bits:<21}{meaning}"));
    let values = [
        ("SCALE", plan.scale().to_string()),
        ("PACKING", packing.collect::<Vec<_>>().join("\n")),
        ("SPEC", quoted.collect::<Vec<_>>().join("\n")),
    ];
    let header = fill(include_str!("header.v"), spec.name(), &values);
    format!("{header}{modules}\n/* verilator lint_restore */\n")
}

/// The spec's settings in short lines of ASCII. Comments are left out: they may hold anything.
pub(super) fn spec_lines(spec: &Spec) -> Vec<String> {
    let mut lines = Vec::new();
    for line in spec.text().lines() {
        let setting = line.split('#').next().unwrap_or_default();
        let setting = setting.replace(['π', 'Π'], "pi");
        let setting = setting.replace(|letter: char| !letter.is_ascii_graphic(), " ");
        let mut rest = setting.trim();
        while !rest.is_empty() {
            let comma = rest.get(..LINE_WIDTH).and_then(|start| start.rfind(','));
            let (first, more) = rest.split_at(comma.map_or(rest.len(), |at| at + 1));
            lines.push(first.to_owned());
            rest = more.trim_start();
        }
    }
    lines
}

/// The parts of the port words that this core reads or drives, each with its meaning.
pub(super) fn fields(spec: &Spec) -> Vec<(String, String)> {
    let (wave, core) = (spec.waveform(), spec.core());
    let mut fields = Vec::new();
    let mut add = |bits: &str, meaning: &str| fields.push((bits.to_owned(), meaning.to_owned()));
    if wave.modulation == Modulation::Iq {
        add("s_axis_tdata[15:0]", "I, signed; 16384 is 1.0");
        add("s_axis_tdata[31:16]", "Q, likewise");
    } else {
        add(
            &format!("s_axis_tdata[{}:0]", wave.modulation.bits() - 1),
            &format!(
                "a {} label; bit i is b(i) of 3GPP TS 38.211",
                wave.modulation
            ),
        );
    }
    let (low, high) = (wave.positions().start, wave.positions().end - 1);
    let owner = match core.addressing {
        Addressing::Positioned => "sub-band",
        Addressing::Contiguous => "symbol",
    };
    add(
        "s_axis_tuser[15:0]",
        &format!("the first bin, signed, {low} to {high}; read on a {owner}'s first beat"),
    );
    if core.gain {
        add(
            "s_axis_tuser[27:16]",
            "gain, unsigned; 2048 is 1.0; read on a sub-band's first beat",
        );
    }
    match core.table {
        Table::Compact => add("s_axis_tuser[28]", "mute this subcarrier"),
        Table::Direct { .. } => add("s_axis_tuser[28]", "mute this subcarrier's whole group"),
    }
    if core.bypass {
        add(
            "s_axis_tuser[29]",
            "skip the spreading; read on a sub-band's first beat",
        );
    }
    add("s_axis_tlast", "the symbol's last beat");
    add("m_axis_tdata[15:0]", "I, signed");
    add("m_axis_tdata[31:16]", "Q, signed");
    add("m_axis_tuser", "this sample saturated");
    add("m_axis_tlast", "the symbol's last sample");
    fields
}
