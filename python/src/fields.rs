//! The inputs that one core reads, by name, for the frameworks' streams.

use lutwave::spec::port::{self, Field};
use lutwave::spec::{Gain, Modulation, Spec};

/// A name, the port, the lowest bit, the width, whether it is signed, and a value to start with.
pub type Input = (&'static str, &'static str, usize, usize, bool, i32);

pub fn inputs(spec: &Spec) -> Vec<Input> {
    let input = |name, port, field: Field, is_signed, default| {
        (name, port, field.low, field.bits, is_signed, default)
    };
    let flag = |name, field| input(name, "tuser", field, false, 0);
    let is_iq = spec.waveform().modulation == Modulation::Iq;
    let formats = spec.formats().iter();
    let label_bits = formats.map(|format| format.waveform().modulation.bits() as usize);
    let label = Field::new(0, label_bits.max().unwrap_or_default());
    let position = spec.positions().first().copied().unwrap_or_default();
    let gain = Gain::ONE.to_bits().into();
    let all = [
        (!is_iq, input("label", "tdata", label, false, 0)),
        (is_iq, input("i", "tdata", port::I, true, 0)),
        (is_iq, input("q", "tdata", port::Q, true, 0)),
        (
            true,
            input("position", "tuser", port::POSITION, true, position),
        ),
        (
            spec.core().gain,
            input("gain", "tuser", port::GAIN, false, gain),
        ),
        (true, flag("mute", port::MUTE)),
        (spec.core().bypass, flag("bypass", port::BYPASS)),
        (spec.phase_steps().is_some(), flag("phase", port::PHASE)),
        (spec.has_formats(), flag("format", port::FORMAT)),
        (spec.has_formats(), flag("restart", port::RESTART)),
    ];
    let read = all.into_iter().filter(|(is_read, _)| *is_read);
    read.map(|(_, input)| input).collect()
}
