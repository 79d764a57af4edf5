//! What a Verilog file says about itself: its spec, its word formats, its licence and its lint
//! waivers.

use lutwave_hdl::Plan;
use lutwave_spec::Spec;

use super::template::fill;
use super::words::{self, Word};

const LINE_WIDTH: usize = 90;

/// The whole `<name>.v`, around the exported modules.
pub(super) fn of_core(plan: &Plan, modules: &str) -> String {
    let spec = plan.spec();
    let clocks =
        "AXI4-Stream on both sides, clocked by aclk. aresetn is synchronous and active low.";
    around(plan, spec.name(), clocks, words::input(spec), modules)
}

/// A whole file whose top is `module`, with these words on its input.
pub(super) fn around(
    plan: &Plan,
    module: &str,
    clocks: &str,
    input: Vec<Word>,
    modules: &str,
) -> String {
    let spec = plan.spec();
    // The bar keeps a line of the spec from being read as a tool's directive.
    let quoted = spec_lines(spec)
        .into_iter()
        .map(|line| format!("//   | {line}"));
    let packing = input.into_iter().chain(words::output(spec));
    let packing = packing.map(|(bits, meaning)| format!("//   {bits:<21}{meaning}"));
    let clocks = clocks.lines().map(|line| format!("// {line}"));
    let values = [
        ("MODULE", module.into()),
        ("CLOCKS", clocks.collect::<Vec<_>>().join("\n")),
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
