//! What the Verilog file says about itself: its spec, its word formats and its lint waivers.

use lutwave_hdl::Plan;
use lutwave_spec::port::{self, Field};
use lutwave_spec::{Addressing, Modulation, Spec, Table};

use super::template::fill;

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
    format!("{header}{modules}/* verilator lint_restore */\n")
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
    let data = |field: Field| format!("s_axis_tdata{field}");
    let user = |field: Field| format!("s_axis_tuser{field}");
    if wave.modulation == Modulation::Iq {
        add(&data(port::I), "I, signed; 16384 is 1.0");
        add(&data(port::Q), "Q, likewise");
    } else {
        add(
            &data(Field::new(0, wave.modulation.bits() as usize)),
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
        &user(port::POSITION),
        &format!("the first bin, signed, {low} to {high}; read on a {owner}'s first beat"),
    );
    if core.gain {
        add(
            &user(port::GAIN),
            "gain, unsigned; 2048 is 1.0; read on a sub-band's first beat",
        );
    }
    match core.table {
        Table::Compact => add(&user(port::MUTE), "mute this subcarrier"),
        Table::Direct { .. } => add(&user(port::MUTE), "mute this subcarrier's whole group"),
    }
    if core.bypass {
        add(
            &user(port::BYPASS),
            "skip the spreading; read on a sub-band's first beat",
        );
    }
    add("s_axis_tlast", "the symbol's last beat");
    add(&format!("m_axis_tdata{}", port::I), "I, signed");
    add(&format!("m_axis_tdata{}", port::Q), "Q, signed");
    add("m_axis_tuser", "this sample saturated");
    add("m_axis_tlast", "the symbol's last sample");
    fields
}
