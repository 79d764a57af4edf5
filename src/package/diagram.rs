//! The datasheet's block diagram, with only the blocks that this core has.

use lutwave_hdl::Facts;
use lutwave_spec::{Engine, Kind, Spec};

const NAME_WIDTH: usize = 16;

/// The blocks from top to bottom, each with what it does beside it.
pub(super) fn text(spec: &Spec, facts: &Facts) -> String {
    let (left, right) = ("─".repeat(NAME_WIDTH / 2), "─".repeat(NAME_WIDTH / 2 + 1));
    let indent = " ".repeat(NAME_WIDTH / 2 - 2);
    let mut text = format!("{indent}s_axis\n");
    for (name, job) in blocks(spec, facts) {
        text += &format!("┌{left}▼{right}┐\n│ {name:^NAME_WIDTH$} │  {job}\n└{left}┬{right}┘\n");
    }
    text + &indent + "m_axis"
}

fn blocks(spec: &Spec, facts: &Facts) -> impl Iterator<Item = (&'static str, &'static str)> {
    let (kind, is_transform) = (spec.waveform().kind, spec.engine() == Engine::Transform);
    let (tables, has_rows) = (!is_transform, !is_transform && facts.lut1_bits > 0);
    let has_subbands = spec.core().max_subbands > 1;
    let blocks = [
        (
            true,
            "input stage",
            "checks each beat, and pads or trims the symbol",
        ),
        (
            tables,
            "symbol buffer",
            "holds a symbol while the one before it plays",
        ),
        (
            has_rows,
            "LUT1",
            "stores the samples of each subcarrier of a sub-band at DC",
        ),
        (
            has_rows,
            "adder tree",
            "weights those by the points, and adds them",
        ),
        (
            tables,
            "Hadamard product",
            "moves the sub-band to its position with a phase ramp from LUT2",
        ),
        (tables && has_subbands, "accumulator", "adds the sub-bands"),
        (is_transform, "bin memory", "takes each point at its bin"),
        (is_transform, "inverse FFT", "makes the symbol's body"),
        (
            is_transform && kind == Kind::UfOfdm,
            "edges",
            "adds the filter's ramps, which come from tables",
        ),
        (
            is_transform && kind != Kind::UfOfdm,
            "cyclic prefix",
            "plays the end of the body first",
        ),
        (
            facts.tail_length > 0,
            "overlap",
            "adds the tail of the symbol before",
        ),
        (
            true,
            "output stage",
            "rounds to 16 bits, and holds the core while the sink stalls",
        ),
    ];
    blocks
        .into_iter()
        .filter_map(|(is_there, name, job)| is_there.then_some((name, job)))
}
