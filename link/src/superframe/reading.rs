//! Superframes that follow each other in a capture, from a place where pilots seem to be.
//!
//! Two things are left to the CRCs. One is the place in the list of prefixes, which the pilots hardly
//! show. The other is whether the capture is best read as it is, or with the estimated errors of its
//! clock and carrier taken out: a recording that has none would only be harmed by the estimates.

use lutwave_spec::Waveform;
use num_complex::Complex64;

use super::decoder::{Body, Decoder, Wanting};
use super::error::HeaderError;
use super::heard::{Event, Place};
use super::preamble::Preamble;
use super::slicer::{Signal, Timing, length};
use crate::sync::{Follower, History, MOST_CLOCK_PPM};

/// A preamble hardly shows the sample clock's error, so a frame that fails is tried with each of these.
const CLOCK_ERRORS: [f64; 5] = {
    let step = 0.4e-6 * MOST_CLOCK_PPM;
    [0.0, step, -step, 2.0 * step, -2.0 * step]
};

pub(super) struct Capture<'a> {
    pub history: &'a History,
    /// Its sample rate over the spec's.
    pub rate_ratio: f64,
    /// One for each [`Timing`].
    pub decoders: &'a [Decoder<'a>; 2],
}

impl<'a> Capture<'a> {
    fn view(&self, follower: Option<&'a Follower>, timing: Timing) -> View<'a> {
        View {
            history: self.history,
            follower,
            timing,
            time: 0,
        }
    }
}

/// Where the next preamble or frame may start: the sender's time, and the place in the list of prefixes.
#[derive(Clone, Copy)]
struct Guess {
    time: i64,
    place: usize,
}

pub(super) struct Reading {
    /// Without one, the sender's time is the capture's.
    follower: Option<Follower>,
    /// The one that was right last comes first.
    guesses: Vec<Guess>,
    /// For each decoder that has read the preamble, the frames that are left.
    bodies: [Option<Body>; 2],
}

/// The capture from one of the sender's times on.
struct View<'a> {
    history: &'a History,
    follower: Option<&'a Follower>,
    timing: Timing,
    time: i64,
}

impl Signal for View<'_> {
    fn first(&self, count: usize) -> Option<Vec<Complex64>> {
        let (history, times) = (self.history, self.time..self.time + count as i64);
        let Some(follower) = self.follower else {
            return (times.end <= history.end()).then(|| history.less(Complex64::ZERO, times));
        };
        follower.reaches(history, times.end).then(|| {
            let start = follower.place(self.time).round() as i64;
            match self.timing {
                Timing::Exact => history.less(Complex64::ZERO, start..start + count as i64),
                Timing::Estimated => follower.peek(history, times),
            }
        })
    }
}

impl Reading {
    /// `follower` starts on pilots that had the prefixes from `place` on.
    pub fn new(preamble: &Preamble, follower: Follower, place: usize) -> Self {
        let waveform = preamble.spec.waveform();
        let guess = |other: usize| Guess {
            time: waveform.prefix(place) as i64 - waveform.prefix(other) as i64,
            place: other,
        };
        let mut guesses: Vec<Guess> = preamble.starting_places().map(guess).collect();
        guesses.sort_by_key(|guess| waveform.prefix(guess.place + 1) != waveform.prefix(place + 1));
        Self {
            follower: Some(follower),
            guesses,
            bodies: [None, None],
        }
    }

    pub fn from_the_start() -> Self {
        Self {
            follower: None,
            guesses: vec![Guess { time: 0, place: 0 }],
            bodies: [None, None],
        }
    }

    /// Where in the history the next preamble or frame starts.
    pub fn place(&self) -> f64 {
        let time = self.guesses[0].time;
        self.follower
            .as_ref()
            .map_or(time as f64, |follower| follower.place(time))
    }

    /// There is no event if a preamble is due and none is there.
    pub fn next_event(
        &mut self,
        capture: &Capture,
    ) -> Result<Option<Result<Event, HeaderError>>, Wanting> {
        match self.bodies.iter().flatten().next() {
            Some(body) => {
                let (format, symbols) = (body.format, body.due().symbols());
                let received = self.frame(capture)?;
                let symbol = self.pass(capture, format, symbols);
                self.bodies = std::mem::take(&mut self.bodies).map(|body| body?.rest());
                Ok(Some(Ok(Event::of_frame(symbol, received))))
            }
            None => self.preamble(capture),
        }
    }

