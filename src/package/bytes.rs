//! `<name>_bytes.v`, and its section of the datasheet.

use anyhow::{Context, Result};
use lutwave_hdl::bytes::ByteWrapper;
use lutwave_hdl::{Plan, try_export};
use lutwave_spec::Spec;

use super::template::fill;
use super::{header, words};

const CLOCKS: &str = "\
Packets of bytes come in on aclk, and samples go out on m_aclk; both are AXI4-Stream. Either of
aresetn and m_aresetn empties it. The datasheet gives the timing constraint between the clocks.";

pub(super) fn verilog(plan: &Plan, format: usize) -> Result<String> {
    let module = format!("{}_bytes", plan.spec().name());
    let wrapper =
        ByteWrapper::new(plan, format).with_context(|| format!("cannot make {module}"))?;
    let input = [
        (
            "s_axis_tdata[7:0]",
            "a byte, whose highest bit is sent first",
        ),
        ("s_axis_tlast", "the packet's last byte"),
    ];
    let input = input.map(|(bits, meaning)| (bits.into(), meaning.into()));
    let modules = try_export(&module, &wrapper)?;
    Ok(header::around(
        plan,
        &module,
        CLOCKS,
        input.into(),
        &modules,
    ))
}

pub(super) fn section(spec: &Spec, format: usize) -> String {
    let selected = spec.of_format(format);
    let (wave, positions) = (selected.waveform(), selected.positions());
    let modulation = wave.modulation.for_payload();
    let bits = positions.len() * wave.subcarriers * modulation.bits() as usize;
    let positions: Vec<_> = positions.iter().map(i32::to_string).collect();
    let option = spec.has_formats().then(|| format!(" --format {format}"));
    let flush = match wave.tail_length() {
        0 => "",
        _ => ", and a muted symbol follows to flush its tail",
    };
    let values = [
        ("INSTANCE", words::instance(spec, true)),
        ("OPTION", option.unwrap_or_default()),
        ("BITS", bits.to_string()),
        ("MODULATION", modulation.to_string()),
        ("POSITIONS", positions.join(", ")),
        ("FLUSH", flush.into()),
    ];
    fill(include_str!("bytes.md"), spec.name(), &values)
}
