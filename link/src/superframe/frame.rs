//! A frame: a pilot symbol, control symbols and data symbols, each kind between its own guards.

use lutwave_spec::{Spec, Symbol};

use super::drift::Drift;
use super::equaliser::{Bins, ChannelEstimate, Equaliser};
use super::error::{HeaderError, MOST_HOPS, SuperframeError};
use super::field::{Field, decoded};
use super::heard::Place;
use super::layout::{Header, Layout, format_spec};
use crate::coding::{BlockCode, Rate};
use crate::guards::AllocationError;
use crate::receiver::{Smoother, Sounding};
use crate::sync::Reference;

/// Data is cut into equal blocks of at most this many bits, which bounds the decoder's memory.
const LONGEST_BLOCK: usize = 8192;

#[derive(Clone)]
pub(super) struct Frame {
    pilot: Field,
    control: Field,
    control_code: BlockCode,
    data: Field,
    data_code: BlockCode,
    blocks: usize,
}

impl Frame {
    pub fn new(spec: &Spec, layout: &Layout) -> Result<Self, SuperframeError> {
        let (control, control_code) = Field::for_message(spec, layout.control, Place::BYTES);
        let data = Field::full(spec, layout.data, layout.data_symbols.into());
        let bits = data.bits();
        let blocks = bits.div_ceil(LONGEST_BLOCK).max(1);
        let data_code =
            code_within(layout.code, bits / blocks).ok_or(SuperframeError::ShortFrame { bits })?;
        Ok(Self {
            pilot: Field::robust(spec, layout.pilot, 1),
            control,
            control_code,
            data,
            data_code,
            blocks,
        })
    }

    /// The same frame, `hop` bins higher.
    pub fn moved(&self, hop: i32) -> Result<Self, AllocationError> {
        Ok(Self {
            pilot: self.pilot.moved(hop)?,
            control: self.control.moved(hop)?,
            data: self.data.moved(hop)?,
            ..self.clone()
        })
    }

    /// The frames that a header announces, to be used in turn.
    pub fn announced(spec: &Spec, header: &Header) -> Result<Vec<Self>, HeaderError> {
        let frame = Self::new(&format_spec(spec, header.format)?, &header.layout)?;
        match header.hops.len() {
            0 => Ok(vec![frame]),
            1..=MOST_HOPS => header
                .hops
                .iter()
                .map(|&hop| Ok(frame.moved(hop)?))
                .collect(),
            count => Err(HeaderError::TooManyHops(count)),
        }
    }

    pub fn symbols(&self) -> usize {
        self.pilot.symbols + self.control.symbols + self.data.symbols
    }

    /// Bytes of payload.
    pub fn capacity(&self) -> usize {
        self.blocks * self.data_code.bytes()
    }

    /// `bytes` are at most [`Self::capacity`].
    pub fn send(&self, place: Place, bytes: &[u8]) -> Vec<Symbol> {
        let mut bytes = bytes.to_vec();
        bytes.resize(self.capacity(), 0);
        let blocks = bytes.chunks(self.data_code.bytes());
        let bits: Vec<bool> = blocks
            .flat_map(|block| self.data_code.encode(block))
            .collect();
        let control = self.control.send(&self.control_code.encode(&place.pack()));
        [self.pilot.pilots(), control, self.data.send(&bits)].concat()
    }

    /// The first and the last symbol of a frame that has been received, each after its number.
    /// The first has the place `prefix` in the list of prefixes.
    pub fn references(&self, place: Place, bytes: &[u8], prefix: usize) -> [(usize, Reference); 2] {
        let symbols = self.send(place, bytes);
        let ends = [(&self.pilot, 0), (&self.data, symbols.len() - 1)];
        ends.map(|(field, number)| (number, field.reference(&symbols[number], prefix + number)))
    }

    pub fn sound(&self, equaliser: &Equaliser, heard: &Bins) -> Sounding {
        equaliser.sound(self.pilot.band, &self.pilot.pilots()[0], heard)
    }

    /// The place and the bytes of the frame that `heard` begins with, if every CRC holds. A carrier
    /// offset turns each symbol by about `turn` radians more than the last, and the sample clock
    /// tilts it by about one of `tilts`.
    pub fn receive(
        &self,
        equaliser: &Equaliser,
        smoother: &Smoother,
        turn: f64,
        tilts: &[f64],
        heard: &[Bins],
    ) -> Option<(Place, Vec<u8>)> {
        let channel =
            ChannelEstimate::new(&self.pilot, &self.sound(equaliser, &heard[0]), smoother);
        let attempt = |mut drift: Drift| {
            let mut read =
                |field, start: usize| equaliser.read(field, &heard[start..], &channel, &mut drift);
            let place = Place::unpack(&decoded(&self.control_code, &read(&self.control, 1))?);
            let llrs = read(&self.data, 1 + self.control.symbols);
            let blocks = llrs.chunks(self.data_code.length()).take(self.blocks);
            let blocks: Option<Vec<_>> =
                blocks.map(|llrs| decoded(&self.data_code, llrs)).collect();
            let mut bytes = blocks?.concat();
            bytes.truncate(place.total.saturating_sub(place.offset) as usize);
            Some((place, bytes))
        };
        // Following the data adds noise, so it is kept for a frame that outlasts the preamble's guess.
        let steady = Drift::new(turn, 1);
        let followed = tilts.iter().map(|&tilt| steady.following_data(tilt));
        std::iter::once(steady).chain(followed).find_map(attempt)
    }
}

/// The code with the most payload that is sent as exactly `bits`.
fn code_within(rate: Rate, bits: usize) -> Option<BlockCode> {
    let sizes: Vec<usize> = (1..=bits / 8).collect();
    let bytes = sizes.partition_point(|&bytes| BlockCode::new(rate, bytes, 1).length() <= bits);
    (bytes > 0).then(|| BlockCode::new(rate, bytes, bits))
}
