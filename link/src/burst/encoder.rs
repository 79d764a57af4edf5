//! The symbols of a burst.

use std::io::Read;

use lutwave_spec::TaggedSymbol;

use super::layout::{Burst, silence, whole_pilot};
use crate::framing::{Encoder, FramingError, Pilots};

/// Yields the preamble, the file, a closing pilot, and then silence that flushes the waveform's tail
/// and ends the list of prefixes. So a core can send one burst after another with no reset.
pub struct BurstEncoder<R> {
    burst: Burst,
    encoder: Encoder<R>,
    pilots: Pilots,
    symbols: usize,
    /// How many symbols there are in all, once the closing pilot has gone.
    total: Option<usize>,
}

impl Burst {
    /// An encoder of the first `length` bytes of `payload`.
    pub fn encode<R: Read>(
        &self,
        payload: R,
        length: u64,
    ) -> Result<BurstEncoder<R>, FramingError> {
        Ok(BurstEncoder {
            burst: self.clone(),
            encoder: Encoder::new(&self.framing, self.pilots(), payload, length)?,
            pilots: self.pilots(),
            symbols: 0,
            total: None,
        })
    }
}

impl<R: Read> BurstEncoder<R> {
    /// How many blocks have been coded so far.
    pub fn blocks(&self) -> u64 {
        self.encoder.blocks()
    }

    fn body_symbol(&mut self, number: usize) -> Result<TaggedSymbol, FramingError> {
        let framing = &self.burst.framing;
        let is_pilot = whole_pilot(framing, &self.pilots.take(number as u64)?).is_some();
        if is_pilot && self.encoder.is_spent() {
            let waveform = framing.spec().waveform();
            let flushed = self.symbols + usize::from(waveform.tail_length() > 0);
            self.total = Some(flushed.next_multiple_of(waveform.cyclic_prefix.len()));
        }
        self.encoder.symbol()
    }
}

impl<R: Read> Iterator for BurstEncoder<R> {
    type Item = Result<TaggedSymbol, FramingError>;

    fn next(&mut self) -> Option<Self::Item> {
        let (number, preamble) = (self.symbols, &self.burst.preamble);
        self.symbols += 1;
        match (preamble.get(number), self.total) {
            (Some(known), _) => Some(Ok(known.clone().into())),
            (None, None) => Some(self.body_symbol(number - preamble.len())),
            (None, Some(total)) => {
                (number < total).then(|| Ok(silence(&self.burst.framing).into()))
            }
        }
    }
}
