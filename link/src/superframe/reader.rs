//! From samples that are in step with the sender's symbols to superframes.

use std::collections::VecDeque;

use num_complex::Complex64;

use super::decoder::{Body, Decoder, Wanting};
use super::error::{HeaderError, SuperframeError};
use super::heard::{Event, Heard};
use super::preamble::Preamble;
use super::slicer::{Signal, Timing, length};

/// Takes samples in pieces of any size. The first must be the first of a symbol, but not of a
/// superframe: wherever no frame is due, the reader looks for a preamble symbol by symbol.
/// A [`Search`](super::Search) takes any capture.
pub struct Reader<'a> {
    decoder: Decoder<'a>,
    /// From the start of the next symbol.
    samples: VecDeque<Complex64>,
    /// That symbol's number, its time, and its place in the list of prefixes unless it restarts it.
    symbol: usize,
    time: usize,
    place: usize,
    body: Option<Body>,
}

impl Signal for VecDeque<Complex64> {
    fn first(&self, count: usize) -> Option<Vec<Complex64>> {
        (count <= self.len()).then(|| self.range(..count).copied().collect())
    }
}

impl<'a> Reader<'a> {
    pub fn new(preamble: &'a Preamble<'a>) -> Self {
        Self {
            decoder: Decoder::new(preamble, Timing::Exact),
            samples: VecDeque::new(),
            symbol: 0,
            time: 0,
            place: 0,
            body: None,
        }
    }

    pub fn push(&mut self, samples: &[Complex64]) {
        self.samples.extend(samples);
    }

    /// The next thing in the samples so far. It is an error if a sound header asks for something
    /// that the spec cannot have sent. The reader can go on after that.
    pub fn next_event(&mut self) -> Result<Option<Event>, HeaderError> {
        match self.body.take() {
            Some(body) => Ok(self.next_frame(body)),
            None => self.next_preamble(),
        }
    }

    /// As [`Self::next_event`], but it passes over a superframe whose format or hops it cannot follow.
    pub fn pop(&mut self) -> Result<Option<Heard>, SuperframeError> {
        loop {
            match self.next_event() {
                Ok(event) => return Ok(event.map(Heard::from)),
                Err(HeaderError::Layout(error)) => return Err(error),
                Err(_) => {}
            }
        }
    }

    fn next_frame(&mut self, mut body: Body) -> Option<Event> {
        let (symbol, place) = (
            self.symbol,
            self.decoder.preamble.starting_place(self.place),
        );
        let Ok(received) = self.decoder.frame(&mut body, &self.samples, place, &[0.0]) else {
            self.body = Some(body);
            return None;
        };
        self.pass(body.format, place, body.due().symbols());
        self.body = body.rest();
        Some(Event::of_frame(symbol, received))
    }

    fn next_preamble(&mut self) -> Result<Option<Event>, HeaderError> {
        let (place, opening) = loop {
            let place = self.decoder.preamble.starting_place(self.place);
            let skipped = self
                .decoder
                .preamble
                .spec
                .waveform()
                .symbol_length(self.place);
            match self.decoder.opening(&self.samples, place) {
                Ok(Some(opening)) => break (place, opening),
                Ok(None) if skipped <= self.samples.len() => self.pass(0, self.place, 1),
                Ok(None) | Err(Wanting) => return Ok(None),
            }
        };
        let (symbol, start) = (self.symbol, self.time as f64);
        self.pass(0, place, opening.symbols);
        let (header, body) = opening.announced?;
        self.body = Some(body);
        Ok(Some(Event::Preamble {
            symbol,
            start,
            carrier_offset: opening.carrier_offset,
            header,
        }))
    }

    /// Drops `count` symbols, of which the first has this place in the format's list of prefixes.
    fn pass(&mut self, format: usize, place: usize, count: usize) {
        let waveform = self.decoder.preamble.spec.formats()[format].waveform();
        let samples = length(waveform, place, count);
        self.samples.drain(..samples);
        self.time += samples;
        self.symbol += count;
        self.place = (place + count) % waveform.cyclic_prefix.len();
    }
}
