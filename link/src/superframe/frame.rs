//! A frame: a pilot symbol, control symbols and data symbols, each kind between its own guards.

use lutwave_spec::{Spec, Symbol};

use super::equaliser::{Bins, ChannelEstimate, Equaliser};
use super::error::SuperframeError;
use super::field::Field;
use super::heard::{Heard, Place};
use super::layout::Layout;
use super::preamble::Lock;
use crate::coding::{BlockCode, Rate};

/// Data is cut into equal blocks of at most this many bits, which bounds the decoder's memory.
const LONGEST_BLOCK: usize = 8192;

pub(super) struct Frame<'a> {
    pilot: Field<'a>,
    control: Field<'a>,
    control_code: BlockCode,
    data: Field<'a>,
    data_code: BlockCode,
    blocks: usize,
}

impl<'a> Frame<'a> {
    pub fn new(spec: &'a Spec, layout: &Layout) -> Result<Self, SuperframeError> {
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

    /// Reads the frame that `heard` begins with, whose first symbol has this number.
    pub fn receive(
        &self,
        equaliser: &Equaliser,
        lock: &Lock,
        symbol: usize,
        heard: &[Bins],
    ) -> Heard {
        let sounding = equaliser.sound(self.pilot.band, &self.pilot.pilots()[0], &heard[0]);
        let channel = ChannelEstimate::new(self.pilot.band, &sounding, &lock.smoother);
        let read = |field, start: usize| {
            equaliser.read(field, &heard[start..], &channel, lock.turn, start)
        };
        let decode = |code: &BlockCode, llrs: &[f32]| {
            let decoding = code.decode(llrs);
            decoding.crc_holds.then_some(decoding.payload)
        };
        let Some(control) = decode(&self.control_code, &read(&self.control, 1)) else {
            return Heard::LostFrame { symbol };
        };
        let llrs = read(&self.data, 1 + self.control.symbols);
        let blocks = llrs.chunks(self.data_code.length()).take(self.blocks);
        let blocks: Option<Vec<Vec<u8>>> =
            blocks.map(|llrs| decode(&self.data_code, llrs)).collect();
        let Some(mut bytes) = blocks.map(|blocks| blocks.concat()) else {
            return Heard::LostFrame { symbol };
        };
        let place = Place::unpack(&control);
        bytes.truncate(place.total.saturating_sub(place.offset) as usize);
        Heard::Frame {
            symbol,
            place,
            bytes,
        }
    }
}

/// The code with the most payload that is sent as exactly `bits`.
fn code_within(rate: Rate, bits: usize) -> Option<BlockCode> {
    let sizes: Vec<usize> = (1..=bits / 8).collect();
    let bytes = sizes.partition_point(|&bytes| BlockCode::new(rate, bytes, 1).length() <= bits);
    (bytes > 0).then(|| BlockCode::new(rate, bytes, bits))
}
