//! The layout of the words on a core's ports. The hardware, the models, the test bench and the
//! datasheet all take it from here.
//!
//! ```
//! use lutwave_spec::port;
//!
//! let user = port::POSITION.put_signed(-6) | port::MUTE.put(1);
//! assert_eq!(user, 0x1000_fffa);
//! assert_eq!(port::POSITION.get_signed(user), -6);
//! assert_eq!(format!("tuser{} {}", port::GAIN, port::MUTE), "tuser[27:16] [28]");
//! ```

use std::fmt;

/// The in-phase part of a sample on `m_axis_tdata`, or of an `iq` point on `s_axis_tdata`. Signed.
pub const I: Field = Field::new(0, 16);
/// The quadrature part beside [`I`]. Signed.
pub const Q: Field = I.then(16);

/// In `s_axis_tuser`, the bin of a sub-band's first subcarrier. Signed.
pub const POSITION: Field = Field::new(0, 16);
/// In `s_axis_tuser`, a sub-band's [`Gain`](crate::Gain).
pub const GAIN: Field = POSITION.then(12);
/// In `s_axis_tuser`, silences this beat's subcarrier.
pub const MUTE: Field = GAIN.then(1);
/// In `s_axis_tuser`, skips a sub-band's spreading.
pub const BYPASS: Field = MUTE.then(1);
/// The width of `s_axis_tuser` where it has only the fields above.
pub const USER_BITS: usize = 32;

/// In `s_axis_tuser`, a sub-band's phase in steps.
pub const PHASE: Field = Field::new(USER_BITS, 16);
/// In `s_axis_tuser`, the number of a symbol's format.
pub const FORMAT: Field = PHASE.then(4);
/// In `s_axis_tuser`, starts the list of prefixes again with this symbol.
pub const RESTART: Field = FORMAT.then(1);
/// The width of `s_axis_tuser` where the spec has `phase_steps` or formats.
pub const WIDE_USER_BITS: usize = 64;

/// A run of neighbouring bits in a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// The number of its least significant bit.
    pub low: usize,
    pub bits: usize,
}

impl Field {
    pub const fn new(low: usize, bits: usize) -> Self {
        Self { low, bits }
    }

    /// The field of this width that lies just above.
    pub const fn then(self, bits: usize) -> Self {
        Self::new(self.end(), bits)
    }

    /// The number of the first bit above the field.
    pub const fn end(self) -> usize {
        self.low + self.bits
    }

    /// The largest unsigned value that fits.
    pub const fn max(self) -> u64 {
        ((1_u128 << self.bits) - 1) as u64
    }

    pub const fn get(self, word: u64) -> u64 {
        word >> self.low & self.max()
    }

    /// The field of `word`, read as two's complement.
    pub const fn get_signed(self, word: u64) -> i64 {
        (word << (64 - self.end())) as i64 >> (64 - self.bits)
    }

    /// A word with the low bits of `value` in this field, and zeros elsewhere.
    pub const fn put(self, value: u64) -> u64 {
        (value & self.max()) << self.low
    }

    pub const fn put_signed(self, value: i64) -> u64 {
        self.put(value as u64)
    }
}

/// As Verilog selects it: `[27:16]`, or `[28]` for one bit.
impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.bits {
            1 => write!(f, "[{}]", self.low),
            _ => write!(f, "[{}:{}]", self.end() - 1, self.low),
        }
    }
}
