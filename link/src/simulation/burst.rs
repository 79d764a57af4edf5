//! One burst through a cheap receiver, which must find it.

use num_complex::Complex64;
use rand::RngCore;
use rand_chacha::ChaCha8Rng;

use super::experiment::Experiment;
use super::faults::Faults;
use super::link::{Link, compare};
use super::measure::Tally;
use crate::burst::{Burst, BurstReceiver, Event};
use crate::channel::add_noise;
use crate::framing::LENGTH_BYTES;
use crate::receiver::Settings;

/// A burst has the fewest whole blocks that fill this many symbols, and two at least.
const BURST_SYMBOLS: usize = 64;

pub(super) struct Bursts {
    pub link: Link,
    pub faults: Faults,
    pub burst: Burst,
    pub settings: Settings,
    pub block_bytes: usize,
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
        let symbols: Vec<_> = encoder.map(|symbol| symbol.expect(SOUND)).collect();
        self.faults
            .capture(&self.link.source, &symbols, &self.link.neighbours, rng)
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
