//! Protects a block with a CRC, a punctured convolutional code, an interleaver and a scrambler.

mod convolutional;

use crc::{CRC_32_ISO_HDLC, Crc};

use convolutional::{TAIL, Trellis};

static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);
const CRC_BYTES: usize = 4;

/// How much the convolutional code adds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rate {
    /// No convolutional code: errors are found, but not corrected.
    CrcOnly,
    Half,
    TwoThirds,
    ThreeQuarters,
}

impl Rate {
    pub const NAMES: &[(&str, Self)] = &[
        ("crc", Self::CrcOnly),
        ("1/2", Self::Half),
        ("2/3", Self::TwoThirds),
        ("3/4", Self::ThreeQuarters),
    ];

    /// Which of the encoder's outputs are sent, over and over.
    fn puncturing(self) -> &'static [bool] {
        match self {
            Self::CrcOnly | Self::Half => &[true],
            Self::TwoThirds => &[true, true, true, false],
            Self::ThreeQuarters => &[true, true, true, false, false, true],
        }
    }
}

/// The code for blocks of one size.
#[derive(Clone, Debug)]
pub struct BlockCode {
    rate: Rate,
    bytes: usize,
    /// How many outputs the encoder has, before puncturing.
    outputs: usize,
    /// For each bit that is sent, the output that it is.
    sources: Vec<usize>,
    /// One bit for each that is sent, then the filler. Editing counts on data that looks random:
    /// a run of equal points would put all its energy into one bin.
    scrambling: Vec<bool>,
}

impl BlockCode {
    /// A code for blocks of `bytes`, filled up to a multiple of `multiple` bits.
    pub fn new(rate: Rate, bytes: usize, multiple: usize) -> Self {
        let outputs = match 8 * (bytes + CRC_BYTES) {
            bits if rate == Rate::CrcOnly => bits,
            bits => 2 * (bits + TAIL),
        };
        let pattern = (0..outputs).zip(rate.puncturing().iter().cycle());
        let sent: Vec<_> = pattern.filter(|(_, sent)| **sent).map(|p| p.0).collect();
        let length = sent.len().next_multiple_of(multiple);
        Self {
            rate,
            bytes,
            outputs,
            sources: interleaved(&sent),
            scrambling: scrambling().take(length).collect(),
        }
    }

    /// Payload bytes in a block.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Bits that a block is sent as, with its filler.
    pub fn length(&self) -> usize {
        self.scrambling.len()
    }

    /// # Panics
    /// If `payload` is not [`Self::bytes`] long.
    pub fn encode(&self, payload: &[u8]) -> Vec<bool> {
        assert_eq!(payload.len(), self.bytes, "a block has a fixed size");
        let crc = CRC.checksum(payload).to_le_bytes();
        let bits_of = |byte: &u8| [7, 6, 5, 4, 3, 2, 1, 0].map(|bit| byte >> bit & 1 == 1);
        let message: Vec<_> = payload.iter().chain(&crc).flat_map(bits_of).collect();
        self.codeword(&message)
    }

    /// Decodes from an LLR, positive for a 0, for each of [`Self::length`] bits.
    pub fn decode(&self, llrs: &[f32]) -> Decoding<'_> {
        let mut outputs = vec![[0.0; 2]; self.outputs / 2];
        for ((&source, &flip), &llr) in self.sources.iter().zip(&self.scrambling).zip(llrs) {
            outputs.as_flattened_mut()[source] = if flip { -llr } else { llr };
        }
        let (message, evidence) = match self.rate {
            Rate::CrcOnly => {
                let bits = outputs.as_flattened().iter().map(|llr| *llr < 0.0);
                (bits.collect(), Evidence::Bare(outputs))
            }
            _ => {
                let trellis = Trellis::new(outputs);
                (trellis.bits(), Evidence::Trellis(trellis))
            }
        };
        let byte = |bits: &[bool]| bits.iter().fold(0, |byte, &bit| byte << 1 | u8::from(bit));
        let mut payload: Vec<u8> = message.chunks(8).map(byte).collect();
        let crc = payload.split_off(self.bytes);
        Decoding {
            code: self,
            crc_holds: crc == CRC.checksum(&payload).to_le_bytes(),
            payload,
            message,
            evidence,
        }
    }

    fn codeword(&self, message: &[bool]) -> Vec<bool> {
        let outputs = match self.rate {
            Rate::CrcOnly => message.to_vec(),
            _ => convolutional::encode(message),
        };
        let mut bits = self.scrambling.clone();
        for (bit, &source) in bits.iter_mut().zip(&self.sources) {
            *bit ^= outputs[source];
        }
        bits
    }
}

