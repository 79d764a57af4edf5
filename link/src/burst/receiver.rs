//! From a capture to the bursts in it.

use num_complex::Complex64;

use super::layout::{Burst, BurstError};
use super::reading::Reading;
use super::report::Event;
use crate::receiver::{ReceiveError, Settings};
use crate::sync::Scanner;

/// The search goes on during a burst, since that may have been cut off. This many are read at once.
const MOST_READINGS: usize = 8;

/// Takes a capture in pieces of any size, and keeps only as much of it as a few symbols need.
pub struct BurstReceiver {
    burst: Burst,
    settings: Settings,
    rate_ratio: f64,
    scanner: Scanner,
    /// Each with the place in the history where the next burst starts, once there is one.
    readings: Vec<(Reading, Option<f64>)>,
    found: usize,
}

impl BurstReceiver {
    /// `rate_ratio` is the capture's sample rate over the spec's.
    pub fn new(burst: &Burst, settings: &Settings, rate_ratio: f64) -> Result<Self, BurstError> {
        let band = &burst.pattern.band;
        let needed = 2.0 * band.reach() / band.fft_size as f64;
        if rate_ratio < needed {
            return Err(BurstError::BandTooWide(needed));
        }
        Ok(Self {
            burst: burst.clone(),
            settings: settings.clone(),
            rate_ratio,
            scanner: Scanner::new(std::slice::from_ref(&burst.pattern), band, rate_ratio)?,
            readings: Vec::new(),
            found: 0,
        })
    }

    /// Takes more of the capture, and returns what that brings to light.
    pub fn push(&mut self, samples: &[Complex64]) -> Result<Vec<Event>, ReceiveError> {
        self.scanner.push(samples);
        self.run()
    }

    /// Ends the capture, and with it every burst.
    pub fn finish(&mut self) -> Result<Vec<Event>, ReceiveError> {
        self.scanner.finish();
        self.run()
    }

    fn run(&mut self) -> Result<Vec<Event>, ReceiveError> {
        let mut events = Vec::new();
        loop {
            let oldest = self.readings.iter().map(|(reading, _)| reading.oldest());
            let Some(arrivals) = self.scanner.scan(oldest.min()) else {
                return Ok(events);
            };
            for arrival in arrivals {
                for (_, overtaken_at) in &mut self.readings {
                    overtaken_at.get_or_insert(arrival.time);
                }
                let capture = (self.scanner.history(), self.rate_ratio);
                let reading =
                    Reading::new(&self.burst, self.found, &self.settings, capture, &arrival);
                self.readings.push((reading, None));
                self.found += 1;
            }
            self.advance(&mut events)?;
        }
    }

    fn advance(&mut self, events: &mut Vec<Event>) -> Result<(), ReceiveError> {
        for (mut reading, overtaken_at) in std::mem::take(&mut self.readings) {
            match reading.advance(self.scanner.history(), overtaken_at, events)? {
                true => events.push(Event::End(reading.into_report())),
                false => self.readings.push((reading, overtaken_at)),
            }
        }
        let surplus = self.readings.len().saturating_sub(MOST_READINGS);
        let dropped = self.readings.drain(..surplus);
        events.extend(dropped.map(|(reading, _)| Event::End(reading.into_report())));
        Ok(())
    }
}
