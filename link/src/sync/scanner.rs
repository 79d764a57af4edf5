//! Streams a capture through the resampler and the search, and keeps what a follower needs of it.

use std::sync::Arc;

use num_complex::Complex64;

use super::MOST_CARRIER_OFFSET;
use super::arrival::{Arrival, refine};
use super::band::Band;
use super::finder::Finder;
use super::history::History;
use super::pattern::Pattern;
use super::resampler::{RateError, Resampler};

/// Samples that are kept beyond a pitch, for the interpolator.
const SLACK: i64 = 128;

pub(crate) struct Scanner {
    resampler: Resampler,
    history: History,
    searches: Vec<Search>,
}

/// The search for one pattern.
struct Search {
    finder: Finder,
    /// An arrival that a later hop may still better, and the strength of its hit.
    held: Option<(Arrival, f64)>,
}

impl Scanner {
    /// Looks for any of the patterns, in a capture whose sample rate is `rate_ratio` times the
    /// spec's. All of `band` is kept, at any carrier offset.
    pub fn new(patterns: &[Arc<Pattern>], band: &Band, rate_ratio: f64) -> Result<Self, RateError> {
        let reach = (band.reach() + MOST_CARRIER_OFFSET + 1.0) / band.fft_size as f64;
        let search = |pattern: &Arc<Pattern>| Search {
            finder: Finder::new(pattern.clone()),
            held: None,
        };
        Ok(Self {
            resampler: Resampler::new(rate_ratio.recip(), reach / rate_ratio)?,
            history: History::default(),
            searches: patterns.iter().map(search).collect(),
        })
    }

    pub fn push(&mut self, samples: &[Complex64]) {
        self.resampler.push(samples);
    }

    pub fn finish(&mut self) {
        self.resampler.finish();
    }

    pub fn history(&self) -> &History {
        &self.history
    }

    /// Adds one more piece to the history, if there is one, and returns the arrivals that it
    /// settles, the earliest first. The history before `keep_from` may be forgotten.
    pub fn scan(&mut self, keep_from: Option<i64>) -> Option<Vec<Arrival>> {
        if self.history.has_ended {
            return None;
        }
        let needed = self.searches.iter().map(Search::oldest).chain(keep_from);
        self.history.forget_before(needed.min()? - SLACK);
        match self.resampler.pop() {
            Some(piece) => self.history.push(&piece),
            None if self.resampler.is_spent() => self.history.has_ended = true,
            None => return None,
        }
        let mut arrivals = Vec::new();
        for (number, search) in self.searches.iter_mut().enumerate() {
            search.advance(number, &self.history, &mut arrivals);
        }
        arrivals.sort_by(|a, b| a.time.total_cmp(&b.time));
        Some(arrivals)
    }
}

impl Search {
    fn oldest(&self) -> i64 {
        self.finder.next_start() - 3 * self.finder.pattern().pitch as i64
    }

    fn advance(&mut self, number: usize, history: &History, arrivals: &mut Vec<Arrival>) {
        let pattern = self.finder.pattern();
        let (pitch, length) = (pattern.pitch as i64, pattern.samples.len() as i64);
        let beyond = if history.has_ended { -pitch } else { pitch };
        while self.finder.next_start() + length + beyond <= history.end() {
            let passed = (self.finder.next_start() - pitch) as f64;
            let settled = self.held.take_if(|(arrival, _)| arrival.time < passed);
            arrivals.extend(settled.map(|(arrival, _)| arrival));
            let to_beat = self.held.as_ref().map_or(0.0, |held| held.1);
            let Some(hit) = self.finder.hop(history).filter(|h| h.strength > to_beat) else {
                continue;
            };
            let to_beat = self.held.as_ref().map_or(0.0, |held| held.0.strength);
            let arrival = refine(number, self.finder.pattern(), history, &hit);
            if let Some(arrival) = arrival.filter(|arrival| arrival.strength > to_beat) {
                self.held = Some((arrival, hit.strength));
            }
        }
        let last = self.held.take_if(|_| history.has_ended);
        arrivals.extend(last.map(|(arrival, _)| arrival));
    }
}
