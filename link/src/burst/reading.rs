//! One burst, from its preamble to its end. Each whole pilot corrects the clock and the carrier
//! before the symbols up to it are read.

use std::collections::HashMap;

use lutwave_spec::Symbol;
use num_complex::Complex64;

use super::layout::{Burst, whole_pilot};
use super::report::{BurstReport, Event};
use crate::decibels::to_db;
use crate::framing::Pilots;
use crate::receiver::{Analyser, ReceiveError, Receiver, Settings};
use crate::sync::{Arrival, Follower, History, Reference, modulated};

/// A burst is taken to have been cut off once this many blocks in a row have failed.
const MOST_FAILURES: u64 = 32;

pub(super) struct Reading {
    burst: Burst,
    follower: Follower,
    receiver: Receiver,
    report: BurstReport,
    pilots: Pilots,
    /// The latest pilot that had each length of prefix.
    references: HashMap<usize, (Symbol, Reference)>,
    /// The next symbol's number from the start of the preamble, and its time.
    symbol: usize,
    time: i64,
    /// The pilot that the last symbol was, if it has not been read yet.
    due: Option<Symbol>,
    /// Blocks that have failed since the last one that held.
    failures: u64,
}

impl Reading {
    /// `rate_ratio` is the capture's sample rate over the spec's.
    pub fn new(
        burst: &Burst,
        number: usize,
        settings: &Settings,
        (history, rate_ratio): (&History, f64),
        arrival: &Arrival,
    ) -> Self {
        let (pattern, waveform) = (burst.pattern.clone(), burst.framing.spec().waveform());
        let mut follower = Follower::new(pattern, burst.interpolator.clone(), history, arrival);
        let symbol = burst.preamble.len();
        let time = (0..symbol).map(|n| waveform.symbol_length(n) as i64).sum();
        let mut settings = settings.clone();
        settings.first_place = symbol;
        // The timing is that of the strongest echo, and is not exact.
        settings.advance = Analyser::longest_taper(waveform).saturating_sub(settings.taper) / 3;
        let heard = follower.peek(history, 0..burst.pattern.samples.len() as i64);
        let (signal, noise) = signal_and_noise(burst, &settings, &heard);
        // The unused bins cannot show the noise: the capture may not hold them.
        settings.noise = Some(noise);
        let receiver = Receiver::new(&burst.framing, burst.pilots(), &settings);
        let report = BurstReport {
            burst: number,
            start: follower.place(0) * rate_ratio,
            carrier_offset: follower.carrier_offset(),
            clock_ppm: follower.clock_error() * 1e6,
            snr_db: to_db((signal / noise).max(1e-3)),
            summary: receiver.summary(),
        };
        follower.skip_to(time);
        Self {
            burst: burst.clone(),
            follower,
            receiver,
            report,
            pilots: burst.pilots(),
            references: HashMap::new(),
            symbol,
            time,
            due: None,
            failures: 0,
        }
    }

    /// The earliest part of the history that is still needed.
    pub fn oldest(&self) -> i64 {
        self.follower.oldest()
    }

    /// Reads as far as the history goes, and tells whether the burst has ended. One failed block
    /// ends it if it `is_overtaken` by a later burst, which starts at that place in the history.
    pub fn advance(
        &mut self,
        history: &History,
        overtaken_at: Option<f64>,
        events: &mut Vec<Event>,
    ) -> Result<bool, ReceiveError> {
        loop {
            while self.due.is_none() {
                self.step()?;
            }
            if !self.follower.reaches(history, self.time + self.tail()) {
                if history.has_ended {
                    self.read_the_rest(history, events)?;
                }
                return Ok(history.has_ended);
            }
            self.follow(history);
            self.receiver
                .push(&self.follower.read(history, self.time))?;
            self.pass_on(events);
            let seen = &self.report.summary;
            let is_overtaken = overtaken_at.is_some_and(|at| at < self.follower.place(self.time));
            let most = if is_overtaken { 1 } else { MOST_FAILURES };
            if seen.payload_bytes == Some(seen.bytes) || self.failures >= most {
                return Ok(true);
            }
        }
    }