/// What the decoder makes of one block.
pub struct Decoding<'a> {
    /// The most likely bytes.
    pub payload: Vec<u8>,
    pub crc_holds: bool,
    code: &'a BlockCode,
    message: Vec<bool>,
    evidence: Evidence,
}

enum Evidence {
    Bare(Vec<[f32; 2]>),
    Trellis(Trellis),
}

impl Decoding<'_> {
    /// The bits that were most likely sent.
    pub fn codeword(&self) -> Vec<bool> {
        self.code.codeword(&self.message)
    }

    /// The soft output: an LLR for each bit that was sent, given the whole block.
    pub fn posteriors(&self) -> Vec<f32> {
        let outputs = match &self.evidence {
            Evidence::Bare(outputs) => outputs,
            Evidence::Trellis(trellis) => &trellis.posteriors(),
        };
        let sent = self.code.sources.iter().map(|&s| outputs.as_flattened()[s]);
        let with_filler = sent.chain(std::iter::repeat(f32::MAX));
        let pairs = with_filler.zip(&self.code.scrambling);
        pairs
            .map(|(llr, &flip)| if flip { -llr } else { llr })
            .collect()
    }
}

/// Takes items a fixed step apart, round and round. A step near the golden section of the length
/// keeps any few neighbours far from each other.
fn interleaved(items: &[usize]) -> Vec<usize> {
    let length = items.len();
    let coprime = |step: usize| (2..=step).all(|factor| step % factor + length % factor > 0);
    let mut step = length * 382 / 1000;
    while !coprime(step) {
        step += 1;
    }
    (0..length).map(|i| items[i * step % length]).collect()
}

/// The sequence of x¹⁵ + x¹⁴ + 1.
pub(crate) fn scrambling() -> impl Iterator<Item = bool> {
    let next = |state: &u16| Some((state << 1 | (state >> 14 ^ state >> 13) & 1) & 0x7fff);
    std::iter::successors(Some(0x4d2b), next).map(|state| state >> 14 == 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn llrs(bits: &[bool]) -> Vec<f32> {
        bits.iter().map(|&b| if b { -2.0 } else { 2.0 }).collect()
    }

    #[test]
    fn each_rate_has_its_length_and_its_published_free_distance() {
        for (rate, length, distance) in [
            (Rate::CrcOnly, 96, 1),
            (Rate::Half, 204, 10),
            (Rate::TwoThirds, 153, 6),
            (Rate::ThreeQuarters, 136, 5),
        ] {
            let code = BlockCode::new(rate, 8, 1);
            assert_eq!(code.length(), length);
            let weight = |word: u32| {
                let bit = |index: u32| index < 14 && word >> index & 1 == 1;
                let codeword = code.codeword(&(0..96).map(bit).collect::<Vec<_>>());
                let pairs = codeword.iter().zip(&code.scrambling);
                pairs.filter(|(a, b)| a != b).count()
            };
            assert_eq!((1..1 << 14).map(weight).min(), Some(distance));
        }
    }

    #[test]
    fn a_burst_of_errors_is_corrected_and_the_soft_output_says_so() {
        let payload: Vec<u8> = (0..54).collect();
        let code = BlockCode::new(Rate::ThreeQuarters, 54, 128);
        let sent = code.encode(&payload);
        let mut heard = llrs(&sent);
        heard[100..112].iter_mut().for_each(|llr| *llr = -*llr);
        let decoding = code.decode(&heard);
        assert!(decoding.crc_holds);
        assert_eq!(decoding.payload, payload);
        assert_eq!(decoding.codeword(), sent);
        let signs: Vec<_> = decoding.posteriors().iter().map(|llr| *llr < 0.0).collect();
        assert_eq!(signs, sent);
    }

    #[test]
    fn the_crc_catches_each_wrong_bit() {
        let code = BlockCode::new(Rate::CrcOnly, 8, 1);
        for index in 0..code.length() {
            let mut heard = llrs(&code.encode(&[0; 8]));
            assert!(code.decode(&heard).crc_holds);
            heard[index] = -heard[index];
            assert!(!code.decode(&heard).crc_holds);
        }
    }
}
