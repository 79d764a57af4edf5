//! What the input side hands to an engine, one clock behind the port.

use lutwave_spec::{Format, Spec, port};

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
    /// Its format, one clock early.
    pub coming_format: Wire,
    pub first_of_band: Flag,
    pub last_of_band: Flag,
    pub in_first_band: Flag,
    /// High only with `valid`.
    pub last_of_symbol: Flag,
}

impl Beat {
    pub fn new(spec: &Spec, direction: Direction) -> Self {
        let flag = || Flag::new(direction, BIT);
        let subcarrier = unsigned(index_bits(spec.most_subcarriers()));
        Self {
            valid: flag(),
            active: flag(),
            coming_subcarrier: Wire::new(direction, subcarrier),
            coming_format: Wire::new(direction, format_number(spec)),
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
    /// In the spec's steps, and below their count even where the sub-band is dropped.
    pub phase: Wire,
    pub bypass: Flag,
    /// These two hold for the whole symbol. An illegal format reads as the first.
    pub format: Wire,
    pub restart: Flag,
}

impl Payload {
    pub fn new(spec: &Spec, direction: Direction) -> Self {
        let waves = || spec.formats().iter().map(Format::waveform);
        let label_bits = waves()
            .map(|wave| wave.modulation.bits())
            .max()
            .unwrap_or(1);
        let size = waves().map(|wave| wave.fft_size).max().unwrap_or(1);
        Self {
            word: Wire::new(direction, unsigned(label_bits)),
            bin: Wire::new(direction, unsigned(index_bits(size))),
            format: Wire::new(direction, format_number(spec)),
            restart: Flag::new(direction, BIT),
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

pub fn format_number(spec: &Spec) -> WordFormat {
    unsigned(index_bits(spec.formats().len()))
}
