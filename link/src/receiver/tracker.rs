//! Follows the channel from pilot to pilot, and hands out each sub-band with its estimate.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use lutwave_spec::{Gain, Spec, Subband};
use num_complex::Complex64;

use super::analyser::Analyser;
use super::demodulator::Spectrum;
use super::detector::Observation;
use super::pilot::PilotTones;
use super::smoother::{Smoother, Sounding};
use super::track::{Interpolated, Track};
use crate::decibels::from_db;
use crate::framing::Pilot;

/// Symbols wait for the next pilot until either of these is reached.
const MOST_WAITING_SYMBOLS: usize = 4096;
const MOST_WAITING_TONES: usize = 1 << 20;
/// Noise is never taken to be below this, against a sub-band's tones.
const LEAST_NOISE: f64 = 1e-6;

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

/// A [`Slot`], with what the receiver needs besides.
pub(super) struct Tracked {
    pub slot: Slot,
    /// The subcarriers that carry data.
    pub data: Vec<usize>,
    /// The phase that it was known to have, and that has been taken out.
    pub phase: u16,
    /// The symbol of the latest pilot, and the channel as judged without any later one.
    pub latest_pilot: u64,
    pub forecast: Vec<Complex64>,
}

/// A sub-band whose channel is not known when its turn comes.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("position {position} has no pilot that is not silent in the first {symbols} symbols")]
pub struct NoPilot {
    pub position: i32,
    pub symbols: usize,
}

/// Takes spectra in order from symbol 0, each with its pilots.
pub struct Tracker {
    spec: Spec,
    known: PilotTones,
    response: Vec<Complex64>,
    /// The channel's gain, if it is given and not estimated.
    scale: Option<f64>,
    /// The noise over the power of a sub-band's tones, if it is given and not measured.
    noise_ratio: Option<f64>,
    tracks: Vec<Track>,
    smoother: Option<Smoother>,
    pilot_symbols: u64,
    waiting: VecDeque<(Spectrum, Vec<Option<Pilot>>)>,
    next: u64,
}

impl Tracker {
    /// A tracker that estimates the channel from pilots.
    pub fn new(spec: &Spec, positions: &[i32]) -> Self {
        Self {
            spec: spec.clone(),
            known: PilotTones::new(spec),
            response: Analyser::of(spec.format()).response().to_vec(),
            scale: None,
            noise_ratio: None,
            tracks: positions.iter().copied().map(Track::new).collect(),
            smoother: None,
            pilot_symbols: 0,
            waiting: VecDeque::new(),
            next: 0,
        }
    }

    /// Takes the channel to be this plain gain, so that no pilot is needed.
    pub fn with_scale(mut self, scale: f64) -> Self {
        self.scale = Some(scale);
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
        self.noise_ratio = Some(from_db(-snr_db));
        self
    }

    /// Pilots at other positions are ignored.
    pub fn push(&mut self, spectrum: Spectrum, pilots: &[Subband]) {
        let pilots: Vec<_> = pilots.iter().cloned().map(Pilot::from).collect();
        self.push_with(spectrum, &pilots);
    }

    /// Takes pilots that may have data among them.
    pub(super) fn push_with(&mut self, mut spectrum: Spectrum, pilots: &[Pilot]) {
        let find = |track: &Track| pilots.iter().find(|p| p.subband.position == track.position);
        let pilots: Vec<_> = self.tracks.iter().map(|t| find(t).cloned()).collect();
        let step = TAU / self.spec.phase_steps().unwrap_or(1) as f64;
        for (tones, pilot) in spectrum.tones.chunks_mut(self.response.len()).zip(&pilots) {
            if let Some(Pilot {
                phase: phase @ 1.., ..
            }) = pilot
            {
                let back = Complex64::cis(-step * f64::from(*phase));
                tones.iter_mut().for_each(|tone| *tone *= back);
            }
        }
        if self.scale.is_none() {
            self.sound(&spectrum, &pilots);
        }
        self.waiting.push_back((spectrum, pilots));
    }

    /// The next symbol's sub-bands, once later pilots have been seen or none will come.
    pub fn pop(&mut self, finished: bool) -> Result<Option<Vec<Slot>>, NoPilot> {
        let slots = |tracked: Vec<Tracked>| tracked.into_iter().map(|one| one.slot).collect();
        Ok(self.pop_tracked(finished)?.map(slots))
    }

