//! Cuts a file into coded blocks, and lays them on the subcarriers that the pilots leave.

use std::collections::VecDeque;
use std::io::{Chain, Cursor, Read};

use lutwave_spec::{Point, Subband, Symbol, TaggedSymbol};

use super::agreement::{Framing, FramingError, LENGTH_BYTES};
use super::pilots::{Pilot, Pilots};
use crate::coding::BlockCode;

/// Yields the symbols that send a file, and a last one to flush the waveform's tail if it has one.
/// Where the pilots have phases, use [`Self::next_tagged`].
pub struct Encoder<R> {
    framing: Framing,
    code: BlockCode,
    pilots: Pilots,
    source: Chain<Cursor<[u8; LENGTH_BYTES]>, R>,
    unread: u64,
    words: VecDeque<u32>,
    blocks: u64,
    symbols: u64,
    owes_flush: bool,
}

impl<R: Read> Encoder<R> {
    /// An encoder of the first `length` bytes of `payload`.
    pub fn new(
        framing: &Framing,
        pilots: Pilots,
        payload: R,
        length: u64,
    ) -> Result<Self, FramingError> {
        let code = framing.mapping().code().ok_or(FramingError::NoCode)?;
        Ok(Self {
            framing: framing.clone(),
            code: code.clone(),
            pilots,
            source: Cursor::new(length.to_le_bytes()).chain(payload),
            unread: length.saturating_add(LENGTH_BYTES as u64),
            words: VecDeque::new(),
            blocks: 0,
            symbols: 0,
            owes_flush: framing.spec().waveform().tail_length() > 0,
        })
    }

    /// How many blocks have been coded so far.
    pub fn blocks(&self) -> u64 {
        self.blocks
    }

    /// The next symbol, with the phases that the pilots give its sub-bands.
    pub fn next_tagged(&mut self) -> Option<Result<TaggedSymbol, FramingError>> {
        let goes_on = !self.is_spent() || std::mem::take(&mut self.owes_flush);
        goes_on.then(|| self.symbol())
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.unread == 0 && self.words.is_empty()
    }

    /// The next symbol, even if the data is spent.
    pub(crate) fn symbol(&mut self) -> Result<TaggedSymbol, FramingError> {
        let (number, mut symbol) = (self.symbols, TaggedSymbol::default());
        self.symbols += 1;
        let mut pilots = self.pilots.take(number)?;
        let subcarriers = self.framing.spec().waveform().subcarriers;
        for position in self.framing.positions().to_vec() {
            let found = pilots.iter().position(|p| p.subband.position == position);
            let Pilot {
                mut subband,
                data,
                phase,
            } = match found {
                Some(index) => pilots.swap_remove(index),
                None => Pilot {
                    subband: Subband::new(position, []),
                    data: (0..subcarriers).collect(),
                    phase: 0,
                },
            };
            subband.points.resize(subcarriers, Point::MUTED);
            for index in data.into_iter().filter(|&index| index < subcarriers) {
                subband.points[index] = self.point()?;
            }
            symbol.subbands.push(subband);
            symbol.phases.push(phase);
        }
        match pilots.first() {
            None => Ok(symbol),
            Some(stray) => Err(FramingError::StrayPilot {
                symbol: number,
                position: stray.subband.position,
            }),
        }
    }

    /// The next point of data, which is muted once the data is spent.
    fn point(&mut self) -> Result<Point, FramingError> {
        if self.words.is_empty() && self.unread > 0 {
            let mut block = vec![0; self.code.bytes()];
            let count = self.unread.min(block.len() as u64);
            let read = self.source.read_exact(&mut block[..count as usize]);
            read.map_err(FramingError::Payload)?;
            let bits = self.code.encode(&block);
            self.words.extend(self.framing.mapping().words(&bits));
            self.unread -= count;
            self.blocks += 1;
        }
        let unmuted = |word| Point { word, muted: false };
        Ok(self.words.pop_front().map_or(Point::MUTED, unmuted))
    }
}

impl<R: Read> Iterator for Encoder<R> {
    type Item = Result<Symbol, FramingError>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.next_tagged()?.map(|symbol| symbol.subbands))
    }
}
