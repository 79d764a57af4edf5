//! Follows the channel from pilot to pilot, and hands out each sub-band with its estimate.

use std::collections::VecDeque;

use lutwave_golden::{Gain, Spec, Subband};
use num_complex::Complex64;

use super::smoother::{Smoother, Sounding};
use super::{Analyser, Observation, PilotTones, Spectrum};

/// Symbols wait for the next pilot until this many are held, or this many tones.
const MOST_WAITING: (usize, usize) = (4096, 1 << 20);
/// Noise is never taken to be below this, against a sub-band's tones.
const LEAST_NOISE: f64 = 1e-6;
/// What a pilot keeps of those in the symbols just before it.
const PREAMBLE_MEMORY: f64 = 0.75;

/// One sub-band of one symbol.
#[derive(Clone, Debug)]
pub struct Slot {
    pub symbol: u64,
    pub position: i32,
    /// What was sent, if it is known.
    pub pilot: Option<Subband>,
    /// The gain that it is taken to have, which the observation's channel includes.
    pub gain: Gain,
    pub observation: Observation,
}

/// A sub-band whose channel is not known when its turn comes.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("position {position} has no pilot that is not silent in the first {symbols} symbols")]
pub struct NoPilot {
    pub position: i32,
    pub symbols: usize,
}

/// The channel at one pilot.
struct Knot {
    symbol: u64,
    gain: Gain,
    sounding: Sounding,
    channel: Vec<Complex64>,
}

struct Track {
    position: i32,
    /// The gain of its data, if that is not its latest pilot's.
    gain: Option<Gain>,
    knots: VecDeque<Knot>,
}

/// Takes spectra in order from symbol 0, each with its pilots.
pub struct Tracker {
    spec: Spec,
    known: PilotTones,
    response: Vec<Complex64>,
    /// The channel's gain, if it is given and not estimated.
    fixed: Option<f64>,
    noise: Option<f64>,
    tracks: Vec<Track>,
    smoother: Option<Smoother>,
    soundings: u64,
    waiting: VecDeque<(Spectrum, Vec<Option<Subband>>)>,
    next: u64,
}

impl Tracker {
    /// A tracker that estimates the channel from pilots.
    pub fn new(spec: &Spec, positions: &[i32]) -> Self {
        let waveform = spec.waveform();
        let track = |&position| Track {
            position,
            gain: None,
            knots: VecDeque::new(),
        };
        Self {
            spec: spec.clone(),
            known: PilotTones::new(spec),
            response: Analyser::new(waveform).response().to_vec(),
            fixed: None,
            noise: None,
            tracks: positions.iter().map(track).collect(),
            smoother: None,
            soundings: 0,
            waiting: VecDeque::new(),
            next: 0,
        }
    }

    /// Takes the channel to be this plain gain, so that no pilot is needed.
    pub fn with_scale(mut self, scale: f64) -> Self {
        self.fixed = Some(scale);
        self
    }

    /// Gives the gain that each position's data was sent with.
    pub fn with_gains(mut self, gains: &[Gain]) -> Self {
        let pairs = self.tracks.iter_mut().zip(gains);
        pairs.for_each(|(track, &gain)| track.gain = Some(gain));
        self
    }

    /// Gives the noise, against the power of a sub-band's tones, in place of measuring it.
    pub fn with_snr_db(mut self, snr_db: f64) -> Self {
        self.noise = Some(10_f64.powf(-snr_db / 10.0));
        self
    }

    /// Pilots at other positions are ignored.
    pub fn push(&mut self, spectrum: Spectrum, pilots: &[Subband]) {
        let find = |track: &Track| pilots.iter().find(|p| p.position == track.position);
        let pilots: Vec<_> = self.tracks.iter().map(|t| find(t).cloned()).collect();
        if self.fixed.is_none() {
            self.sound(&spectrum, &pilots);
        }
        self.waiting.push_back((spectrum, pilots));
    }

