//! A run of symbols that share a band and a constellation.

use lutwave_spec::{Modulation, Spec, Symbol};

use crate::coding::{BlockCode, Rate, scrambling};
use crate::guards::{Allocation, AllocationError, offset};
use crate::sync::{Band, Reference, modulated};
use crate::{Mapping, MappingOptions};

#[derive(Clone)]
pub(super) struct Field {
    spec: Spec,
    pub band: Allocation,
    pub modulation: Modulation,
    pub symbols: usize,
}

impl Field {
    /// A field in the spec's own constellation.
    pub fn full(spec: &Spec, band: Allocation, symbols: usize) -> Self {
        let modulation = spec.waveform().modulation.for_payload();
        Self {
            spec: spec.clone(),
            band,
            modulation,
            symbols,
        }
    }

    /// A field that uses only the corners of a QAM, and so is as robust as QPSK.
    pub fn robust(spec: &Spec, band: Allocation, symbols: usize) -> Self {
        let mut field = Self::full(spec, band, symbols);
        if field.modulation.bits() > 2 {
            field.modulation = Modulation::Qpsk;
        }
        field
    }

    /// The shortest robust field that holds a message of `bytes` at rate ½, and that code.
    pub fn for_message(spec: &Spec, band: Allocation, bytes: usize) -> (Self, BlockCode) {
        let symbol_bits = Self::robust(spec, band, 1).bits();
        let code = BlockCode::new(Rate::Half, bytes, symbol_bits);
        (Self::robust(spec, band, code.length() / symbol_bits), code)
    }

    /// The same field, `hop` bins higher.
    pub fn moved(&self, hop: i32) -> Result<Self, AllocationError> {
        let band = Allocation::new(
            &self.spec,
            self.band.first.saturating_add(hop),
            self.band.count,
        )?;
        Ok(Self {
            band,
            ..self.clone()
        })
    }

    /// Its used bins, rising.
    pub fn bins(&self) -> Vec<i32> {
        let bin = |tone| self.band.first + offset(&self.spec, tone) as i32;
        (0..self.band.count).map(bin).collect()
    }

    pub fn tones(&self) -> Band {
        let (waveform, bins) = (self.spec.waveform(), self.bins().into_iter());
        Band::new(
            waveform,
            bins.map(|bin| bin.rem_euclid(waveform.fft_size as i32) as usize),
        )
    }

    /// One of its symbols as a mark to measure time by, at this place in the list of prefixes.
    pub fn reference(&self, symbol: &Symbol, place: usize) -> Reference {
        Reference::new(
            &modulated(&self.spec, std::slice::from_ref(symbol), place),
            &self.tones(),
        )
    }

    pub fn bits(&self) -> usize {
        self.symbols * self.band.points(&self.spec) * self.modulation.bits() as usize
    }

    /// The field with `bits`, and the scrambler's sequence in the room that they leave.
    pub fn send(&self, bits: &[bool]) -> Vec<Symbol> {
        let filled: Vec<bool> = bits
            .iter()
            .copied()
            .chain(scrambling())
            .take(self.bits())
            .collect();
        let mapping = plain_mapping(&self.spec);
        // The first two bits of a label are its signs. Ones after them make it a corner.
        let (given, width) = (
            self.modulation.bits() as usize,
            mapping.modulation().bits() as usize,
        );
        let widen = |label: &[bool]| [label, &[true; 8][given..width]].concat();
        let labels: Vec<bool> = filled.chunks(given).flat_map(widen).collect();
        let mut words = mapping.words(&labels).into_iter();
        let mut next_word = || words.next().expect("the bits fill the field");
        (0..self.symbols)
            .map(|_| self.band.symbol(&self.spec, &mut next_word))
            .collect()
    }

    /// The field as pilots: the scrambler's sequence alone.
    pub fn pilots(&self) -> Vec<Symbol> {
        self.send(&[])
    }
}

pub(super) fn plain_mapping(spec: &Spec) -> Mapping {
    Mapping::new(spec.waveform(), 1, MappingOptions::default())
        .expect("every waveform can send bare labels")
}

/// A block's bytes, if its CRC holds.
pub(super) fn decoded(code: &BlockCode, llrs: &[f32]) -> Option<Vec<u8>> {
    let decoding = code.decode(llrs);
    decoding.crc_holds.then_some(decoding.payload)
}
