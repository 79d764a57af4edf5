//! Measures a user's Doppler shift from the pilots in a recording.

use lutwave_spec::{Spec, Subband};
use num_complex::Complex64;
use serde::Serialize;

use super::fading::{Doubt, Fading};
use crate::receiver::{PilotTones, Sounding, Spectrum};

pub(crate) const FEWEST_PILOTS: usize = 64;

/// Far more than the estimate needs. Later pilots are not looked at, which bounds the memory.
const MOST_READINGS: usize = 1 << 18;

/// A user's largest Doppler shift.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Motion {
    /// Over the subcarrier spacing, as a users file takes it.
    pub doppler: f64,
    /// Known if the spec has a sample rate.
    pub doppler_hz: Option<f64>,
    /// The pilot symbols that were used.
    pub pilots: usize,
}

/// Why pilots give no estimate.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum MeterError {
    #[error("the pilots must come at even intervals, but symbol {found} stands where {due} is due")]
    Uneven { found: u64, due: u64 },
    #[error(
        "symbol {symbol} needs a pilot at position {position} that is not silent, as the first has"
    )]
    Missing { symbol: u64, position: i32 },
    #[error(
        "the estimate needs {FEWEST_PILOTS} pilot symbols or more, and the recording holds {0}"
    )]
    TooFew(usize),
    #[error("the recording is silent where the pilots are")]
    Silent,
    #[error(
        "the channel changes too much from one pilot to the next to follow it: the pilots are \
         too far apart, too noisy, or not those that were sent"
    )]
    TooFast,
}

/// Takes pilot symbols at even intervals. Each sub-band gives one reading of the channel.
pub struct DopplerMeter<'a> {
    spec: &'a Spec,
    known: PilotTones,
    positions: Vec<i32>,
    symbols: Vec<u64>,
    tracks: Vec<Vec<Complex64>>,
}

impl<'a> DopplerMeter<'a> {
    /// `positions` are those of the sub-bands in each [`Spectrum`].
    pub fn new(spec: &'a Spec, positions: &[i32]) -> Self {
        Self {
            spec,
            known: PilotTones::new(spec),
            positions: positions.to_vec(),
            symbols: Vec::new(),
            tracks: vec![Vec::new(); positions.len()],
        }
    }

    /// Whether further pilots would be ignored.
    pub fn is_full(&self) -> bool {
        self.symbols.len() * self.tracks.len() >= MOST_READINGS
    }

    /// Adds the symbol with this number, in which `pilots` were sent and `heard` arrived.
    pub fn push(
        &mut self,
        symbol: u64,
        pilots: &[Subband],
        heard: &Spectrum,
    ) -> Result<(), MeterError> {
        if self.is_full() {
            return Ok(());
        }
        if let [.., before, last] = self.symbols[..] {
            let due = last.wrapping_add(last.wrapping_sub(before));
            if symbol != due {
                return Err(MeterError::Uneven { found: symbol, due });
            }
        }
        let subbands = heard.tones.chunks(self.spec.waveform().tones());
        let read = |(&position, tones)| {
            let pilot = pilots.iter().find(|pilot| pilot.position == position);
            let gain =
                pilot.and_then(|pilot| mean_gain(&Sounding::new(tones, &self.known.sent(pilot))));
            gain.ok_or(MeterError::Missing { symbol, position })
        };
        let gains: Vec<Complex64> = self
            .positions
            .iter()
            .zip(subbands)
            .map(read)
            .collect::<Result<_, _>>()?;
        self.tracks
            .iter_mut()
            .zip(gains)
            .for_each(|(track, gain)| track.push(gain));
        self.symbols.push(symbol);
        Ok(())
    }

    pub fn estimate(&self) -> Result<Motion, MeterError> {
        Ok(self.estimate_with_doubt()?.0)
    }

