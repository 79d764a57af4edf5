//! The parts of the port words that one core reads or drives, for its Verilog and its datasheet.

use lutwave_spec::port::{self, Field};
use lutwave_spec::{Addressing, Modulation, Spec, Table};

/// Some bits of a port, and their meaning.
pub(super) type Word = (String, String);

pub(super) fn input(spec: &Spec) -> Vec<Word> {
    let data = |field: Field, meaning: String| (format!("s_axis_tdata{field}"), meaning);
    let label = |modulation: Modulation| match modulation {
        Modulation::Iq => vec![
            data(port::I, "I, signed; 16384 is 1.0".into()),
            data(port::Q, "Q, likewise".into()),
        ],
        _ => vec![data(
            Field::new(0, modulation.bits() as usize),
            format!("a {modulation} label; bit i is b(i) of 3GPP TS 38.211"),
        )],
    };
    let user = |(field, meaning)| (format!("s_axis_tuser{field}"), meaning);
    let last = ("s_axis_tlast".into(), "the symbol's last beat".into());
    let labels = modulations(spec).into_iter().flat_map(label);
    labels
        .chain(user_fields(spec).map(user))
        .chain([last])
        .collect()
}

/// Those of all formats, each once.
pub(super) fn modulations(spec: &Spec) -> Vec<Modulation> {
    let mut found = Vec::new();
    for format in spec.formats() {
        if !found.contains(&format.waveform().modulation) {
            found.push(format.waveform().modulation);
        }
    }
    found
}

fn user_fields(spec: &Spec) -> impl Iterator<Item = (Field, String)> {
    let (core, legal) = (spec.core(), spec.waveform().positions());
    let range = match spec
        .formats()
        .iter()
        .all(|format| format.waveform().positions() == legal)
    {
        true => format!("{} to {}", legal.start, legal.end - 1),
        false => "-N/2 to N-1".into(),
    };
    let [subband, symbol] =
        ["sub-band", "symbol"].map(|owner| format!("read on a {owner}'s first beat"));
    let placed = match core.addressing {
        Addressing::Positioned => &subband,
        Addressing::Contiguous => &symbol,
    };
    let mute = match core.table {
        Table::Compact => "mute this subcarrier",
        Table::Direct { .. } => "mute this subcarrier's whole group",
    };
    let (steps, formats) = (spec.phase_steps(), spec.formats().len());
    let fields = [
        (
            true,
            port::POSITION,
            format!("the first bin, signed, {range}; {placed}"),
        ),
        (
            core.gain,
            port::GAIN,
            format!("gain, unsigned; 2048 is 1.0; {subband}"),
        ),
        (true, port::MUTE, mute.into()),
        (
            core.bypass,
            port::BYPASS,
            format!("skip the spreading; {subband}"),
        ),
        (
            steps.is_some(),
            port::PHASE,
            format!("phase, in {} steps a turn; {subband}", steps.unwrap_or(0)),
        ),
        (
            spec.has_formats(),
            port::FORMAT,
            format!("the format, 0 to {}; {symbol}", formats - 1),
        ),
        (
            spec.has_formats(),
            port::RESTART,
            format!("start the list of prefixes again; {symbol}"),
        ),
    ];
    fields
        .into_iter()
        .filter_map(|(is_read, field, meaning)| is_read.then_some((field, meaning)))
}

pub(super) fn output(spec: &Spec) -> Vec<Word> {
    let word = |bits: String, meaning: &str| (bits, meaning.to_owned());
    let mut words = vec![
        word(format!("m_axis_tdata{}", port::I), "I, signed"),
        word(format!("m_axis_tdata{}", port::Q), "Q, signed"),
    ];
    match spec.samples_per_clock() {
        1 => words.push(word("m_axis_tuser".into(), "this sample saturated")),
        lanes => words.extend([
            word(
                format!("m_axis_tdata{}", port::Q.then((lanes - 1) * port::Q.end())),
                "the beat's later samples likewise, 32 bits each, the earliest lowest",
            ),
            word(
                format!("m_axis_tuser{}", Field::new(0, lanes)),
                "bit p: sample p saturated",
            ),
        ]),
    }
    words.push(word("m_axis_tlast".into(), "the symbol's last beat"));
    words
}

/// The ports of the core, or of its wrapper for bytes, as a Verilog instance to paste.
pub(super) fn instance(spec: &Spec, takes_bytes: bool) -> String {
    let lanes = spec.samples_per_clock();
    let ports = [
        ("aclk", "in", 1, true),
        ("aresetn", "in", 1, true),
        ("s_axis_tvalid", "in", 1, true),
        ("s_axis_tready", "out", 1, true),
        ("s_axis_tdata", "in", if takes_bytes { 8 } else { 32 }, true),
        ("s_axis_tuser", "in", spec.user_bits(), !takes_bytes),
        ("s_axis_tlast", "in", 1, true),
        ("m_aclk", "in", 1, takes_bytes),
        ("m_aresetn", "in", 1, takes_bytes),
        ("m_axis_tvalid", "out", 1, true),
        ("m_axis_tready", "in", 1, true),
        ("m_axis_tdata", "out", 32 * lanes, true),
        ("m_axis_tuser", "out", lanes, true),
        ("m_axis_tlast", "out", 1, true),
        ("event_bad_input", "out", 1, !takes_bytes),
    ];
    let ports: Vec<_> = ports.into_iter().filter(|port| port.3).collect();
    let ending = if takes_bytes { "_bytes" } else { "" };
    let mut text = format!("{}{ending} modulator (\n", spec.name());
    for (index, &(port, direction, bits, _)) in ports.iter().enumerate() {
        let comma = if index + 1 < ports.len() { "," } else { "" };
        let range = (bits > 1).then(|| format!(" {}", Field::new(0, bits)));
        let connection = format!(".{port}({port}){comma}");
        text += &format!(
            "    {connection:<36}// {direction}{}\n",
            range.unwrap_or_default()
        );
    }
    text + ");"
}
