//! Labels to unit-power points, as in 3GPP TS 38.211 section 5.1.

use std::f64::consts::FRAC_1_SQRT_2;
use std::fmt;

use num_complex::Complex64;

use crate::IqPart;
use crate::port::{self, Field};
use crate::settings::first_name;

/// How the word of one input beat becomes a complex point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modulation {
    Bpsk,
    /// BPSK with the odd subcarriers of a sub-band turned by 90°.
    Pi2Bpsk,
    Qpsk,
    Qam16,
    Qam64,
    Qam256,
    /// Any complex value: I in the word's low half and Q in its high half.
    Iq,
}

/// The name in a spec.
impl fmt::Display for Modulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(first_name(Self::NAMES, self))
    }
}

impl Modulation {
    /// Every accepted name, the usual ones first.
    pub const NAMES: &[(&str, Self)] = &[
        ("bpsk", Self::Bpsk),
        ("pi2-bpsk", Self::Pi2Bpsk),
        ("qpsk", Self::Qpsk),
        ("16qam", Self::Qam16),
        ("64qam", Self::Qam64),
        ("256qam", Self::Qam256),
        ("iq", Self::Iq),
        ("π/2-bpsk", Self::Pi2Bpsk),
        ("4qam", Self::Qpsk),
        ("qam4", Self::Qpsk),
        ("qam16", Self::Qam16),
        ("qam64", Self::Qam64),
        ("qam256", Self::Qam256),
    ];

    /// How many low bits of a word count.
    pub fn bits(self) -> u32 {
        match self {
            Self::Bpsk | Self::Pi2Bpsk => 1,
            Self::Qpsk => 2,
            Self::Qam16 => 4,
            Self::Qam64 => 6,
            Self::Qam256 => 8,
            Self::Iq => 32,
        }
    }

    /// The point that `word` stands for on a sub-band's subcarrier number `index`.
    pub fn point(self, word: u32, index: usize) -> Complex64 {
        let sign = |bit: u32| if word >> bit & 1 == 0 { 1.0 } else { -1.0 };
        match self {
            Self::Iq => {
                let part = |half: Field| IqPart::from_bits(half.get(word.into()) as i16).to_num();
                Complex64::new(part(port::I), part(port::Q))
            }
            Self::Pi2Bpsk if index % 2 == 1 => Complex64::new(-1.0, 1.0) * sign(0) * FRAC_1_SQRT_2,
            Self::Bpsk | Self::Pi2Bpsk => Complex64::new(1.0, 1.0) * sign(0) * FRAC_1_SQRT_2,
            Self::Qpsk | Self::Qam16 | Self::Qam64 | Self::Qam256 => {
                let depth = self.bits() / 2;
                let level = |axis: u32| {
                    (0..depth).fold(0.0, |inner, rank| {
                        sign(2 * (depth - 1 - rank) + axis) * (f64::from(1 << rank) - inner)
                    })
                };
                let mean_power = 2.0 * f64::from((1 << self.bits()) - 1) / 3.0;
                Complex64::new(level(0), level(1)) / mean_power.sqrt()
            }
        }
    }
}
