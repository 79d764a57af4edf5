//! One sub-band's channel in time: measured at each pilot, and interpolated between them.

use std::collections::VecDeque;

use lutwave_spec::Gain;
use num_complex::Complex64;

use super::smoother::{Smoother, Sounding};

/// What a pilot keeps of those in the symbols just before it.
const PREAMBLE_MEMORY: f64 = 0.75;

/// A pilot whose power is below this part of the last one's is taken to lie past the signal's end.
const VANISHED: f64 = 0.04;

/// The channel at one pilot.
struct Knot {
    symbol: u64,
    gain: Gain,
    sounding: Sounding,
    channel: Vec<Complex64>,
    /// The symbols since the pilot before, and the phase that all tones gained in them.
    gap: u64,
    turn: f64,
    has_vanished: bool,
}

/// The channel at one symbol.
pub(super) struct Interpolated {
    /// The latest pilot's gain and symbol.
    pub gain: Gain,
    pub pilot: u64,
    pub channel: Vec<Complex64>,
    /// The channel as the pilots up to the latest foretell it, which nothing later can spoil.
    pub forecast: Vec<Complex64>,
}

pub(super) struct Track {
    pub position: i32,
    /// The gain of its data, if that is not its latest pilot's.
    pub gain: Option<Gain>,
    knots: VecDeque<Knot>,
}

impl Knot {
    /// Lends this pilot's evidence to the one straight after it, turned to that one's phase.
    /// The tones that carry `data` there keep all of theirs.
    fn add_to(&self, later: &mut Sounding, data: &[usize]) {
        let turn = Complex64::cis(turn_between(&self.channel, &later.matched));
        for tone in 0..later.energy.len() {
            let memory = match data.binary_search(&tone) {
                Ok(_) => 1.0,
                Err(_) => PREAMBLE_MEMORY,
            };
            later.matched[tone] += self.sounding.matched[tone] * turn * memory;
            later.energy[tone] += self.sounding.energy[tone] * memory;
        }
    }

    /// The channel turns on for no longer than it was seen to, since that rate's error adds up.
    fn forecast(&self, symbol: u64) -> Vec<Complex64> {
        let age = symbol.saturating_sub(self.symbol).min(self.gap);
        let turn = Complex64::cis(self.turn * age as f64 / self.gap as f64);
        self.channel.iter().map(|gain| gain * turn).collect()
    }
}

impl Track {
    pub fn new(position: i32) -> Self {
        Self {
            position,
            gain: None,
            knots: VecDeque::new(),
        }
    }

    /// `sounding`, with the evidence of a pilot in the symbol just before it.
    pub fn with_history(&self, symbol: u64, mut sounding: Sounding, data: &[usize]) -> Sounding {
        if let Some(last) = self.knots.back().filter(|last| last.symbol + 1 == symbol) {
            last.add_to(&mut sounding, data);
        }
        sounding
    }

    /// Adds a pilot that was sent with `gain`, later than all the others.
    pub fn push(&mut self, symbol: u64, gain: Gain, sounding: Sounding, smoother: &Smoother) {
        let (channel, last) = (smoother.channel(&sounding), self.knots.back());
        let power = |gains: &[Complex64]| gains.iter().map(Complex64::norm_sqr).sum::<f64>();
        let knot = Knot {
            gap: last.map_or(1, |last| symbol - last.symbol),
            turn: last.map_or(0.0, |last| turn_between(&last.channel, &channel)),
            has_vanished: last.is_some_and(|l| power(&channel) < VANISHED * power(&l.channel)),
            channel,
            symbol,
            gain,
            sounding,
        };
        self.knots.push_back(knot);
    }

    /// Whether there is a pilot at `symbol` or after it.
    pub fn reaches(&self, symbol: u64) -> bool {
        self.knots.back().is_some_and(|last| last.symbol >= symbol)
    }

    /// Keeps the two pilots around `symbol`, or the last two.
    pub fn advance(&mut self, symbol: u64) {
        while self.knots.len() > 2 && self.knots[1].symbol <= symbol {
            self.knots.pop_front();
        }
    }

    /// Between two pilots the channel turns steadily and changes along a straight line. Outside
    /// them it only turns.
    pub fn at(&self, symbol: u64) -> Option<Interpolated> {
        let (first, second) = (self.knots.front()?, self.knots.get(1));
        let latest = second.filter(|s| s.symbol <= symbol).unwrap_or(first);
        let forecast = latest.forecast(symbol);
        let channel = match second.filter(|s| s.symbol > symbol && !s.has_vanished) {
            None => forecast.clone(),
            Some(second) => {
                let part = (symbol as f64 - first.symbol as f64) / second.gap as f64;
                let (turned, blend) = (part.max(-1.0), part.max(0.0));
                let from_first = Complex64::from_polar(1.0 - blend, second.turn * turned);
                let from_second = Complex64::from_polar(blend, second.turn * (turned - 1.0));
                let pairs = first.channel.iter().zip(&second.channel);
                pairs
                    .map(|(a, b)| a * from_first + b * from_second)
                    .collect()
            }
        };
        Some(Interpolated {
            gain: latest.gain,
            pilot: latest.symbol,
            channel,
            forecast,
        })
    }
}

/// The phase that all tones have gained in common.
fn turn_between(earlier: &[Complex64], later: &[Complex64]) -> f64 {
    let products = earlier.iter().zip(later).map(|(a, b)| a.conj() * b);
    products.sum::<Complex64>().arg()
}
