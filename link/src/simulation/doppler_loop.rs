//! A user that speeds up and reports its Doppler shift, and a plan that follows the reports late.

use std::collections::VecDeque;

use lutwave_hdl::Plan;
use lutwave_sim::Model;
use lutwave_spec::{Modulation, SpecError};
use num_complex::Complex64;
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::doppler::{Reading, read_cell};
use super::experiment::Experiment;
use super::keys::Keys;
use super::measure::Tally;
use crate::channel::{Jakes, add_noise};
use crate::decibels::from_db;
use crate::doppler::{
    Cell, DopplerError, FEWEST_PILOTS, Fading, Strategy, Transmitter, read_doppler,
};
use crate::receiver::{Analyser, Demapper};

pub(super) const CURVE_KEYS: &[&str] = &[
    "strategy",
    "listener",
    "target_sinr_db",
    "margin_db",
    "final_doppler",
    "periods",
    "period",
    "feedback",
    "feedback_delay",
];

/// Every second symbol is a pilot.
const PILOT_EVERY: usize = 2;

/// The fading is computed this often in a Doppler cycle, and joined by straight lines.
const KNOTS_PER_CYCLE: f64 = 128.0;

pub(super) struct DopplerLoop {
    /// As the planner sees it at first. The listener's target includes the margin.
    cell: Cell,
    strategy: Strategy,
    listener: usize,
    /// The listener's signal to interference and noise ratio must not fall below this.
    target: f64,
    final_doppler: f64,
    periods: usize,
    /// Symbols from one report to the next.
    period: usize,
    /// Symbols from a report to the plan that follows it, if reports are sent.
    delay: Option<usize>,
    first: Transmitter,
    core: Plan,
    analyser: Analyser,
}

/// What changes in the course of a trial.
struct Journey<'a> {
    transmitter: Transmitter,
    model: Model<'a>,
    fading: Jakes,
    /// How far the listener has come, in the fading's knots.
    distance: f64,
    /// In a bin, against the mean power of a used one.
    noise: f64,
}

/// One symbol as the listener hears it.
struct Heard {
    /// Its own bins.
    readings: Vec<Reading>,
    /// The channel's gain as all used bins show it, if their labels are known.
    sounding: Complex64,
}

impl DopplerLoop {
    pub fn read(keys: &Keys) -> Result<Self, SpecError> {
        let (mut cell, listener) = read_cell(keys)?;
        let margin_db = keys.optional("margin_db", |entry| entry.number(0.0..=30.0))?;
        let user = cell.user_mut(listener);
        let no_target = || keys.error("listener", "needs a `target_sinr_db` for the loop to keep");
        let target_db = user.target_sinr_db.ok_or_else(no_target)?;
        user.target_sinr_db = Some(target_db + margin_db.unwrap_or(0.0));

        let entry = keys.require("strategy")?;
        let strategy = Strategy::read(entry, &keys.shared)?;
        let first = transmitter(&cell, strategy).map_err(|cause| entry.error(cause))?;
        let count = |key, range| keys.optional(key, |entry| entry.integer(range));
        let delay = count("feedback_delay", 0..=1_000_000)?.unwrap_or(0);
        // A period must hold an estimate's pilots, and a turn for every user.
        let shortest = PILOT_EVERY * FEWEST_PILOTS.max(cell.users().len());
        let has_feedback = keys.optional("feedback", |entry| entry.boolean())?;
        Ok(Self {
            target: from_db(target_db),
            final_doppler: read_doppler(keys.require("final_doppler")?)?,
            periods: count("periods", 1..=1000)?.unwrap_or(16),
            period: count("period", shortest..=16_384)?.unwrap_or(shortest.max(512)),
            delay: (has_feedback != Some(false)).then_some(delay),
            core: Plan::new(first.spec()).map_err(|cause| entry.error(cause))?,
            analyser: Analyser::new(first.spec().waveform()),
            cell,
            strategy,
            listener,
            first,
        })
    }

    /// The plan for the shift that one period's soundings show. If they show none, or no plan
    /// serves it, the last plan stays.
    fn replan(&self, soundings: Vec<Complex64>) -> Option<Transmitter> {
        let waveform = self.analyser.waveform();
        let interval = (PILOT_EVERY * waveform.symbol_length(0)) as f64 / waveform.fft_size as f64;
        let mut cell = self.cell.clone();
        cell.user_mut(self.listener).doppler =
            Fading::measure(&[soundings])?.cycles_per_reading / interval;
        transmitter(&cell, self.strategy).ok()
    }