    /// The next symbol's sub-bands, once later pilots have been seen or none will come.
    pub fn pop(&mut self, finished: bool) -> Result<Option<Vec<Slot>>, NoPilot> {
        let (symbol, held) = (self.next, self.waiting.len());
        let is_bracketed = |track: &Track| track.knots.back().is_some_and(|k| k.symbol >= symbol);
        let tones = held * self.tracks.len() * self.response.len();
        let ready = finished
            || self.fixed.is_some()
            || held >= MOST_WAITING.0
            || tones >= MOST_WAITING.1
            || self.tracks.iter().all(is_bracketed);
        let Some((spectrum, pilots)) = ready.then(|| self.waiting.pop_front()).flatten() else {
            return Ok(None);
        };
        self.next += 1;
        self.tracks
            .iter_mut()
            .for_each(|track| track.advance(symbol));

        let subbands = spectrum.tones.chunks(self.response.len()).zip(pilots);
        let slots = self
            .tracks
            .iter()
            .zip(subbands)
            .map(|(track, (tones, pilot))| {
                let position = track.position;
                let (gain, mut channel) = match self.fixed {
                    Some(scale) => (Gain::ONE, vec![scale.into(); tones.len()]),
                    None => track.at(symbol).ok_or(NoPilot {
                        position,
                        symbols: held,
                    })?,
                };
                let data_gain = track.gain.unwrap_or(gain);
                let gain = pilot
                    .as_ref()
                    .map_or(data_gain, |pilot| self.known.gain_of(pilot));
                for (channel, response) in channel.iter_mut().zip(&self.response) {
                    *channel *= response * gain.to_num::<f64>();
                }
                let observation = Observation {
                    noise: self.noise_for(&channel, spectrum.noise),
                    tones: tones.to_vec(),
                    channel,
                };
                Ok(Slot {
                    symbol,
                    position,
                    pilot,
                    gain,
                    observation,
                })
            });
        slots.collect::<Result<_, _>>().map(Some)
    }

    /// The unused bins measure noise best, unless the pilots show that other users fill them.
    fn noise_for(&self, channel: &[Complex64], measured: Option<f64>) -> f64 {
        let power = channel.iter().map(Complex64::norm_sqr).sum::<f64>() / channel.len() as f64;
        let fitted = self.smoother.as_ref().map(Smoother::noise);
        let noise = match (self.noise, measured, fitted) {
            (Some(ratio), ..) => return ratio * power,
            (None, Some(measured), Some(fitted)) if channel.len() >= 8 => {
                measured.min(16.0 * fitted)
            }
            (None, measured, fitted) => measured.or(fitted).unwrap_or(0.0),
        };
        noise.max(LEAST_NOISE * power)
    }

    fn sound(&mut self, spectrum: &Spectrum, pilots: &[Option<Subband>]) {
        let symbol = self.next + self.waiting.len() as u64;
        let subbands = spectrum.tones.chunks(self.response.len()).zip(pilots);
        let soundings = subbands.enumerate().filter_map(|(index, (tones, pilot))| {
            let pilot = pilot.as_ref()?;
            let sounding = Sounding::new(tones, &self.known.sent(pilot));
            let audible = sounding.energy.iter().any(|&energy| energy > 1e-12);
            audible.then(|| (index, self.known.gain_of(pilot), sounding))
        });
        let soundings: Vec<_> = soundings.collect();
        if soundings.is_empty() {
            return;
        }
        // A fit costs over a hundred estimates, and the channel's character changes slowly.
        self.soundings += 1;
        if self.soundings.is_power_of_two() || self.soundings.is_multiple_of(256) {
            self.smoother = None;
        }
        let smoother = self.smoother.get_or_insert_with(|| {
            let all: Vec<_> = soundings.iter().map(|(.., sounding)| sounding).collect();
            Smoother::fit(self.spec.waveform(), &all)
        });
        for (index, gain, mut sounding) in soundings {
            let knots = &mut self.tracks[index].knots;
            if let Some(last) = knots.back().filter(|last| last.symbol + 1 == symbol) {
                last.add_to(&mut sounding);
            }
            knots.push_back(Knot {
                channel: smoother.channel(&sounding),
                symbol,
                gain,
                sounding,
            });
        }
    }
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
    /// Keeps the two pilots around `symbol`, or the last two.
    fn advance(&mut self, symbol: u64) {
        while self.knots.len() > 2 && self.knots[1].symbol <= symbol {
            self.knots.pop_front();
        }
    }

    /// The latest pilot's gain, and the channel. Between two pilots it turns steadily and changes
    /// along a straight line. Outside them it only turns, and for no more than their distance,
    /// since the error of that rate grows with time.
    fn at(&self, symbol: u64) -> Option<(Gain, Vec<Complex64>)> {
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
