//! Bytes to input words and back.
//!
//! A payload is a stream of bits, each byte's highest bit first. Each label takes the next bits as
//! b(0), b(1) and so on. An `iq` core carries a payload as QPSK points.

use crate::{IqPart, Modulation, iq_word};

impl Modulation {
    /// The constellation whose labels carry a payload's bits.
    pub fn for_payload(self) -> Self {
        match self {
            Self::Iq => Self::Qpsk,
            labelled => labelled,
        }
    }
}

/// Cuts bytes into input words.
#[derive(Clone, Debug)]
pub struct Packer {
    width: u32,
    /// The input word of each label.
    words: Vec<u32>,
    bits: Bits,
}

impl Packer {
    pub fn new(modulation: Modulation) -> Self {
        let width = modulation.for_payload().bits();
        let words = (0..1 << width).map(|label| word_of(modulation, label));
        Self {
            width,
            words: words.collect(),
            bits: Bits::default(),
        }
    }

    /// The next word, with zero bits after the last byte. There is none once all bits are out.
    pub fn word(&mut self, bytes: &mut impl Iterator<Item = u8>) -> Option<u32> {
        let width = self.width;
        if self.bits.count < width {
            match bytes.next() {
                Some(byte) => self.bits.push(byte.reverse_bits().into(), 8),
                None if self.bits.count == 0 => return None,
                None => self.bits.count = width,
            }
        }
        Some(self.words[self.bits.pop(width) as usize])
    }

    /// The word that fills a symbol after the payload's end.
    pub fn padding(&self) -> u32 {
        self.words[0]
    }
}

fn word_of(modulation: Modulation, label: u32) -> u32 {
    if modulation != Modulation::Iq {
        return label;
    }
    let point = modulation.for_payload().point(label, 0);
    iq_word(IqPart::from_num(point.re), IqPart::from_num(point.im))
}

/// Joins labels of [`Modulation::for_payload`] into bytes.
#[derive(Clone, Debug)]
pub struct Unpacker {
    width: u32,
    bits: Bits,
}

impl Unpacker {
    pub fn new(modulation: Modulation) -> Self {
        let (width, bits) = (modulation.for_payload().bits(), Bits::default());
        Self { width, bits }
    }

    /// Takes a label, and gives the byte that it completes, if any.
    pub fn push(&mut self, label: u32) -> Option<u8> {
        self.bits.push(label, self.width);
        (self.bits.count >= 8).then(|| (self.bits.pop(8) as u8).reverse_bits())
    }
}

/// A queue of bits, the oldest lowest.
#[derive(Clone, Debug, Default)]
struct Bits {
    value: u32,
    count: u32,
}

impl Bits {
    #[inline]
    fn push(&mut self, bits: u32, count: u32) {
        self.value |= (bits & ((1 << count) - 1)) << self.count;
        self.count += count;
    }

    #[inline]
    fn pop(&mut self, count: u32) -> u32 {
        let bits = self.value & ((1 << count) - 1);
        self.value >>= count;
        self.count -= count;
        bits
    }
}
