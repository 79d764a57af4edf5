//! What the input side hands to an engine, one clock behind the port.

use lutwave_spec::{Spec, port};

use crate::bits::index_bits;
use crate::kit::*;

/// The place of a beat in its symbol.
#[derive(Clone, LogicInterface)]
pub struct Beat {
    pub valid: Flag,
    /// It came from the port, and is neither muted nor dropped.
    pub active: Flag,
    /// Its subcarrier, one clock early.
    pub coming_subcarrier: Wire,
    pub first_of_band: Flag,
    pub last_of_band: Flag,
    pub in_first_band: Flag,
    /// High only with `valid`.
    pub last_of_symbol: Flag,
}

impl Beat {
    pub fn new(spec: &Spec, direction: Direction) -> Self {
        let flag = || Flag::new(direction, BIT);
        let subcarrier = unsigned(index_bits(spec.waveform().subcarriers));
        Self {
            valid: flag(),
            active: flag(),
            coming_subcarrier: Wire::new(direction, subcarrier),
            first_of_band: flag(),
            last_of_band: flag(),
            in_first_band: flag(),
            last_of_symbol: flag(),
        }
    }
}

/// What a beat carries. All but `word` hold for its whole sub-band.
#[derive(Clone, LogicInterface)]
pub struct Payload {
    /// The label, or I and Q.
    pub word: Wire,
    /// The last position that counted, modulo N.
    pub bin: Wire,
    /// That position is out of range, and `bin` means nothing.
    pub misplaced: Flag,
    pub gain: Wire,
    /// In the spec's steps.
    pub phase: Wire,
    pub bypass: Flag,
}

impl Payload {
    pub fn new(spec: &Spec, direction: Direction) -> Self {
        let wave = spec.waveform();
        Self {
            word: Wire::new(direction, unsigned(wave.modulation.bits())),
            bin: Wire::new(direction, unsigned(index_bits(wave.fft_size))),
            misplaced: Flag::new(direction, BIT),
            gain: Wire::new(direction, BitField::from(port::GAIN).format()),
            phase: Wire::new(
                direction,
                unsigned(index_bits(spec.phase_steps().unwrap_or(1))),
            ),
            bypass: Flag::new(direction, BIT),
        }
    }
}
