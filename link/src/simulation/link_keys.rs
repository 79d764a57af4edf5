//! Reads and checks the keys of a curve in a `link` scenario.

use lutwave_spec::settings::Entry;
use lutwave_spec::{Addressing, Modulation, Spec, SpecError, Waveform};

use super::burst::Bursts;
use super::channel_keys::{carrier_offset, delay, profile};
use super::experiment::Experiment;
use super::faults::Faults;
use super::keys::Keys;
use super::link::Link;
use super::plans::{Plans, of_format};
use super::source::{Neighbour, Source};
use crate::burst::Burst;
use crate::channel::Profile;
use crate::coding::{BlockCode, Rate};
use crate::decibels::from_db;
use crate::framing::{Framing, Pilots};
use crate::receiver::{
    Analyser, BlockReceiver, Demodulator, Equaliser, ReceiverOptions, Replica, Settings,
};

use crate::{Mapping, MappingError, MappingOptions};

pub(super) const CURVE_KEYS: &[&str] = &[
    "spec",
    "format",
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
    "sync",
];
const NEIGHBOUR_KEYS: &[&str] = &[
    "spec",
    "format",
    "positions",
    "power_db",
    "delay",
    "carrier_offset",
];

const MOST_NEIGHBOURS: usize = 16;
/// A frame is held whole, and a block of a narrow sub-band can make it very long.
const MOST_BLOCK_SAMPLES: usize = 1 << 22;

pub(super) fn read(keys: &Keys, plans: &mut Plans) -> Result<Box<dyn Experiment>, SpecError> {
    let link = link(keys, plans)?;
    Ok(match keys.optional("sync", Faults::read)? {
        Some(faults) => Box::new(bursts(keys, link, faults)?),
        None => Box::new(link),
    })
}

fn bursts(keys: &Keys, link: Link, faults: Faults) -> Result<Bursts, SpecError> {
    let (spec, every) = (link.source.plan.spec(), link.pilot_every);
    let pilots = move |framing: &Framing| {
        every.map_or_else(Pilots::default, |every| {
            Pilots::periodic(framing, every as u64)
        })
    };
    let framing = Framing::new(spec, &link.source.positions, mapping_options(keys)?);
    let framing = framing.map_err(|error| keys.error("positions", error))?;
    let settings = Settings {
        options: receiver_options(keys)?,
        taper: taper(keys, spec.waveform())?,
        ..Settings::default()
    };
    Ok(Bursts {
        burst: Burst::new(&framing, pilots).map_err(|error| keys.error("sync", error))?,
        block_bytes: link.mapping.code().map_or(0, BlockCode::bytes),

        link,
        faults,
        settings,
    })
}

fn link(keys: &Keys, plans: &mut Plans) -> Result<Link, SpecError> {
    let plan = plans.get(keys.require("spec")?)?;
    let plan = keys
        .optional("format", |entry| of_format(&plan, entry))?
        .unwrap_or(plan);
    let format = plan.spec().format();
    let centred = || vec![-(format.subband_pitch() as i32) / 2];
    let given = keys.optional("positions", |entry| positions(entry, plan.spec()))?;
    let in_spec = plan.spec().given_positions().map(<[i32]>::to_vec);
    let source = Source {
        plan: plan.clone(),
        positions: given.or(in_spec).unwrap_or_else(centred),
        profile: profile(keys)?,
    };
    let neighbours = keys.optional("neighbour", |entry| {
        entry.list_of(0..=MOST_NEIGHBOURS, |one| neighbour(one, &source, plans))
    })?;

    let analyser = Analyser::of(format).tapered(taper(keys, format.waveform())?);
    let demodulator = Demodulator::new(analyser.clone(), &source.positions);
    let mapping = mapping(keys, &source)?;
    Ok(Link {
        neighbours: neighbours.unwrap_or_default(),
        pilot_every: keys.optional("pilot_every", |entry| entry.integer(2..=1000))?,
        demodulator: demodulator.map_err(|overlap| keys.error("positions", overlap))?,
        receiver: BlockReceiver::new(&mapping, receiver_options(keys)?),
        source,
        mapping,
        analyser,
    })
}

fn taper(keys: &Keys, waveform: &Waveform) -> Result<usize, SpecError> {
    let longest = Analyser::longest_taper(waveform);
    let taper = keys.optional("taper", |entry| entry.integer(0..=longest))?;
    Ok(taper.unwrap_or(0))
}

fn positions(entry: Entry, spec: &Spec) -> Result<Vec<i32>, SpecError> {
    let (legal, pitch) = (spec.waveform().positions(), spec.format().subband_pitch());
    let position = |entry: Entry| entry.integer(legal.start..=legal.end - 1);
    let positions = entry.list_of(1..=spec.core().max_subbands, position)?;
    let follow = |pair: &[i32]| pair[1] - pair[0] == pitch as i32;
    if spec.core().addressing == Addressing::Contiguous && !positions.windows(2).all(follow) {
        let message = format!("must rise by {pitch} each: the spec's addressing is contiguous");
        return Err(entry.error(message));
    }
    Ok(positions)
}

fn neighbour(entry: Entry, user: &Source, plans: &mut Plans) -> Result<Neighbour, SpecError> {
    let table = entry.section(NEIGHBOUR_KEYS)?;
    let plan = table.optional("spec", |entry| plans.get(entry))?;
    let plan = plan.unwrap_or_else(|| user.plan.clone());
    let plan = table
        .optional("format", |entry| of_format(&plan, entry))?
        .unwrap_or(plan);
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
        delay: table.optional("delay", delay)?,
    })
}

fn mapping_options(keys: &Keys) -> Result<MappingOptions, SpecError> {
    let rate = keys.optional("code", |entry| entry.choice(Rate::NAMES))?;
    if rate.is_none() {
        keys.own.forbid(&["block_bytes"], "needs a `code`")?;
    }
    let bytes = keys.optional("block_bytes", |e| e.integer(MappingOptions::BLOCK_BYTES))?;
    Ok(MappingOptions {
        code: rate.map(|rate| (rate, bytes.unwrap_or(MappingOptions::DEFAULT_BLOCK_BYTES))),
        modulation: keys.optional("modulation", |entry| entry.choice(Modulation::NAMES))?,
        spread_over: keys.optional("spread_over", |entry| entry.integer(1..=1 << 16))?,
    })
}

fn mapping(keys: &Keys, source: &Source) -> Result<Mapping, SpecError> {
    let options = mapping_options(keys)?;
    let (waveform, width) = (source.waveform(), source.positions.len());
    let mapping = Mapping::new(waveform, width, options).map_err(|error| match error {
        MappingError::Modulation(_) => keys.error("modulation", error),
        MappingError::BlockSize(_) => keys.error("block_bytes", error),
        MappingError::NotPlainIq | MappingError::SpreadSize(_) => keys.error("spread_over", error),
    })?;
    let samples = mapping.block_subbands().div_ceil(width) * waveform.shortest_symbol();
    if samples > MOST_BLOCK_SAMPLES {
        let key = options.code.map_or("spread_over", |_| "block_bytes");
        let message =
            format!("a block would last {samples} samples, of {MOST_BLOCK_SAMPLES} at most");
        return Err(keys.error(key, message));
    }
    Ok(mapping)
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
