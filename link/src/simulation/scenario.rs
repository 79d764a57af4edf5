//! A scenario of error rates: some curves, each a link at several noise levels.

use lutwave_spec::settings::{Document, Entry};
use lutwave_spec::{Modulation, SpecError};

use super::experiment::Experiment;
use super::keys::Keys;
use super::kind::Kind;
use super::measure::{Stop, Unit, measure};
use super::plans::{Plans, SpecLoader};
use super::report::{Curve, Report};

const TOP_KEYS: &[&str] = &["kind", "title", "seed", "unit", "target", "theory", "curve"];
const SWEEP_KEYS: &[&str] = &["es_n0_db", "block_errors", "max_blocks"];
const UNITS: &[(&str, Unit)] = &[("bit", Unit::Bit), ("block", Unit::Block)];
const MOST_CURVES: usize = 32;
const MOST_POINTS: usize = 200;

struct Sweep {
    name: String,
    experiment: Box<dyn Experiment>,
    es_n0_db: Vec<f64>,
    stop: Stop,
}

/// A checked scenario.
pub struct Scenario {
    title: String,
    seed: u64,
    unit: Unit,
    target: Option<f64>,
    theory: Option<Modulation>,
    sweeps: Vec<Sweep>,
}

impl Scenario {
    pub fn parse(text: &str, load: SpecLoader) -> Result<Self, SpecError> {
        let document = Document::parse(text)?;
        let kind = Kind::of(&document, &[TOP_KEYS, SWEEP_KEYS].concat())?;
        let curve_keys = [SWEEP_KEYS, kind.curve_keys()].concat();
        let root = document.root(&[TOP_KEYS, kind.top_keys(), &curve_keys].concat())?;
        let missing = || root.error("a scenario needs at least one [[curve]]");
        let curves = root.get("curve").ok_or_else(missing)?;

        let (mut plans, mut sweeps) = (Plans::new(load), Vec::<Sweep>::new());
        for entry in curves.list(1..=MOST_CURVES)? {
            let own = entry.section(&[&["name"], &curve_keys[..]].concat())?;
            let (name, keys) = (own.require("name")?, Keys { own, shared: root });
            if sweeps.iter().any(|sweep| Ok(&*sweep.name) == name.text()) {
                return Err(name.error("is the name of an earlier curve"));
            }
            sweeps.push(Sweep {
                name: label(name)?,
                es_n0_db: levels(keys.require("es_n0_db")?)?,
                stop: stop(&keys)?,
                experiment: kind.read(&keys, &mut plans)?,
            });
        }

        let is_coded = sweeps.iter().any(|s| s.experiment.is_coded());
        let unit = root.optional("unit", |entry| entry.choice(UNITS))?;
        let unit = unit.unwrap_or(if is_coded { Unit::Block } else { Unit::Bit });
        if unit == Unit::Block {
            root.forbid(
                &["theory"],
                "gives bit errors, so it needs `unit = \"bit\"`",
            )?;
        }
        let seed = root.optional("seed", |entry| entry.integer(0..=i64::MAX as u64))?;
        Ok(Self {
            title: root.optional("title", label)?.unwrap_or_default(),
            seed: seed.unwrap_or(1),
            unit,
            theory: root.optional("theory", |entry| entry.choice(Modulation::NAMES))?,
            target: root.optional("target", |entry| entry.number(1e-12..=1.0))?,
            sweeps,
        })
    }

    /// The modulation whose [theoretical error rate](crate::theory) belongs on the plot.
    pub fn theory(&self) -> Option<Modulation> {
        self.theory
    }

    pub fn set_seed(&mut self, seed: u64) {
        self.seed = seed;
    }

    /// Ends every point at this many blocks, if it has not ended before.
    pub fn limit_blocks(&mut self, blocks: u64) {
        for sweep in &mut self.sweeps {
            sweep.stop.max_blocks = sweep.stop.max_blocks.min(blocks.max(1));
        }
    }

    /// `progress` is told a part from 0 to 1, in which every point of every curve counts the same.
    pub fn run(&self, progress: &dyn Fn(f64)) -> Report {
        let total: usize = self.sweeps.iter().map(|sweep| sweep.es_n0_db.len()).sum();
        let (mut curves, mut finished) = (Vec::new(), 0.0);
        for sweep in &self.sweeps {
            let mut points = Vec::new();
            for &es_n0_db in &sweep.es_n0_db {
                let tell = |part: f64| progress((finished + part) / total as f64);
                let frame = |rng: &mut _| sweep.experiment.trial(es_n0_db, rng);
                points.push(measure(sweep.stop, self.seed, es_n0_db, &tell, frame));
                finished += 1.0;
            }
            let name = sweep.name.clone();
            curves.push(Curve::new(name, points, self.unit, self.target));
        }
        Report {
            title: self.title.clone(),
            seed: self.seed,
            unit: self.unit,
            target: self.target,
            curves,
        }
    }
}

fn label(entry: Entry) -> Result<String, SpecError> {
    let text = entry.text()?;
    match (1..=100).contains(&text.chars().count()) && !text.contains(char::is_control) {
        true => Ok(text.into()),
        false => Err(entry.error("must be one line of 1 to 100 characters")),
    }
}

fn levels(entry: Entry) -> Result<Vec<f64>, SpecError> {
    let mut levels = entry.list_of(1..=MOST_POINTS, |level| level.number(-50.0..=150.0))?;
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    Ok(levels)
}

fn stop(keys: &Keys) -> Result<Stop, SpecError> {
    let count = |key| keys.optional(key, |entry| entry.integer(1..=1_000_000_000_000));
    Ok(Stop {
        block_errors: count("block_errors")?.unwrap_or(200),
        max_blocks: count("max_blocks")?.unwrap_or(100_000),
    })
}
