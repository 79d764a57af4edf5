//! SigMF's complex sample formats.

use num_complex::Complex64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Part {
    U8,
    I8,
    I16,
    I32,
    F32,
    F64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Datatype {
    part: Part,
    big_endian: bool,
}

impl Datatype {
    pub const KNOWN: &str = "ci8, cu8, or one of ci16, ci32, cf32 and cf64 with _le or _be";

    pub fn parse(name: &str) -> Option<Self> {
        let name = name.trim().to_ascii_lowercase();
        let (part, order) = name.split_once('_').unwrap_or((&name, ""));
        let part = match (part, order) {
            ("cu8", "" | "le" | "be") => Part::U8,
            ("ci8", "" | "le" | "be") => Part::I8,
            ("ci16", "le" | "be") => Part::I16,
            ("ci32", "le" | "be") => Part::I32,
            ("cf32", "le" | "be") => Part::F32,
            ("cf64", "le" | "be") => Part::F64,
            _ => return None,
        };
        let big_endian = order == "be";
        Some(Self { part, big_endian })
    }

    pub fn is_float(self) -> bool {
        matches!(self.part, Part::F32 | Part::F64)
    }

    /// The bytes of one sample.
    pub fn size(self) -> usize {
        match self.part {
            Part::U8 | Part::I8 => 2,
            Part::I16 => 4,
            Part::I32 | Part::F32 => 8,
            Part::F64 => 16,
        }
    }

    pub fn decode(self, sample: &[u8]) -> Complex64 {
        let (i, q) = sample.split_at(sample.len() / 2);
        Complex64::new(self.decode_part(i), self.decode_part(q))
    }

    fn decode_part(self, bytes: &[u8]) -> f64 {
        let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        let bits = match self.big_endian {
            true => bytes.iter().fold(0, append),
            false => bytes.iter().rev().fold(0, append),
        };
        match self.part {
            Part::U8 => bits as f64 - 127.5,
            Part::I8 => (bits as i8).into(),
            Part::I16 => (bits as i16).into(),
            Part::I32 => (bits as i32).into(),
            Part::F32 => f32::from_bits(bits as u32).into(),
            Part::F64 => f64::from_bits(bits),
        }
    }
}