    /// The estimate, and the reason not to rely on it if there is one.
    pub fn estimate_with_doubt(&self) -> Result<(Motion, Option<Doubt>), MeterError> {
        let (waveform, pilots) = (self.spec.waveform(), self.symbols.len());
        if pilots < FEWEST_PILOTS {
            return Err(MeterError::TooFew(pilots));
        }
        if self
            .tracks
            .iter()
            .flatten()
            .all(|gain| gain.norm_sqr() == 0.0)
        {
            return Err(MeterError::Silent);
        }
        let fading = Fading::measure(&self.tracks).ok_or(MeterError::TooFast)?;
        let cycles = fading.cycles_per_reading;
        let cycle = waveform.cyclic_prefix.len();
        let samples: usize = (0..cycle)
            .map(|symbol| waveform.symbol_length(symbol))
            .sum();
        let interval = (self.symbols[1] - self.symbols[0]) as f64 * samples as f64 / cycle as f64;
        let motion = Motion {
            doppler: cycles / interval * waveform.fft_size as f64,
            doppler_hz: waveform.sample_rate_hz.map(|rate| cycles / interval * rate),
            pilots,
        };
        Ok((motion, fading.doubt))
    }
}

fn mean_gain(sounding: &Sounding) -> Option<Complex64> {
    let energy: f64 = sounding.energy.iter().sum();
    (energy > 1e-12).then(|| sounding.matched.iter().sum::<Complex64>() / energy)
}

#[cfg(test)]
mod tests {
    use lutwave_golden::Modulator;
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::channel::{Channel, Profile, add_noise};
    use crate::receiver::{Analyser, Demodulator};

    /// The estimate from one pilot subcarrier at 20 dB, in every `step`th of 20,000·`step` symbols.
    fn measure(doppler: f64, carrier_offset: f64, step: u64, seed: u64) -> Result<f64, MeterError> {
        let text = "name = 'tx'\n[waveform]\nkind = 'cp-ofdm'\nfft_size = 16\nsubcarriers = 1\ncyclic_prefix = 2\nmodulation = 'qpsk'";
        let spec = Spec::parse(text).unwrap();
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let profile = Profile {
            doppler: Some(doppler),
            carrier_offset,
            ..Profile::default()
        };
        let (mut modulator, mut channel) =
            (Modulator::new(&spec), Channel::new(&profile, 16, &mut rng));
        let pilots: Vec<_> = (0..20_000 * step)
            .map(|_| [Subband::new(3, [rng.gen_range(0..4)])])
            .collect();
        let mut samples: Vec<_> = pilots
            .iter()
            .flat_map(|pilot| modulator.symbol(pilot))
            .collect();
        channel.apply(&mut samples);
        let power = samples.iter().map(Complex64::norm_sqr).sum::<f64>() / samples.len() as f64;
        let analyser = Analyser::new(spec.waveform());
        add_noise(&mut samples, 0.01 * power / analyser.noise_gain(), &mut rng);

        let mut demodulator = Demodulator::new(analyser, &[3]).unwrap();
        demodulator.push(&samples);
        let mut meter = DopplerMeter::new(&spec, &[3]);
        let symbols = (0..)
            .zip(&pilots)
            .zip(std::iter::from_fn(|| demodulator.pop()));
        for ((symbol, pilot), heard) in symbols.step_by(step as usize) {
            meter.push(symbol, pilot, &heard)?;
        }
        let (motion, doubt) = meter.estimate_with_doubt()?;
        assert_eq!(doubt, None, "{doppler}, seed {seed}");
        Ok(motion.doppler)
    }

    #[test]
    fn the_estimate_is_within_10_percent_at_20_db() {
        for doppler in [0.02, 0.04, 0.06, 0.08, 0.1] {
            for seed in 0..8 {
                let ratio = measure(doppler, 0.0, 1, seed).unwrap() / doppler;
                assert!((ratio - 1.0).abs() < 0.1, "{doppler}, seed {seed}: {ratio}");
            }
        }
    }

    #[test]
    fn neither_noise_nor_a_carrier_offset_counts_as_motion() {
        assert!(measure(0.0, 0.0, 1, 1).unwrap() < 0.001);
        assert!((measure(0.02, 0.1, 1, 1).unwrap() / 0.02 - 1.0).abs() < 0.15);
    }

    #[test]
    fn sparse_pilots_serve_slow_users_and_are_refused_for_fast_ones() {
        assert!((measure(0.02, 0.0, 4, 1).unwrap() / 0.02 - 1.0).abs() < 0.15);
        assert_eq!(measure(0.1, 0.0, 4, 1), Err(MeterError::TooFast));
    }
}
