//! A signature register: shift as a CRC does, then add a whole word. It takes a word a clock,
//! and any one wrong bit changes it. Latency: one clock.

use crate::kit::*;

/// The software twin of the register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Checksum {
    bits: u32,
    polynomial: u32,
    value: u32,
}

impl Checksum {
    /// For samples, with the CRC-32 polynomial.
    pub const SAMPLES: Self = Self {
        bits: 32,
        polynomial: 0x04c1_1db7,
        value: 0,
    };

    /// For the bytes on the UART, with the CRC-CCITT polynomial.
    pub const LINE: Self = Self {
        bits: 16,
        polynomial: 0x1021,
        value: 0,
    };

    pub fn add(&mut self, word: u32) {
        let feedback = (self.value >> (self.bits - 1)) * self.polynomial;
        self.value = (self.value << 1 ^ feedback ^ word) & u32::MAX >> (32 - self.bits);
    }

    /// Adds `m_axis_tdata`, with the two flags folded onto its lowest bits.
    pub fn add_sample(&mut self, tdata: u32, saturated: bool, last: bool) {
        self.add_beat([(tdata, saturated)], last);
    }

    /// Adds the samples of one output beat as one word, in which each is rotated by its distance
    /// from the beat's end. So a board sums any number of lanes in a clock, and notices a swap.
    pub fn add_beat(&mut self, samples: impl IntoIterator<Item = (u32, bool)>, last: bool) {
        let fold =
            |word: u32, (tdata, saturated)| word.rotate_left(1) ^ tdata ^ u32::from(saturated);
        self.add(samples.into_iter().fold(0, fold) ^ u32::from(last) << 1);
    }

    pub fn value(&self) -> u32 {
        self.value
    }

    pub fn polynomial(&self) -> u32 {
        self.polynomial
    }
}

/// Adds a word a clock to a checksum.
#[derive(LogicBlock)]
pub(super) struct ChecksumRegister {
    pub clock: Clocking,
    pub add: Flag,
    pub word: Wire,
    pub value: Wire,
    top_bit: Constant,
    polynomial: Constant,
    sum: Register<i64>,
}

impl ChecksumRegister {
    pub fn new(kind: Checksum) -> Self {
        let format = unsigned(kind.bits);
        Self {
            clock: Clocking::input(),
            add: Flag::input(),
            word: Wire::input(format),
            value: Wire::output(format),
            top_bit: Constant::new(kind.bits - 1),
            polynomial: Constant::new(kind.polynomial),
            sum: Register::control(format).gated(),
        }
    }
}

impl Logic for ChecksumRegister {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, sum);
        self.sum.load.next = self.add.val();
        self.sum.d.next = (self.sum.q.val() << 1) ^ self.word.val();
        if self.sum.q.val().get_bit(self.top_bit.val()) {
            self.sum.d.next = (self.sum.q.val() << 1) ^ self.word.val() ^ self.polynomial.val();
        }
        self.value.next = self.sum.q.val();
    }
}
