//! Named runs of bits within a word.

use std::ops::{Shl, Shr};

use lutwave_spec::port;
use rust_hdl_core::prelude::{Block, Logic, Probe};

use super::constant::Constant;
use super::signal::{WordFormat, unsigned};

/// A run of bits. `word >> field` takes it out of a word, and `value << field` makes a word that
/// has the value there and zeros elsewhere. Both work in `#[hdl_gen]` and in plain Rust.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BitField {
    low: u32,
    bits: u32,
}

impl BitField {
    /// The field of this width that lies just above. It may have no bits, and then reads as zero.
    pub fn then(self, bits: u32) -> Self {
        Self {
            low: self.end(),
            bits,
        }
    }

    /// The two rails of a complex word, the real one lowest.
    pub fn rails(bits: u32) -> [Self; 2] {
        [0, bits].map(|low| Self { low, bits })
    }

    /// The number of the first bit above the field.
    pub fn end(self) -> u32 {
        self.low + self.bits
    }

    /// The format of a wire that holds the field alone.
    pub fn format(self) -> WordFormat {
        unsigned(self.bits)
    }

    fn mask(self) -> i64 {
        i64::MAX >> (63 - self.bits)
    }
}

impl From<port::Field> for BitField {
    fn from(field: port::Field) -> Self {
        Self {
            low: field.low as u32,
            bits: field.bits as u32,
        }
    }
}

impl Shr<BitField> for i64 {
    type Output = i64;

    #[inline]
    fn shr(self, field: BitField) -> i64 {
        self >> field.low & field.mask()
    }
}

impl Shl<BitField> for i64 {
    type Output = i64;

    #[inline]
    fn shl(self, field: BitField) -> i64 {
        (self & field.mask()) << field.low
    }
}

impl Shl<BitField> for bool {
    type Output = i64;

    #[inline]
    fn shl(self, field: BitField) -> i64 {
        i64::from(self) << field
    }
}

/// `(word >> field).any()`: a field as a flag, under the name that `#[hdl_gen]` translates.
pub trait AnyBit {
    fn any(self) -> bool;
}

impl AnyBit for i64 {
    #[inline]
    fn any(self) -> bool {
        self != 0
    }
}

impl Logic for BitField {
    fn update(&mut self) {}
}

impl Block for BitField {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {}

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        Constant::new(self.low).accept(&format!("{name}$low"), probe);
        Constant::new(self.mask()).accept(&format!("{name}$mask"), probe);
    }
}

/// Declares the layout of a word: a [`BitField`] for each name, from the lowest bit up.
///
/// ```
/// lutwave_hdl::kit::bit_fields! {
///     pub struct Entry(address_bits: u32) {
///         valid: 1,
///         address: address_bits,
///     }
/// }
/// let entry = Entry::new(4);
/// let word = true << entry.valid | 9 << entry.address;
/// assert_eq!((word, word >> entry.address, entry.format().bits), (0b10011, 9, 5));
/// ```
#[macro_export]
#[doc(hidden)]
macro_rules! bit_fields {
    (
        $(#[$about:meta])*
        $visibility:vis struct $name:ident($($parameter:ident: $type:ty),*) {
            $($(#[$note:meta])* $field:ident: $bits:expr,)+
        }
    ) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug)]
        $visibility struct $name {
            $($(#[$note])* pub $field: $crate::kit::BitField,)+
        }

        impl $name {
            pub fn new($($parameter: $type),*) -> Self {
                let mut below = $crate::kit::BitField::default();
                Self {
                    $($field: {
                        below = below.then($bits);
                        below
                    },)+
                }
            }

            #[allow(dead_code, reason = "some words are only ever read")]
            pub fn format(self) -> $crate::kit::WordFormat {
                $crate::kit::unsigned(0 $(.max(self.$field.end()))+)
            }
        }

        impl $crate::kit::Logic for $name {
            fn update(&mut self) {}
        }

        impl $crate::kit::Block for $name {
            fn connect_all(&mut self) {}

            fn update_all(&mut self) {}

            fn has_changed(&self) -> bool {
                false
            }

            fn accept(&self, name: &str, probe: &mut dyn $crate::kit::probe::Probe) {
                $($crate::kit::Block::accept(&self.$field, &format!("{name}${}", stringify!($field)), probe);)+
            }
        }
    };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_field_keeps_to_its_own_bits() {
        let low = BitField::default().then(4);
        let (empty, high) = (low.then(0), low.then(4));
        assert_eq!(-1 << low | -1 << empty | 2 << high, 0x2f);
        assert_eq!([low, empty, high].map(|field| -0x1b >> field), [5, 0, 14]);
    }
}
