//! Reads and checks the keys that describe one curve's link.

use std::sync::Arc;

use lutwave_golden::settings::{Entry, Section};
use lutwave_golden::{Addressing, Modulation, Spec, SpecError};
use lutwave_hdl::Plan;
use num_complex::Complex64;

use super::SpecLoader;
use super::link::Link;
use super::source::{Neighbour, Source};
use crate::channel::{Path, Profile};
use crate::coding::Rate;
use crate::decibels::from_db;
use crate::receiver::{Analyser, BlockReceiver, Demodulator, Equaliser, ReceiverOptions, Replica};
use crate::{Format, FormatError, FormatOptions};

pub(super) const CURVE_KEYS: &[&str] = &[
    "spec",
    "positions",
    "code",
    "block_bytes",
    "modulation",
    "spread_over",
    "pilot_every",
    "taper",
    "equaliser",
    "replica",
    "passes",
    "paths",
    "carrier_offset",
    "doppler",
    "neighbour",
];
const PATH_KEYS: &[&str] = &["delay", "gain_db", "phase_deg"];
const NEIGHBOUR_KEYS: &[&str] = &["spec", "positions", "power_db", "delay", "carrier_offset"];

const MOST_PATHS: usize = 64;
const MOST_NEIGHBOURS: usize = 16;
const LONGEST_DELAY: usize = 1 << 15;
/// A frame is held whole, and a block of a narrow sub-band can make it very long.
const MOST_BLOCK_SAMPLES: usize = 1 << 22;

/// A curve's own keys, and behind them those at the top of the file.
pub(super) struct Keys<'a> {
    pub own: Section<'a>,
    pub shared: Section<'a>,
}

impl<'a> Keys<'a> {
    fn get(&self, key: &str) -> Option<Entry<'a>> {
        self.own.get(key).or_else(|| self.shared.get(key))
    }

    pub fn require(&self, key: &str) -> Result<Entry<'a>, SpecError> {
        let message = format!("`{key}` is missing from this [[curve]] and the top of the file");
        self.get(key).ok_or_else(|| self.own.error(message))
    }

    pub fn optional<T>(
        &self,
        key: &str,
        read: impl FnOnce(Entry<'a>) -> Result<T, SpecError>,
    ) -> Result<Option<T>, SpecError> {
        self.get(key).map(read).transpose()
    }

    fn error(&self, key: &str, message: impl ToString) -> SpecError {
        match self.get(key) {
            Some(entry) => entry.error(message.to_string()),
            None => self.own.error(message.to_string()),
        }
    }
}

/// Plans each spec once, however many curves and neighbours use it.
pub(super) struct Plans<'a> {
    load: SpecLoader<'a>,
    known: Vec<(String, Arc<Plan>)>,
}

impl<'a> Plans<'a> {
    pub fn new(load: SpecLoader<'a>) -> Self {
        let known = Vec::new();
        Self { load, known }
    }

    /// Text of several lines is a spec, and one line is the path of one.
    pub fn get(&mut self, entry: Entry) -> Result<Arc<Plan>, SpecError> {
        let text = entry.text()?;
        if let Some((_, plan)) = self.known.iter().find(|(known, _)| known == text) {
            return Ok(plan.clone());
        }
        let in_place = |error: SpecError| {
            let line = entry.line() + error.line().unwrap_or(0);
            SpecError::new(Some(line), error.message())
        };
        let spec = match text.contains('\n') {
            true => Spec::parse(text).map_err(in_place)?,
            false => (self.load)(text).map_err(|cause| entry.error(cause))?,
        };
        let plan = Arc::new(Plan::new(&spec).map_err(|cause| entry.error(cause))?);
        self.known.push((text.into(), plan.clone()));
        Ok(plan)
    }
}

pub(super) fn link(keys: &Keys, plans: &mut Plans) -> Result<Link, SpecError> {
    let plan = plans.get(keys.require("spec")?)?;
    let waveform = plan.spec().waveform();
    let centred = || vec![-(waveform.subband_pitch() as i32) / 2];
    let given = keys.optional("positions", |entry| positions(entry, plan.spec()))?;
    let source = Source {
        plan: plan.clone(),
        positions: given.unwrap_or_else(centred),
        profile: profile(keys)?,
    };
    let neighbours = keys.optional("neighbour", |entry| {
        entry.list_of(0..=MOST_NEIGHBOURS, |one| neighbour(one, &source, plans))
    })?;

    let longest_taper = Analyser::longest_taper(waveform);
    let taper = keys.optional("taper", |entry| entry.integer(0..=longest_taper))?;
    let analyser = Analyser::new(waveform).tapered(taper.unwrap_or(0));
    let demodulator = Demodulator::new(analyser.clone(), &source.positions);
    let format = format(keys, &source)?;
    Ok(Link {
        neighbours: neighbours.unwrap_or_default(),
        pilot_every: keys.optional("pilot_every", |entry| entry.integer(2..=1000))?,
        demodulator: demodulator.map_err(|overlap| keys.error("positions", overlap))?,
        receiver: BlockReceiver::new(&format, receiver_options(keys)?),
        source,
        format,
        analyser,
    })
}

