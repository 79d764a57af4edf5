//! One frame from the sender to the receiver, and the count of what went wrong.

use lutwave_spec::{Kind, Subband, Symbol};
use num_complex::Complex64;
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::experiment::Experiment;
use super::measure::Tally;
use super::source::{Neighbour, Source};
use crate::Mapping;
use crate::channel::{Channel, add_noise};
use crate::decibels::from_db;
use crate::receiver::{Analyser, BlockReceiver, Demodulator, Observation, Spectrum, Tracker};

/// A frame has the fewest whole blocks that fill this many symbols.
const FRAME_SYMBOLS: usize = 16;

/// All that one curve is measured on.
pub(super) struct Link {
    pub source: Source,
    pub neighbours: Vec<Neighbour>,
    pub mapping: Mapping,
    /// One symbol in this many is a pilot. Without any, the receiver is told the channel.
    pub pilot_every: Option<usize>,
    pub analyser: Analyser,
    /// Each frame is received by a fresh copy.
    pub demodulator: Demodulator,
    pub receiver: BlockReceiver,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Data,
    Pilot,
    /// Is there only to disturb the symbol beside it, as one would in a longer stream.
    Filler,
}

/// What a block carries: its payload if it is coded, and else its labels.
enum Sent {
    Payload(Vec<u8>),
    Labels(Vec<u32>),
}

impl Experiment for Link {
    fn trial(&self, es_n0_db: f64, rng: &mut ChaCha8Rng) -> Tally {
        self.frame(self.bin_noise(es_n0_db), rng)
    }

    fn is_coded(&self) -> bool {
        self.mapping.code().is_some()
    }
}

impl Link {
    pub fn bin_noise(&self, es_n0_db: f64) -> f64 {
        self.analyser.point_energy() * self.mapping.amplitude().powi(2) / from_db(es_n0_db)
    }

    fn frame(&self, bin_noise: f64, rng: &mut impl Rng) -> Tally {
        let (width, size) = (self.source.positions.len(), self.mapping.block_subbands());
        let count = (FRAME_SYMBOLS * width).div_ceil(size);
        let (sent, words): (Vec<_>, Vec<_>) = (0..count).map(|_| self.random_block(rng)).unzip();
        let roles = self.roles((count * size).div_ceil(width));
        let symbols = self.symbols(&roles, &words.concat(), rng);

        let (mut samples, channel) = self.source.send(&symbols, rng);
        for neighbour in &self.neighbours {
            neighbour.add_to(&mut samples, rng);
        }
        add_noise(&mut samples, bin_noise / self.analyser.noise_gain(), rng);

        let spectra = self.spectra(&samples, bin_noise);
        let observed = match self.pilot_every {
            Some(_) => self.estimated(spectra, &roles, &symbols),
            None => self.told(spectra, &channel, bin_noise),
        };
        let data = observed.into_iter().zip(&roles);
        let data = data.filter(|(_, role)| **role == Role::Data);
        let data: Vec<_> = data.flat_map(|(subbands, _)| subbands).collect();

        let label_bits = self.mapping.modulation().bits();
        let mut tally = Tally::default();
        for (sent, block) in sent.iter().zip(data.chunks(size)) {
            let got = self.receiver.receive(block);
            tally += match sent {
                Sent::Payload(bytes) => compare(bytes, &got.payload, 8),
                Sent::Labels(labels) => compare(labels, &got.labels, label_bits),
            };
        }
        tally
    }