    pub(super) fn pop_tracked(&mut self, finished: bool) -> Result<Option<Vec<Tracked>>, NoPilot> {
        let (symbol, held) = (self.next, self.waiting.len());
        let tones = held * self.tracks.len() * self.response.len();
        let ready = finished
            || self.scale.is_some()
            || held >= MOST_WAITING_SYMBOLS
            || tones >= MOST_WAITING_TONES
            || self.tracks.iter().all(|track| track.reaches(symbol));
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
                let (position, symbols) = (track.position, held);
                let slot = self.slot(symbol, track, tones, pilot, spectrum.noise);
                slot.ok_or(NoPilot { position, symbols })
            });
        slots.collect::<Result<_, _>>().map(Some)
    }

    fn slot(
        &self,
        symbol: u64,
        track: &Track,
        tones: &[Complex64],
        pilot: Option<Pilot>,
        noise: Option<f64>,
    ) -> Option<Tracked> {
        let mut found = match self.scale {
            None => track.at(symbol)?,
            Some(scale) => Interpolated {
                gain: Gain::ONE,
                pilot: 0,
                channel: vec![scale.into(); tones.len()],
                forecast: vec![scale.into(); tones.len()],
            },
        };
        let phase = pilot.as_ref().map_or(0, |pilot| pilot.phase);
        let (pilot, data) = pilot.map(|pilot| (pilot.subband, pilot.data)).unzip();
        let data_gain = track.gain.unwrap_or(found.gain);
        let gain = (pilot.as_ref()).map_or(data_gain, |pilot| self.known.gain_of(pilot));
        for channel in [&mut found.channel, &mut found.forecast] {
            for (channel, response) in channel.iter_mut().zip(&self.response) {
                *channel *= response * gain.to_num::<f64>();
            }
        }
        let observation = Observation {
            noise: self.noise_for(&found.channel, noise),
            tones: tones.to_vec(),
            channel: found.channel,
        };
        Some(Tracked {
            slot: Slot {
                symbol,
                position: track.position,
                pilot,
                gain,
                observation,
            },
            data: data.unwrap_or_else(|| (0..self.spec.waveform().subcarriers).collect()),
            phase,
            latest_pilot: found.pilot,
            forecast: found.forecast,
        })
    }

    /// The unused bins measure noise best, unless the pilots show that other users fill them.
    fn noise_for(&self, channel: &[Complex64], measured: Option<f64>) -> f64 {
        let power = channel.iter().map(Complex64::norm_sqr).sum::<f64>() / channel.len() as f64;
        let fitted = self.smoother.as_ref().map(Smoother::noise);
        let noise = match (self.noise_ratio, measured, fitted) {
            (Some(ratio), ..) => return ratio * power,
            (None, Some(measured), Some(fitted)) if channel.len() >= 8 => {
                measured.min(16.0 * fitted)
            }
            (None, measured, fitted) => measured.or(fitted).unwrap_or(0.0),
        };
        noise.max(LEAST_NOISE * power)
    }

    fn sound(&mut self, spectrum: &Spectrum, pilots: &[Option<Pilot>]) {
        let symbol = self.next + self.waiting.len() as u64;
        let subbands = spectrum.tones.chunks(self.response.len()).zip(pilots);
        let soundings = subbands.enumerate().filter_map(|(index, (tones, pilot))| {
            let Pilot { subband, data, .. } = pilot.as_ref()?;
            let mut sent = self.known.sent(subband);
            let unknown = sent
                .iter_mut()
                .enumerate()
                .filter(|(i, _)| data.contains(i));
            unknown.for_each(|(_, tone)| *tone = Complex64::ZERO);
            let fresh = Sounding::new(tones, &sent);
            fresh.energy.iter().any(|&energy| energy > 1e-12).then(|| {
                let whole = self.tracks[index].with_history(symbol, fresh.clone(), data);
                // A few tones among data say little about the echoes.
                let to_fit = if data.is_empty() {
                    fresh
                } else {
                    whole.clone()
                };
                (index, self.known.gain_of(subband), whole, to_fit)
            })
        });
        let soundings: Vec<_> = soundings.collect();
        if soundings.is_empty() {
            return;
        }
        // A fit costs over a hundred estimates, and the channel's character changes slowly.
        self.pilot_symbols += 1;
        if self.pilot_symbols.is_power_of_two() || self.pilot_symbols.is_multiple_of(256) {
            self.smoother = None;
        }
        let smoother = self.smoother.get_or_insert_with(|| {
            let all: Vec<_> = soundings.iter().map(|(.., sounding)| sounding).collect();
            Smoother::fit_format(self.spec.format(), &all)
        });
        for (index, gain, sounding, _) in soundings {
            self.tracks[index].push(symbol, gain, sounding, smoother);
        }
    }
}
