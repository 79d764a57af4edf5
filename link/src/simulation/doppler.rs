//! A Doppler plan on the air, as one of its users hears it through Jakes fading.

use std::sync::Arc;

use lutwave_hdl::Plan;

use lutwave_spec::{Modulation, SpecError};
use num_complex::Complex64;
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::experiment::Experiment;
use super::keys::Keys;
use super::measure::Tally;
use super::source::Source;
use crate::channel::{Profile, add_noise};
use crate::decibels::from_db;
use crate::doppler::{Assignment, Cell, Strategy, Transmitter, find_user};
use crate::receiver::{Analyser, Demapper};

pub(super) const CURVE_KEYS: &[&str] = &["strategy", "listener", "target_sinr_db"];

/// A trial has the fewest whole rounds of slots that fill this many symbols.
const TRIAL_SYMBOLS: usize = 16;

pub(super) struct Downlink {
    transmitter: Transmitter,
    listener: Assignment,
    slots: usize,
    source: Source,
    analyser: Analyser,
}

/// One of the listener's bins in one symbol.
pub(super) struct Reading {
    pub label: u32,
    /// What a point of size 1 arrives as. The listener is told this.
    pub gain: Complex64,
    pub heard: Complex64,
}

impl Reading {
    /// What would be heard without interference and noise.
    pub fn wanted(&self) -> Complex64 {
        self.gain * Modulation::Qpsk.point(self.label, 0)
    }

    pub fn wrong_bits(&self, demapper: &Demapper) -> u64 {
        let label = demapper.label(self.heard * self.gain.conj(), 0);
        (label ^ self.label).count_ones().into()
    }
}

impl Downlink {
    pub fn read(keys: &Keys) -> Result<Self, SpecError> {
        let (cell, listener) = read_cell(keys)?;
        let entry = keys.require("strategy")?;
        let plan = cell
            .plan(Strategy::read(entry, &keys.shared)?)
            .map_err(|cause| entry.error(cause))?;
        let transmitter = Transmitter::new(&plan);
        let core = Plan::new(transmitter.spec()).map_err(|cause| entry.error(cause))?;
        Ok(Self {
            listener: plan.users[listener].clone(),
            slots: plan.slots(),
            analyser: Analyser::new(transmitter.spec().waveform()),
            source: Source {
                plan: Arc::new(core),
                positions: Vec::new(),
                profile: Profile {
                    doppler: Some(cell.users()[listener].doppler),
                    ..Profile::default()
                },
            },
            transmitter,
        })
    }

    /// The listener's bins in each symbol that serves it. Es is the mean power of a used bin.
    fn listen(&self, es_n0_db: f64, rng: &mut impl Rng) -> Vec<Vec<Reading>> {
        let waveform = self.source.waveform();
        let count = TRIAL_SYMBOLS.next_multiple_of(self.slots);
        let mut random_labels = |_| {
            (0..waveform.fft_size)
                .map(|_| rng.gen_range(0..4))
                .collect()
        };
        let labels: Vec<Vec<u32>> = (0..count).map(&mut random_labels).collect();
        let symbol = |number: usize| self.transmitter.symbol(number, |bin| labels[number][bin]);
        let (mut samples, channel) = self
            .source
            .send(&(0..count).map(symbol).collect::<Vec<_>>(), rng);
        let bin_noise = self.transmitter.amplitude(1.0).powi(2) / from_db(es_n0_db);
        add_noise(&mut samples, bin_noise / self.analyser.noise_gain(), rng);

        let read = |number: usize| {
            let (start, window) = (
                number * waveform.symbol_length(0),
                self.analyser.window(number),
            );
            let times = (start + window.start) as u64..(start + window.end) as u64;
            let gain = channel.response(&[0.0], times)[0]
                * self.transmitter.amplitude(self.listener.power);
            let bins = self.analyser.bins(number, &samples[start..]);
            let reading = |&bin: &usize| Reading {
                label: labels[number][bin],
                gain,
                heard: bins[bin],
            };
            self.listener.subcarriers.iter().map(reading).collect()
        };
        let served = (0..count).filter(|number| self.listener.is_served_in(number % self.slots));
        served.map(read).collect()
    }
}

impl Experiment for Downlink {
    /// A block is the listener's share of one symbol.
    fn trial(&self, es_n0_db: f64, rng: &mut ChaCha8Rng) -> Tally {
        let demapper = Demapper::new(Modulation::Qpsk);
        let wrong_bits = |reading: &Reading| reading.wrong_bits(&demapper);
        let mut tally = Tally::default();
        for symbol in self.listen(es_n0_db, rng) {
            tally += Tally::block(2 * symbol.len() as u64, symbol.iter().map(wrong_bits).sum());
        }
        tally
    }

    fn is_coded(&self) -> bool {
        false
    }
}

/// The cell with the curve's own target, and the index of the listener in it.
pub(super) fn read_cell(keys: &Keys) -> Result<(Cell, usize), SpecError> {
    let (mut cell, entry) = (Cell::read(&keys.shared)?, keys.require("listener")?);
    let names = cell.users().iter().map(|user| user.name.as_str());
    let listener = find_user(names, entry.text()?)
        .map_err(|hint| entry.error(format!("no [[user]] has this name{hint}")))?;
    keys.optional("target_sinr_db", |entry| cell.read_target(listener, entry))?;
    Ok((cell, listener))
}

#[cfg(test)]
mod tests {
    use lutwave_spec::settings::Document;
    use rand::SeedableRng;

    use super::*;
    use crate::decibels::to_db;

    /// The planned and the measured ratio for the moving user of the patent's example, and its power.
    fn example(settings: &str, es_n0_db: f64) -> (f64, f64, f64) {
        let text = format!(
            "subcarriers = 64\nlistener = 'moving'\n{settings}\nuser = [\n\
             {{ name = 'moving', subcarriers = 32, doppler = 0.06 }},\n\
             {{ name = 'still', subcarriers = 32, doppler = 0 }}]"
        );
        let document = Document::parse(&text).unwrap();
        let root = document.root(&[Cell::KEYS, CURVE_KEYS].concat()).unwrap();
        let downlink = Downlink::read(&Keys {
            own: root,
            shared: root,
        })
        .unwrap();
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let (mut wanted, mut unwanted) = (0.0, 0.0);
        for reading in (0..800)
            .flat_map(|_| downlink.listen(es_n0_db, &mut rng))
            .flatten()
        {
            let expected = reading.wanted();
            wanted += expected.norm_sqr();
            unwanted += (reading.heard - expected).norm_sqr();
        }
        let Assignment { sinr_db, power, .. } = downlink.listener;
        (sinr_db.unwrap(), to_db(wanted / unwanted), power)
    }

    #[test]
    fn the_patents_example_holds_through_fading() {
        let (_, equal, _) = example("strategy = 'spread'", 150.0);
        assert!((equal - 22.3).abs() < 0.5, "{equal}");
        let (_, raised, power) = example("strategy = 'spread'\ntarget_sinr_db = 25.3", 150.0);
        assert!((raised - 25.3).abs() < 0.5, "{raised}");
        assert!((2.5..3.5).contains(&(power / (2.0 - power))), "{power}");
    }

    #[test]
    fn the_planner_and_the_channel_agree_on_noise() {
        let (planned, measured, _) = example(
            "strategy = 'spread'\nsnr_db = 20\ntarget_sinr_db = 20",
            20.0,
        );
        assert!((planned - measured).abs() < 0.3, "{planned} {measured}");
    }
}
