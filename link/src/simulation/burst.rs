//! One burst through a cheap receiver, which must find it. Its keys are a curve's `sync` table.

use lutwave_spec::SpecError;
use lutwave_spec::settings::Entry;
use num_complex::Complex64;
use rand::{Rng, RngCore};
use rand_chacha::ChaCha8Rng;

use super::experiment::Experiment;
use super::link::{Link, compare};
use super::measure::Tally;
use crate::burst::{Burst, BurstReceiver, Event};
use crate::channel::{Path, Profile, add_noise, random_phase};
use crate::framing::LENGTH_BYTES;
use crate::receiver::Settings;
use crate::sync::{Interpolator, MOST_CARRIER_OFFSET, MOST_CLOCK_PPM};

/// A burst has the fewest whole blocks that fill this many symbols, and two at least.
const BURST_SYMBOLS: usize = 64;
/// It starts up to this many symbols into the capture.
const LATEST_START: usize = 16;

/// What the capture does. Each trial draws its two offsets evenly from within ± these.
pub(super) struct Faults {
    carrier_offset: f64,
    clock_ppm: f64,
    /// Against the signal's rms.
    dc_offset: f64,
}

impl Faults {
    pub fn read(entry: Entry) -> Result<Self, SpecError> {
        let table = entry.section(&["carrier_offset", "clock_ppm", "dc_offset"])?;
        let number = |key, most: f64, default| {
            let given = table.optional(key, |entry| entry.number(0.0..=most));
            given.map(|given| given.unwrap_or(default))
        };
        Ok(Self {
            carrier_offset: number("carrier_offset", 10.0, MOST_CARRIER_OFFSET)?,
            clock_ppm: number("clock_ppm", 1000.0, MOST_CLOCK_PPM)?,
            dc_offset: number("dc_offset", 100.0, 0.0)?,
        })
    }
}

pub(super) struct Bursts {
    pub link: Link,
    pub faults: Faults,
    pub burst: Burst,
    pub settings: Settings,
    pub block_bytes: usize,
    /// Puts the signal on the capture's clock.
    pub sampler: Interpolator,
}

impl Experiment for Bursts {
    fn trial(&self, es_n0_db: f64, rng: &mut ChaCha8Rng) -> Tally {
        let subbands = BURST_SYMBOLS * self.link.source.positions.len();
        let blocks = subbands.div_ceil(self.link.mapping.block_subbands()).max(2);
        // The place of the file's length stays zero, here and in what is received.
        let mut sent = vec![0; blocks * self.block_bytes];
        rng.fill_bytes(&mut sent[LENGTH_BYTES..]);
        let mut capture = self.capture(&sent[LENGTH_BYTES..], rng);
        add_noise(
            &mut capture,
            self.link.bin_noise(es_n0_db) / self.link.analyser.noise_gain(),
            rng,
        );

        let mut got = self.receive(&capture).unwrap_or_default();
        got.resize(sent.len(), 0);
        let mut tally = Tally::default();
        for (sent, got) in sent
            .chunks(self.block_bytes)
            .zip(got.chunks(self.block_bytes))
        {
            tally += compare(sent, got, 8);
        }
        tally
    }

    fn is_coded(&self) -> bool {
        true
    }
}

impl Bursts {
    fn capture(&self, payload: &[u8], rng: &mut ChaCha8Rng) -> Vec<Complex64> {
        const SOUND: &str = "the payload is in memory, and the pilots are lutwave's own";
        let encoder = self
            .burst
            .encode(payload, payload.len() as u64)
            .expect(SOUND);
        let symbols: Vec<_> = encoder
            .map(|symbol| symbol.expect(SOUND).subbands)
            .collect();
        let mut source = self.link.source.clone();
        let turn = random_phase(rng);
        let turned = |path: &Path| Path {
            gain: path.gain * turn,
            ..*path
        };
        let offset = self.faults.carrier_offset * rng.gen_range(-1.0..1.0);
        source.profile = Profile {
            paths: source.profile.paths.iter().map(turned).collect(),
            carrier_offset: source.profile.carrier_offset + offset,
            ..source.profile
        };
        let (signal, _) = source.send(&symbols, rng);
        let power = signal.iter().map(Complex64::norm_sqr).sum::<f64>() / signal.len() as f64;
        let dc = random_phase(rng) * power.sqrt() * self.faults.dc_offset;

        let (symbol, reach) = (source.waveform().shortest_symbol(), self.sampler.reach());
        let silence = |samples| vec![Complex64::ZERO; samples + 2 * reach];
        let lead = silence(rng.gen_range(0..LATEST_START * symbol));
        let mut air = [lead, signal, silence(symbol)].concat();
        for neighbour in &self.link.neighbours {
            neighbour.add_to(&mut air, rng);
        }
        let step = 1.0 + self.faults.clock_ppm * 1e-6 * rng.gen_range(-1.0..1.0);
        let first = reach as f64 + rng.r#gen::<f64>();
        let times = (0..).map(|index| first + f64::from(index) * step);
        let times = times.take_while(|&time| time < (air.len() - reach) as f64);
        times.map(|time| self.sampler.at(&air, time) + dc).collect()
    }

    /// The bytes of the first burst that is found, after zeros for its length.
    fn receive(&self, capture: &[Complex64]) -> Option<Vec<u8>> {
        let mut receiver = BurstReceiver::new(&self.burst, &self.settings, 1.0).ok()?;
        let events = [receiver.push(capture).ok()?, receiver.finish().ok()?];
        let mut got = vec![0; LENGTH_BYTES];
        for event in events.into_iter().flatten() {
            if let Event::Data {
                burst: 0, bytes, ..
            } = event
            {
                got.extend(bytes);
            }
        }
        Some(got)
    }
}