    /// Moves a symbol's samples through fading whose shift rises evenly over the whole trial.
    fn fade(&self, journey: &mut Journey, number: usize, samples: &mut [Complex64]) -> Complex64 {
        let start = self.cell.users()[self.listener].doppler;
        let part = number as f64 / (self.periods * self.period) as f64;
        let doppler = start + (self.final_doppler - start) * part;
        let step = doppler * KNOTS_PER_CYCLE / self.analyser.waveform().fft_size as f64;
        let (first, from) = (journey.distance as u64, journey.distance.fract());
        journey.distance += step * samples.len() as f64;
        let knots = journey.fading.gains(first..journey.distance as u64 + 3);
        let gain = |time: usize| {
            let place = from + step * time as f64;
            let (left, right) = (knots[place as usize], knots[place as usize + 1]);
            left + (right - left) * place.fract()
        };
        for (time, sample) in samples.iter_mut().enumerate() {
            *sample *= gain(time);
        }
        let window = self.analyser.window(0);
        window.clone().map(gain).sum::<Complex64>() / window.len() as f64
    }

    /// Sends random labels in the symbol with this number. The mean power stays the same whatever
    /// the plan.
    fn listen(&self, journey: &mut Journey, number: usize, rng: &mut impl Rng) -> Heard {
        let size = self.analyser.waveform().fft_size;
        let labels: Vec<u32> = (0..size).map(|_| rng.gen_range(0..4)).collect();
        let slot = number / PILOT_EVERY % journey.transmitter.plan().slots();
        let symbol = journey.transmitter.symbol(slot, |bin| labels[bin]);
        let unit = (self.core.scale() * journey.transmitter.amplitude(1.0)).recip();
        let codes = journey.model.symbol(&symbol).into_iter();
        let mut samples: Vec<_> = codes
            .map(|code| Complex64::new(code.i.into(), code.q.into()) * unit)
            .collect();
        let channel = self.fade(journey, number, &mut samples);
        add_noise(
            &mut samples,
            journey.noise / self.analyser.noise_gain(),
            rng,
        );
        let bins = self.analyser.bins(0, &samples);

        let (mut readings, mut matched, mut energy) = (Vec::new(), Complex64::ZERO, 0.0);
        let users = journey.transmitter.plan().users.iter().enumerate();
        for (index, user) in users.filter(|(_, user)| user.is_served_in(slot)) {
            for &bin in &user.subcarriers {
                let (label, heard, amplitude) = (labels[bin], bins[bin], user.power.sqrt());
                matched += heard * Modulation::Qpsk.point(label, 0).conj() * amplitude;
                energy += user.power;
                if index == self.listener {
                    let gain = channel * amplitude;
                    readings.push(Reading { label, gain, heard });
                }
            }
        }
        let sounding = matched / energy;
        Heard { readings, sounding }
    }
}

impl Experiment for DopplerLoop {
    /// A block is a period. It is wrong if the listener's data misses the target in it.
    fn trial(&self, es_n0_db: f64, rng: &mut ChaCha8Rng) -> Tally {
        let mut journey = Journey {
            transmitter: self.first.clone(),
            model: Model::new(&self.core),
            fading: Jakes::new(KNOTS_PER_CYCLE.recip(), rng),
            distance: 0.0,
            noise: from_db(-es_n0_db),
        };
        let (demapper, mut tally) = (Demapper::new(Modulation::Qpsk), Tally::default());
        // Each plan that is on its way, after the number of the symbol that it starts with.
        let mut coming: VecDeque<(usize, Transmitter)> = VecDeque::new();
        for start in (0..self.periods).map(|period| period * self.period) {
            let (mut soundings, mut wanted, mut unwanted) = (Vec::new(), 0.0, 0.0);
            for number in start..start + self.period {
                if coming.front().is_some_and(|(due, _)| *due == number) {
                    (_, journey.transmitter) = coming.pop_front().expect("it has a front");
                }
                let heard = self.listen(&mut journey, number, rng);
                if number % PILOT_EVERY == 0 {
                    soundings.push(heard.sounding);
                    continue;
                }
                for reading in heard.readings {
                    wanted += reading.wanted().norm_sqr();
                    unwanted += (reading.heard - reading.wanted()).norm_sqr();
                    tally.bits += 2;
                    tally.bit_errors += reading.wrong_bits(&demapper);
                }
            }
            tally.blocks += 1;
            tally.block_errors += u64::from(wanted <= self.target * unwanted);
            let due = self.delay.map(|delay| start + self.period + delay);
            coming.extend(due.and_then(|due| Some((due, self.replan(soundings)?))));
        }
        tally
    }

    fn is_coded(&self) -> bool {
        true
    }
}

/// Every plan for one cell gets the same core.
fn transmitter(cell: &Cell, strategy: Strategy) -> Result<Transmitter, DopplerError> {
    let asked: usize = cell.users().iter().map(|user| user.subcarriers).sum();
    let (plan, band) = (cell.plan(strategy)?, cell.subcarriers());
    Ok(Transmitter::with_room(&plan, band, asked.min(band)))
}