    fn preamble(
        &mut self,
        capture: &Capture,
    ) -> Result<Option<Result<Event, HeaderError>>, Wanting> {
        let mut openings = [None, None];
        for (decoder, opening) in capture.decoders.iter().zip(&mut openings) {
            let view = capture.view(self.follower.as_ref(), decoder.timing);
            *opening = first_right(&mut self.guesses, |Guess { time, place }| {
                decoder.opening(&View { time, ..view }, place)
            })?;
        }
        let start = self.place() * capture.rate_ratio;
        let mut found = None;
        for (index, opening) in openings.into_iter().enumerate() {
            let Some(opening) = opening else { continue };
            let follower = self
                .follower
                .as_ref()
                .filter(|_| capture.decoders[index].timing == Timing::Estimated);
            let offset = opening.carrier_offset + follower.map_or(0.0, Follower::carrier_offset);
            let header = opening.announced.map(|(header, body)| {
                self.bodies[index] = Some(body);
                header
            });
            found = found.or(Some((opening.symbols, offset, header)));
        }
        Ok(found.map(|(symbols, carrier_offset, header)| {
            let symbol = self.pass(capture, 0, symbols);
            header.map(|header| Event::Preamble {
                symbol,
                start,
                carrier_offset,
                header,
            })
        }))
    }

    fn frame(&mut self, capture: &Capture) -> Result<Option<(Place, Vec<u8>)>, Wanting> {
        for (decoder, body) in capture.decoders.iter().zip(&mut self.bodies) {
            let Some(body) = body else { continue };
            let view = capture.view(self.follower.as_ref(), decoder.timing);
            let received = first_right(&mut self.guesses, |Guess { time, place }| {
                decoder.frame(body, &View { time, ..view }, place, &CLOCK_ERRORS)
            })?;
            let Some((place, bytes)) = received else {
                continue;
            };
            // All of the frame is known now, so its two ends can correct the clock.
            let (guess, waveform) = (
                self.guesses[0],
                decoder.preamble.spec.formats()[body.format].waveform(),
            );
            if let Some(follower) = &mut self.follower {
                for (number, known) in body.due().references(place, &bytes, guess.place) {
                    let start = guess.time + length(waveform, guess.place, number) as i64;
                    follower.follow_clock(capture.history, start, &known);
                }
            }
            return Ok(Some((place, bytes)));
        }
        Ok(None)
    }

    /// Moves on by some symbols, and returns the number of the first.
    fn pass(&mut self, capture: &Capture, format: usize, symbols: usize) -> usize {
        let preamble = capture.decoders[0].preamble;
        let number = symbols_before(preamble.spec.waveform(), self.place());
        let waveform = preamble.spec.formats()[format].waveform();
        for Guess { time, place } in &mut self.guesses {
            *time += length(waveform, *place, symbols) as i64;
            *place = preamble.starting_place((*place + symbols) % waveform.cyclic_prefix.len());
        }
        number
    }
}

/// What the first guess that works gives. That guess moves to the front.
fn first_right<T>(
    guesses: &mut [Guess],
    mut attempt: impl FnMut(Guess) -> Result<Option<T>, Wanting>,
) -> Result<Option<T>, Wanting> {
    for index in 0..guesses.len() {
        if let Some(found) = attempt(guesses[index])? {
            guesses[..=index].rotate_right(1);
            return Ok(Some(found));
        }
    }
    Ok(None)
}

/// The number of the symbol whose start is nearest to `time`, if symbol 0 starts at 0.
fn symbols_before(waveform: &Waveform, time: f64) -> usize {
    let places = waveform.cyclic_prefix.len();
    let (cycle, time) = (
        length(waveform, 0, places),
        time as usize + waveform.shortest_symbol() / 2,
    );
    let within = (1..places).take_while(|&count| length(waveform, 0, count) <= time % cycle);
    time / cycle * places + within.count()
}