    pub fn into_report(self) -> BurstReport {
        self.report
    }

    fn tail(&self) -> i64 {
        self.burst.framing.spec().waveform().tail_length() as i64
    }

    fn step(&mut self) -> Result<(), ReceiveError> {
        let (framing, number) = (&self.burst.framing, self.symbol - self.burst.preamble.len());
        self.due = whole_pilot(framing, &self.pilots.take(number as u64)?);
        self.time += framing.spec().waveform().symbol_length(self.symbol) as i64;
        self.symbol += 1;
        Ok(())
    }

    /// Measures the pilot that is due.
    fn follow(&mut self, history: &History) {
        let Some(pilot) = self.due.take() else {
            return;
        };
        let (spec, place) = (self.burst.framing.spec(), self.symbol - 1);
        let prefix = spec.waveform().prefix(place);
        if self
            .references
            .get(&prefix)
            .is_none_or(|old| old.0 != pilot)
        {
            let samples = modulated(spec, std::slice::from_ref(&pilot), place);
            let reference = Reference::new(&samples, &self.burst.pattern.band);
            self.references.insert(prefix, (pilot, reference));
        }
        let start = self.time - spec.waveform().symbol_length(place) as i64;
        let known = &self.references[&prefix].1;
        let sighting = self.follower.follow_clock(history, start, known);
        self.follower.follow_carrier(sighting);
    }

    fn read_the_rest(
        &mut self,
        history: &History,
        events: &mut Vec<Event>,
    ) -> Result<(), ReceiveError> {
        let mut times = (self.follower.time()..self.time + self.tail()).rev();
        if let Some(until) = times.find(|&time| self.follower.reaches(history, time)) {
            self.receiver.push(&self.follower.read(history, until))?;
        }
        self.receiver.finish()?;
        self.pass_on(events);
        Ok(())
    }

    fn pass_on(&mut self, events: &mut Vec<Event>) {
        let now = self.receiver.summary();
        let before = std::mem::replace(&mut self.report.summary, now);
        let now = &self.report.summary;
        let failed = now.failed_blocks - before.failed_blocks;
        self.failures += failed;
        // After the last good block there may be only noise to follow.
        if now.blocks - before.blocks > failed {
            self.failures = 0;
            self.report.carrier_offset = self.follower.carrier_offset();
            self.report.clock_ppm = self.follower.clock_error() * 1e6;
        }
        events.push(Event::Data {
            burst: self.report.burst,
            subbands: self.receiver.take_subbands(),
            bytes: self.receiver.take_bytes(),
        });
    }
}

/// The mean power in a bin of the preamble that was `heard`, and of what one gain for each tone
/// leaves unexplained.
fn signal_and_noise(burst: &Burst, settings: &Settings, heard: &[Complex64]) -> (f64, f64) {
    let (framing, known) = (&burst.framing, &burst.pattern.samples);
    let analyser = Analyser::of(framing.spec().format()).tapered(settings.taper);
    let analyser = analyser.advanced(settings.advance);
    let indices = framing
        .positions()
        .iter()
        .flat_map(|&p| analyser.indices(p));
    // For each tone: its bin, the energy sent and heard, and their product.
    let mut sums: Vec<_> = indices
        .map(|bin| (bin, 0.0, 0.0, Complex64::ZERO))
        .collect();
    let (mut start, mut count) = (0, 0);
    while start + analyser.window(count).end <= known.len() {
        let [sent, got] = [&known[start..], &heard[start..]].map(|x| analyser.bins(count, x));
        for (bin, sent_energy, got_energy, product) in &mut sums {
            *sent_energy += sent[*bin].norm_sqr();
            *got_energy += got[*bin].norm_sqr();
            *product += got[*bin] * sent[*bin].conj();
        }
        start += analyser.window(count).end;
        count += 1;
    }
    let total: f64 = sums.iter().map(|tone| tone.2).sum();
    let explained: f64 = sums.iter().map(|t| t.3.norm_sqr() / t.1.max(1e-30)).sum();
    let noise = (total - explained).max(1e-10 * total) / (sums.len() * (count - 1)) as f64;
    (total / (sums.len() * count) as f64 - noise, noise)
}
