//! What a cheap receiver does to a signal. Its keys are a curve's `sync` table.

use std::f64::consts::PI;

use lutwave_spec::settings::Entry;
use lutwave_spec::{SpecError, TaggedSymbol};
use num_complex::Complex64;
use rand::Rng;

use super::source::{Neighbour, Source};
use crate::channel::{Path, Profile, random_phase};
use crate::sync::{Interpolator, MOST_CARRIER_OFFSET, MOST_CLOCK_PPM};

/// A signal starts up to this many symbols into the capture.
const LATEST_START: usize = 16;

/// What the capture does. Each trial draws its two offsets evenly from within ± these.
pub(super) struct Faults {
    carrier_offset: f64,
    clock_ppm: f64,
    /// Against the signal's rms.
    dc_offset: f64,
    /// Puts the signal on the capture's clock.
    sampler: Interpolator,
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
            sampler: Interpolator::new(PI),
        })
    }

    /// A capture of `symbols` and the neighbours, without noise.
    pub fn capture(
        &self,
        source: &Source,
        symbols: &[TaggedSymbol],
        neighbours: &[Neighbour],
        rng: &mut impl Rng,
    ) -> Vec<Complex64> {
        let mut source = source.clone();
        let turn = random_phase(rng);
        let turned = |path: &Path| Path {
            gain: path.gain * turn,
            ..*path
        };
        let offset = self.carrier_offset * rng.gen_range(-1.0..1.0);
        source.profile = Profile {
            paths: source.profile.paths.iter().map(turned).collect(),
            carrier_offset: source.profile.carrier_offset + offset,
            ..source.profile
        };
        let (signal, _) = source.send_tagged(symbols, rng);
        let power = signal.iter().map(Complex64::norm_sqr).sum::<f64>() / signal.len() as f64;
        let dc = random_phase(rng) * power.sqrt() * self.dc_offset;

        let (symbol, reach) = (source.waveform().shortest_symbol(), self.sampler.reach());
        let silence = |samples| vec![Complex64::ZERO; samples + 2 * reach];
        let lead = silence(rng.gen_range(0..LATEST_START * symbol));
        let mut air = [lead, signal, silence(symbol)].concat();
        for neighbour in neighbours {
            neighbour.add_to(&mut air, rng);
        }
        let step = 1.0 + self.clock_ppm * 1e-6 * rng.gen_range(-1.0..1.0);
        let first = reach as f64 + rng.r#gen::<f64>();
        let times = (0..).map(|index| first + f64::from(index) * step);
        let times = times.take_while(|&time| time < (air.len() - reach) as f64);
        times.map(|time| self.sampler.at(&air, time) + dc).collect()
    }
}
