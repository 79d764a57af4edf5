//! How one sample is stored, by SigMF's names.

use num_complex::Complex64;

/// The type of a sample's I or Q.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    U8,
    I8,
    U16,
    I16,
    I24,
    U32,
    I32,
    F32,
    F64,
}

impl Part {
    fn size(self) -> usize {
        match self {
            Self::U8 | Self::I8 => 1,
            Self::U16 | Self::I16 => 2,
            Self::I24 => 3,
            Self::U32 | Self::I32 | Self::F32 => 4,
            Self::F64 => 8,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Datatype {
    part: Part,
    big_endian: bool,
    /// There is no Q.
    is_real: bool,
}

impl Datatype {
    pub const KNOWN: &str =
        "ci8, cu8, or one of ci16, cu16, ci32, cu32, cf32 and cf64 with _le or _be";

    /// I and then Q, with the lowest byte first.
    pub fn complex(part: Part) -> Self {
        Self {
            part,
            big_endian: false,
            is_real: false,
        }
    }

    pub fn with_real(self, is_real: bool) -> Self {
        Self { is_real, ..self }
    }

    pub fn parse(name: &str) -> Option<Self> {
        let name = name.trim().to_ascii_lowercase();
        let (part, order) = name.split_once('_').unwrap_or((&name, ""));
        let part = match part.strip_prefix('c')? {
            "u8" => Part::U8,
            "i8" => Part::I8,
            "u16" => Part::U16,
            "i16" => Part::I16,
            "u32" => Part::U32,
            "i32" => Part::I32,
            "f32" => Part::F32,
            "f64" => Part::F64,
            _ => return None,
        };
        let big_endian = match order {
            "le" => false,
            "be" => true,
            "" if part.size() == 1 => false,
            _ => return None,
        };
        Some(Self {
            big_endian,
            ..Self::complex(part)
        })
    }

    pub fn is_real(self) -> bool {
        self.is_real
    }

    pub fn is_float(self) -> bool {
        matches!(self.part, Part::F32 | Part::F64)
    }

    /// The magnitude at which I or Q ends: 1 for floats, by custom.
    pub fn full_scale(self) -> f64 {
        match self.is_float() {
            true => 1.0,
            false => f64::from(1_u32 << (8 * self.part.size() - 1)),
        }
    }

    /// The bytes of one sample.
    pub fn size(self) -> usize {
        self.parts() * self.part.size()
    }

    /// The whole samples in `bytes`. Unsigned ones are centred on zero; none is rescaled.
    pub fn decode(self, bytes: &[u8]) -> Vec<Complex64> {
        let middle = self.full_scale();
        match self.part {
            // The converters that give bytes, such as the RTL2832's, have no code for zero.
            Part::U8 => self.decode_with(bytes, |[byte]| f64::from(byte) - 127.5),
            Part::I8 => self.decode_with(bytes, |b| i8::from_le_bytes(b).into()),
            Part::U16 => self.decode_with(bytes, |b| f64::from(u16::from_le_bytes(b)) - middle),
            Part::I16 => self.decode_with(bytes, |b| i16::from_le_bytes(b).into()),
            Part::I24 => self.decode_with(bytes, |[a, b, c]| {
                (i32::from_le_bytes([0, a, b, c]) >> 8).into()
            }),
            Part::U32 => self.decode_with(bytes, |b| f64::from(u32::from_le_bytes(b)) - middle),
            Part::I32 => self.decode_with(bytes, |b| i32::from_le_bytes(b).into()),
            Part::F32 => self.decode_with(bytes, |b| f32::from_le_bytes(b).into()),
            Part::F64 => self.decode_with(bytes, f64::from_le_bytes),
        }
    }

    /// Appends a sample of 8 or 16 bits, rounded and saturated, or of 32-bit floats.
    pub fn encode(self, sample: Complex64, bytes: &mut Vec<u8>) {
        for &value in &[sample.re, sample.im][..self.parts()] {
            match self.part {
                Part::U8 => bytes.push((value + 128.0) as u8),
                Part::I8 => bytes.push(value.round() as i8 as u8),
                Part::I16 => bytes.extend((value.round() as i16).to_le_bytes()),
                Part::F32 => bytes.extend((value as f32).to_le_bytes()),
                _ => unreachable!("no recording is written as {:?}", self.part),
            }
        }
    }

    fn parts(self) -> usize {
        if self.is_real { 1 } else { 2 }
    }

    fn decode_with<const N: usize>(
        self,
        bytes: &[u8],
        from_le_bytes: impl Fn([u8; N]) -> f64,
    ) -> Vec<Complex64> {
        let value = |mut part: [u8; N]| {
            if self.big_endian {
                part.reverse();
            }
            from_le_bytes(part)
        };
        let (parts, _) = bytes.as_chunks::<N>();
        if self.is_real {
            return parts.iter().map(|&part| value(part).into()).collect();
        }
        let (pairs, _) = parts.as_chunks::<2>();
        let sample = |&[i, q]: &[[u8; N]; 2]| Complex64::new(value(i), value(q));
        pairs.iter().map(sample).collect()
    }
}
