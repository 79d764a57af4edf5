//! One sub-band's channel in time: measured at each pilot, and interpolated between them.

use std::collections::VecDeque;

use lutwave_golden::Gain;
use num_complex::Complex64;

use super::smoother::{Smoother, Sounding};

/// What a pilot keeps of those in the symbols just before it.
const PREAMBLE_MEMORY: f64 = 0.75;

/// The channel at one pilot.
struct Knot {
    symbol: u64,
    gain: Gain,
    sounding: Sounding,
    channel: Vec<Complex64>,
}

pub(super) struct Track {
    pub position: i32,
    /// The gain of its data, if that is not its latest pilot's.
    pub gain: Option<Gain>,
    knots: VecDeque<Knot>,
}

impl Knot {
    /// Lends this pilot's evidence to the one straight after it, turned to that one's phase.
    fn add_to(&self, later: &mut Sounding) {
        let turn = Complex64::cis(turn_between(&self.channel, &later.matched));
        for tone in 0..later.energy.len() {
            later.matched[tone] += self.sounding.matched[tone] * turn * PREAMBLE_MEMORY;
            later.energy[tone] += self.sounding.energy[tone] * PREAMBLE_MEMORY;
        }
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

    /// Adds a pilot that was sent with `gain`, later than all the others.
    pub fn push(&mut self, symbol: u64, gain: Gain, mut sounding: Sounding, smoother: &Smoother) {
        if let Some(last) = self.knots.back().filter(|last| last.symbol + 1 == symbol) {
            last.add_to(&mut sounding);
        }
        self.knots.push_back(Knot {
            channel: smoother.channel(&sounding),
            symbol,
            gain,
            sounding,
        });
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

    /// The latest pilot's gain, and the channel. Between two pilots it turns steadily and changes
    /// along a straight line. Outside them it only turns, and for no more than their distance,
    /// since the error of that rate grows with time.
    pub fn at(&self, symbol: u64) -> Option<(Gain, Vec<Complex64>)> {
        let first = self.knots.front()?;
        let Some(second) = self.knots.get(1) else {
            return Some((first.gain, first.channel.clone()));
        };
        let part = (symbol as f64 - first.symbol as f64) / (second.symbol - first.symbol) as f64;
        let (turned, blend) = (part.clamp(-1.0, 2.0), part.clamp(0.0, 1.0));
        let turn = turn_between(&first.channel, &second.channel);
        let from_first = Complex64::from_polar(1.0 - blend, turn * turned);
        let from_second = Complex64::from_polar(blend, turn * (turned - 1.0));
        let pairs = first.channel.iter().zip(&second.channel);
        let channel = pairs.map(|(a, b)| a * from_first + b * from_second);
        let latest = if part < 1.0 { first } else { second };
        Some((latest.gain, channel.collect()))
    }
}

/// The phase that all tones have gained in common.
fn turn_between(earlier: &[Complex64], later: &[Complex64]) -> f64 {
    let products = earlier.iter().zip(later).map(|(a, b)| a.conj() * b);
    products.sum::<Complex64>().arg()
}