fn positions(entry: Entry, spec: &Spec) -> Result<Vec<i32>, SpecError> {
    let (legal, pitch) = (spec.waveform().positions(), spec.waveform().subband_pitch());
    let position = |entry: Entry| entry.integer(legal.start..=legal.end - 1);
    let positions = entry.list_of(1..=spec.core().max_subbands, position)?;
    let follow = |pair: &[i32]| pair[1] - pair[0] == pitch as i32;
    if spec.core().addressing == Addressing::Contiguous && !positions.windows(2).all(follow) {
        let message = format!("must rise by {pitch} each: the spec's addressing is contiguous");
        return Err(entry.error(message));
    }
    Ok(positions)
}

pub(super) fn profile(keys: &Keys) -> Result<Profile, SpecError> {
    let paths = keys.optional("paths", |entry| entry.list_of(1..=MOST_PATHS, path))?;
    let offset = keys.optional("carrier_offset", carrier_offset)?;
    Ok(Profile {
        paths: paths.unwrap_or(Profile::default().paths),
        carrier_offset: offset.unwrap_or(0.0),
        doppler: keys.optional("doppler", |entry| entry.number(0.0..=1.0))?,
    })
}

fn carrier_offset(entry: Entry) -> Result<f64, SpecError> {
    entry.number(-10.0..=10.0)
}

fn path(entry: Entry) -> Result<Path, SpecError> {
    let table = entry.section(PATH_KEYS)?;
    let gain_db = table.optional("gain_db", |entry| entry.number(-100.0..=100.0))?;
    let phase_deg = table.optional("phase_deg", |entry| entry.number(-360.0..=360.0))?;
    let amplitude = from_db(gain_db.unwrap_or(0.0)).sqrt();
    Ok(Path {
        delay: table.require("delay")?.integer(0..=LONGEST_DELAY)?,
        gain: Complex64::from_polar(amplitude, phase_deg.unwrap_or(0.0).to_radians()),
    })
}

fn neighbour(entry: Entry, user: &Source, plans: &mut Plans) -> Result<Neighbour, SpecError> {
    let table = entry.section(NEIGHBOUR_KEYS)?;
    let plan = table.optional("spec", |entry| plans.get(entry))?;
    let plan = plan.unwrap_or_else(|| user.plan.clone());
    let power_db = table.optional("power_db", |entry| entry.number(-100.0..=100.0))?;
    let offset = table.optional("carrier_offset", carrier_offset)?;
    let source = Source {
        positions: positions(table.require("positions")?, plan.spec())?,
        profile: Profile {
            carrier_offset: offset.unwrap_or(0.0),
            ..user.profile.clone()
        },
        plan,
    };
    Ok(Neighbour {
        source,
        amplitude: from_db(power_db.unwrap_or(0.0)).sqrt(),
        delay: table.optional("delay", |entry| entry.integer(0..=LONGEST_DELAY))?,
    })
}

fn format(keys: &Keys, source: &Source) -> Result<Format, SpecError> {
    let rate = keys.optional("code", |entry| entry.choice(Rate::NAMES))?;
    if rate.is_none() {
        keys.own.forbid(&["block_bytes"], "needs a `code`")?;
    }
    let bytes = keys.optional("block_bytes", |e| e.integer(FormatOptions::BLOCK_BYTES))?;
    let options = FormatOptions {
        code: rate.map(|rate| (rate, bytes.unwrap_or(FormatOptions::DEFAULT_BLOCK_BYTES))),
        modulation: keys.optional("modulation", |entry| entry.choice(Modulation::NAMES))?,
        spread_over: keys.optional("spread_over", |entry| entry.integer(1..=1 << 16))?,
    };
    let (waveform, width) = (source.waveform(), source.positions.len());
    let format = Format::new(waveform, width, options).map_err(|error| match error {
        FormatError::Modulation(_) => keys.error("modulation", error),
        FormatError::BlockSize(_) => keys.error("block_bytes", error),
        FormatError::NotPlainIq | FormatError::SpreadSize(_) => keys.error("spread_over", error),
    })?;
    let samples = format.block_subbands().div_ceil(width) * waveform.shortest_symbol();
    if samples > MOST_BLOCK_SAMPLES {
        let key = rate.map_or("spread_over", |_| "block_bytes");
        let message =
            format!("a block would last {samples} samples, of {MOST_BLOCK_SAMPLES} at most");
        return Err(keys.error(key, message));
    }
    Ok(format)
}

fn receiver_options(keys: &Keys) -> Result<ReceiverOptions, SpecError> {
    let equaliser = keys.optional("equaliser", |entry| entry.choice(Equaliser::NAMES))?;
    let replica = keys.optional("replica", |entry| entry.choice(Replica::NAMES))?;
    Ok(ReceiverOptions {
        equaliser: equaliser.unwrap_or_default(),
        replica: replica.unwrap_or_default(),
        passes: keys.optional("passes", |e| e.integer(1..=ReceiverOptions::MOST_PASSES))?,
    })
}
