//! Finds superframes in a capture that may start anywhere, at any rate, and off the carrier.

use std::collections::{BTreeMap, VecDeque};
use std::f64::consts::PI;
use std::sync::Arc;

use num_complex::Complex64;

use super::decoder::{Decoder, Wanting};
use super::error::HeaderError;
use super::heard::Event;
use super::preamble::Preamble;
use super::reading::{Capture, Reading};
use super::slicer::Timing;
use crate::sync::{Arrival, Band, Follower, Interpolator, Pattern, RateError, Scanner};

/// A preamble on the capture's first sample has been reported once this many symbols have passed.
const SETTLING_SYMBOLS: i64 = 6;

/// Takes a capture in pieces of any size, and keeps only as much of it as a frame needs.
pub struct Search<'a> {
    preamble: &'a Preamble<'a>,
    decoders: [Decoder<'a>; 2],
    rate_ratio: f64,
    scanner: Scanner,
    /// The pilots at some places in the list of prefixes, each after its place.
    patterns: Vec<(usize, Arc<Pattern>)>,
    interpolator: Arc<Interpolator>,
    /// Where pilots seem to be. The header's CRC decides.
    arrivals: VecDeque<Arrival>,
    /// Whether the capture's first sample has been tried as a preamble's. That finds one which is
    /// too weak for the scanner.
    has_tried_start: bool,
    /// The place in the history up to which superframes have been read.
    passed: f64,
    reading: Option<Reading>,
}

impl<'a> Search<'a> {
    /// `rate_ratio` is the capture's sample rate over the spec's.
    pub fn new(preamble: &'a Preamble<'a>, rate_ratio: f64) -> Result<Self, RateError> {
        let (spec, waveform) = (preamble.spec, preamble.spec.waveform());
        // Only the second prefix moves the two pilots against each other.
        let places = preamble.starting_places().rev();
        let distinct: BTreeMap<_, _> = places
            .map(|place| (waveform.prefix(place + 1), place))
            .collect();
        let pattern = |place| {
            Arc::new(Pattern::new(
                spec,
                &preamble.pilots,
                place,
                preamble.field.tones(),
            ))
        };
        let patterns: Vec<_> = distinct
            .into_values()
            .map(|place| (place, pattern(place)))
            .collect();
        let shared: Vec<_> = patterns
            .iter()
            .map(|(_, pattern)| pattern.clone())
            .collect();
        Ok(Self {
            preamble,
            decoders: [Timing::Exact, Timing::Estimated]
                .map(|timing| Decoder::new(preamble, timing)),
            rate_ratio,
            scanner: Scanner::new(
                &shared,
                &Band::new(waveform, 0..waveform.fft_size),
                rate_ratio,
            )?,
            patterns,
            interpolator: Arc::new(Interpolator::new(PI)),
            arrivals: VecDeque::new(),
            has_tried_start: false,
            passed: f64::MIN,
            reading: None,
        })
    }

    pub fn push(&mut self, samples: &[Complex64]) {
        self.scanner.push(samples);
    }

    /// Ends the capture, so that [`Self::next_event`] gives all that is left.
    pub fn finish(&mut self) {
        self.scanner.finish();
    }

    /// As [`Reader::next_event`](super::Reader::next_event). An event's `symbol` counts the symbols of
    /// format 0 that would fit in the capture before it.
    pub fn next_event(&mut self) -> Result<Option<Event>, HeaderError> {
        loop {
            if let Some(mut reading) = self.reading.take().or_else(|| self.next_reading()) {
                let history = self.scanner.history();
                let capture = Capture {
                    history,
                    rate_ratio: self.rate_ratio,
                    decoders: &self.decoders,
                };
                match reading.next_event(&capture) {
                    Ok(Some(event)) => {
                        self.passed = reading.place();
                        self.reading = Some(reading);
                        return event.map(Some);
                    }
                    Err(Wanting) if !history.has_ended => self.reading = Some(reading),
                    Ok(None) | Err(Wanting) => continue,
                }
            }
            self.forget_passed();
            let Some(arrivals) = self.scanner.scan(self.oldest()) else {
                return Ok(None);
            };
            self.arrivals.extend(arrivals);
        }
    }

    fn symbol(&self) -> i64 {
        self.preamble.spec.waveform().shortest_symbol() as i64
    }

    /// The earliest part of the history that is still needed.
    fn oldest(&self) -> Option<i64> {
        let arrival = self.arrivals.front().map(|arrival| arrival.time);
        let reading = self.reading.as_ref().map(Reading::place);
        let start = (!self.has_tried_start).then_some(0.0);
        let oldest = [arrival, reading, start]
            .into_iter()
            .flatten()
            .reduce(f64::min)?;
        Some(oldest as i64 - self.preamble.spec.longest_symbol() as i64)
    }

    fn forget_passed(&mut self) {
        let passed = self.passed - self.symbol() as f64 / 2.0;
        self.arrivals.retain(|arrival| arrival.time >= passed);
    }

    fn next_reading(&mut self) -> Option<Reading> {
        self.forget_passed();
        let (history, symbol) = (self.scanner.history(), self.symbol());
        if !self.has_tried_start {
            if history.end() < SETTLING_SYMBOLS * symbol && !history.has_ended {
                return None;
            }
            let is_early = |arrival: &Arrival| arrival.time < symbol as f64 / 2.0;
            self.has_tried_start = !self.arrivals.front().is_some_and(is_early);
            if self.has_tried_start && self.passed < 0.0 {
                return Some(Reading::from_the_start());
            }
        }
        let arrival = self.arrivals.pop_front()?;
        let (place, pattern) = self.patterns[arrival.pattern].clone();
        let follower = Follower::new(pattern, self.interpolator.clone(), history, &arrival);
        Some(Reading::new(
            self.preamble,
            follower.for_the_whole_band(),
            place,
        ))
    }
}
