//! How data lies on sub-bands: what a sender and its receiver agree on beside the spec.

use lutwave_spec::{IqPart, Modulation, Packer, Spreading, Subband, Symbol, Waveform, iq_word};
use num_complex::Complex64;

use crate::coding::{BlockCode, Rate, scrambling};
use crate::transform::Transform;

/// Points that are spread in software are sent at this amplitude, which leaves their peaks 15 dB
/// of room in an `iq` word's I and Q.
const SPREAD_AMPLITUDE: f64 = 0.5;

/// The choices that make a [`Mapping`]. The default sends labels as they are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MappingOptions {
    /// The code, and the payload bytes in a block.
    pub code: Option<(Rate, usize)>,
    /// The constellation that an `iq` core carries, if not QPSK.
    pub modulation: Option<Modulation>,
    /// Spreads with one DFT, in software, over this many symbols of an `iq` core.
    pub spread_over: Option<usize>,
}

impl MappingOptions {
    pub const BLOCK_BYTES: std::ops::RangeInclusive<usize> = 8..=4096;
    pub const DEFAULT_BLOCK_BYTES: usize = 54;
}

/// Why some options do not suit a waveform.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum MappingError {
    #[error("only an `iq` core can carry a constellation other than its spec's, which is {0}")]
    Modulation(Modulation),
    #[error("spreading over symbols needs a spec with `modulation = \"iq\"` and no `spreading`")]
    NotPlainIq,
    #[error("a block spread over symbols must have 1 to {MOST_SPREAD} points, not {0}")]
    SpreadSize(usize),
    #[error("a block must have 8 to 4096 bytes, not {0}")]
    BlockSize(usize),
}

const MOST_SPREAD: usize = 1 << 16;

/// Data goes in blocks, each of which fills whole sub-bands, one after another. Without a code, a
/// block is one *group*: the sub-bands that are spread together, which is usually just one.
#[derive(Clone)]
pub struct Mapping {
    pub(crate) waveform: Waveform,
    pub(crate) modulation: Modulation,
    pub(crate) code: Option<BlockCode>,
    /// The DFT over a group, if it is done in software.
    pub(crate) software: Option<Transform>,
    pub(crate) group: usize,
}

impl Mapping {
    /// `subbands` is how many there are in a symbol.
    pub fn new(
        waveform: &Waveform,
        subbands: usize,
        options: MappingOptions,
    ) -> Result<Self, MappingError> {
        let is_iq = waveform.modulation == Modulation::Iq;
        let modulation = options.modulation.unwrap_or(waveform.modulation);
        if !is_iq && modulation != waveform.modulation {
            return Err(MappingError::Modulation(waveform.modulation));
        }
        let modulation = modulation.for_payload();

        let group = options.spread_over.map(|n| n.saturating_mul(subbands));
        let points = group.unwrap_or(1).saturating_mul(waveform.subcarriers);
        if group.is_some() && !(is_iq && waveform.spreading == Spreading::None) {
            return Err(MappingError::NotPlainIq);
        }
        if !(1..=MOST_SPREAD).contains(&points) {
            return Err(MappingError::SpreadSize(points));
        }

        let group_bits = points * modulation.bits() as usize;
        let code =
            options.code.map(
                |(rate, bytes)| match MappingOptions::BLOCK_BYTES.contains(&bytes) {
                    true => Ok(BlockCode::new(rate, bytes, group_bits)),
                    false => Err(MappingError::BlockSize(bytes)),
                },
            );
        Ok(Self {
            waveform: waveform.clone(),
            modulation,
            code: code.transpose()?,
            software: group.map(|_| Transform::new(Spreading::Dft, points)),
            group: group.unwrap_or(1),
        })
    }

    /// The constellation that carries the bits.
    pub fn modulation(&self) -> Modulation {
        self.modulation
    }

    pub fn code(&self) -> Option<&BlockCode> {
        self.code.as_ref()
    }

    /// Bits that a block is sent as.
    pub fn block_bits(&self) -> usize {
        let group_bits = self.group * self.subband_bits();
        self.code.as_ref().map_or(group_bits, BlockCode::length)
    }

    /// Sub-bands that a block fills.
    pub fn block_subbands(&self) -> usize {
        self.block_bits() / self.subband_bits()
    }

    /// The core's input words for a block of [`Self::block_bits`] bits.
    pub fn words(&self, bits: &[bool]) -> Vec<u32> {
        let labels = self.labels(bits);
        if self.waveform.modulation != Modulation::Iq {
            return labels;
        }
        let mut points = self.points(&labels);
        if let Some(dft) = &self.software {
            points.chunks_mut(dft.size()).for_each(|g| dft.forward(g));
        }
        let part = |part: f64| IqPart::saturating_from_num(part * self.amplitude());
        let word = |point: &Complex64| iq_word(part(point.re), part(point.im));
        points.iter().map(word).collect()
    }

    /// A pilot that both ends can make: the scrambler's bits as labels, unspread if the core can.
    pub fn pilot(&self, positions: &[i32]) -> Symbol {
        self.unspread(positions, &mut scrambling())
    }

    pub(crate) fn unspread(
        &self,
        positions: &[i32],
        bits: &mut impl Iterator<Item = bool>,
    ) -> Symbol {
        let byte = || (bits.by_ref().take(8)).fold(0, |byte, bit| byte << 1 | u8::from(bit));
        let mut bytes = std::iter::repeat_with(byte);
        let mut packer = Packer::new(self.waveform.modulation);
        let mut subband = |position| {
            let words = std::iter::from_fn(|| packer.word(&mut bytes));
            let plain = Subband::new(position, words.take(self.waveform.subcarriers));
            Subband {
                bypass: true,
                ..plain
            }
        };
        positions.iter().map(|&p| subband(p)).collect()
    }

    pub(crate) fn amplitude(&self) -> f64 {
        self.software.as_ref().map_or(1.0, |_| SPREAD_AMPLITUDE)
    }

    pub(crate) fn labels(&self, bits: &[bool]) -> Vec<u32> {
        let label = |bits: &[bool]| bits.iter().rfold(0, |high, &b| high << 1 | u32::from(b));
        let width = self.modulation.bits() as usize;
        bits.chunks(width).map(label).collect()
    }

    pub(crate) fn points(&self, labels: &[u32]) -> Vec<Complex64> {
        let indexed = labels.iter().zip(self.subcarrier_numbers());
        let point = |(&label, index)| self.modulation.point(label, index);
        indexed.map(point).collect()
    }

    /// The number within its sub-band of each point of a block.
    pub(crate) fn subcarrier_numbers(&self) -> impl Iterator<Item = usize> + use<> {
        (0..self.waveform.subcarriers).cycle()
    }

    fn subband_bits(&self) -> usize {
        self.waveform.subcarriers * self.modulation.bits() as usize
    }
}