    fn random_block(&self, rng: &mut impl Rng) -> (Sent, Vec<u32>) {
        let Some(code) = self.mapping.code() else {
            let bits: Vec<_> = (0..self.mapping.block_bits())
                .map(|_| rng.r#gen())
                .collect();
            let labels = self.mapping.labels(&bits);
            return (Sent::Labels(labels), self.mapping.words(&bits));
        };
        let mut payload = vec![0; code.bytes()];
        rng.fill_bytes(&mut payload);
        let words = self.mapping.words(&code.encode(&payload));
        (Sent::Payload(payload), words)
    }

    fn roles(&self, data_symbols: usize) -> Vec<Role> {
        let data = vec![Role::Data; data_symbols];
        let echoes = self.source.profile.paths.iter().any(|path| path.delay > 0);
        let edge: &[Role] = match self.pilot_every {
            Some(_) => &[Role::Pilot],
            None if echoes || self.source.waveform().kind == Kind::FOfdm => &[Role::Filler],
            None => &[],
        };
        let runs = data.chunks(self.pilot_every.map_or(data_symbols, |every| every - 1));
        let roles = runs.flat_map(|run| [edge, run]).chain([edge]);
        roles.flatten().copied().collect()
    }

    fn symbols(&self, roles: &[Role], words: &[u32], rng: &mut impl Rng) -> Vec<Symbol> {
        let mut data = words.chunks(self.source.waveform().subcarriers);
        let mut symbol = |role: Role| {
            let mut symbol = self.source.random_symbol(rng);
            for subband in &mut symbol {
                subband.bypass = role == Role::Pilot;
                if let Some(words) = (role == Role::Data).then(|| data.next()).flatten() {
                    *subband = Subband::new(subband.position, words.iter().copied());
                }
            }
            symbol
        };
        roles.iter().map(|&role| symbol(role)).collect()
    }

    fn spectra(&self, samples: &[Complex64], bin_noise: f64) -> impl Iterator<Item = Spectrum> {
        let mut demodulator = self.demodulator.clone().with_noise(bin_noise);
        demodulator.push(samples);
        demodulator.finish();
        std::iter::from_fn(move || demodulator.pop())
    }

    fn estimated(
        &self,
        spectra: impl Iterator<Item = Spectrum>,
        roles: &[Role],
        symbols: &[Symbol],
    ) -> Vec<Vec<Observation>> {
        let mut tracker = Tracker::new(self.source.plan.spec(), &self.source.positions);
        for ((spectrum, role), symbol) in spectra.zip(roles).zip(symbols) {
            tracker.push(spectrum, if *role == Role::Pilot { symbol } else { &[] });
        }
        // Editing can leave nothing of every pilot. The frame is then lost, and counts as such.
        let nothing = vec![Complex64::ZERO; self.source.waveform().tones()];
        let lost = Observation {
            tones: nothing.clone(),
            channel: nothing,
            noise: 1.0,
        };
        let observe = |_| match tracker.pop(true) {
            Ok(Some(slots)) => slots.into_iter().map(|slot| slot.observation).collect(),
            _ => vec![lost.clone(); self.source.positions.len()],
        };
        roles.iter().map(observe).collect()
    }

    fn told(
        &self,
        spectra: impl Iterator<Item = Spectrum>,
        channel: &Channel,
        noise: f64,
    ) -> Vec<Vec<Observation>> {
        let (waveform, response) = (self.source.waveform(), self.analyser.response());
        let shift = waveform.bin_shift();
        let positions = self.source.positions.iter();
        let indices = positions.flat_map(|&position| self.analyser.indices(position));
        let bins: Vec<_> = indices.map(|index| index as f64 + shift).collect();

        let (mut start, mut gains) = (0, Vec::new());
        let observe = |(number, spectrum): (usize, Spectrum)| {
            let window = self.analyser.window(number);
            let times = start + window.start as u64..start + window.end as u64;
            start = times.end;
            if gains.is_empty() || channel.varies() {
                gains = channel.response(&bins, times);
                let filtered = gains.iter_mut().zip(response.iter().cycle());
                filtered.for_each(|(gain, response)| *gain *= response);
            }
            let tones = spectrum.tones.chunks(response.len());
            let subbands = tones.zip(gains.chunks(response.len()));
            let observation = |(tones, channel): (&[Complex64], &[Complex64])| Observation {
                tones: tones.to_vec(),
                channel: channel.to_vec(),
                noise,
            };
            subbands.map(observation).collect()
        };
        spectra.enumerate().map(observe).collect()
    }
}

pub(super) fn compare<T: Copy + Into<u32>>(sent: &[T], got: &[T], width: u32) -> Tally {
    let differing = |(&a, &b): (&T, &T)| u64::from((a.into() ^ b.into()).count_ones());
    let wrong = sent.iter().zip(got).map(differing).sum();
    Tally::block(sent.len() as u64 * u64::from(width), wrong)
}
