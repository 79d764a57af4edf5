//! All that `explore` finds out about a spec, and its form as JSON.

use anyhow::Result;
use lutwave_hdl::plan::{Comparison, Family, Resources, explore};
use lutwave_hdl::{Core, Plan};
use lutwave_spec::{Engine, Format, Spec};
use rayon::prelude::*;
use serde::Serialize;
use serde_json::{Value, json};

use crate::board::{Board, Choice};

/// A default scale that leaves a full load below this level is worth a word.
const QUIET_DBFS: f64 = -20.0;
/// At this level, under one sample in ten million of a sum of many tones saturates.
pub const SUGGESTED_DBFS: f64 = -12.0;

/// What a core takes of one family.
#[derive(Clone, Copy, Serialize)]
pub struct Size {
    /// They are not counted for a core that has too many blocks for every part, which takes long.
    pub luts: Option<usize>,
    #[serde(flatten)]
    pub blocks: Resources,
}

/// The core that an engine makes.
pub struct Built {
    pub latency: usize,
    /// On an ECP5 and on an iCE40.
    pub sizes: [Size; 2],
    scale: f64,
}

pub struct Survey {
    pub comparison: Comparison,
    /// One for each of the comparison's layouts that can be built.
    pub layout_sizes: Vec<Option<[Size; 2]>>,
    pub chosen_engine: Engine,
    /// Each engine's core, or why it has none.
    pub engines: Vec<(Engine, Result<Built, String>)>,
    /// The rms level at full load, if the default scale makes it too quiet.
    pub quiet_dbfs: Option<f64>,
    pub search: Option<(Board, Result<Choice, String>)>,
}

impl Survey {
    pub fn new(spec: &Spec, board: Option<Board>) -> Self {
        let comparison = explore(spec);
        let plans = comparison
            .layouts
            .par_iter()
            .map(|layout| layout.plan.as_ref());
        let engines = Engine::NAMES
            .par_iter()
            .map(|&(_, engine)| (engine, build(spec, engine)));
        let engines: Vec<_> = engines.collect();
        let own = engines.iter().find(|(engine, _)| *engine == spec.engine());
        let level_dbfs = own.and_then(|(_, core)| Some(level_dbfs(spec, core.as_ref().ok()?)));
        Self {
            layout_sizes: plans.map(|plan| plan.map(sizes)).collect(),
            comparison,
            chosen_engine: spec.engine(),
            engines,
            quiet_dbfs: level_dbfs
                .filter(|level| spec.core().level_dbfs.is_none() && *level < QUIET_DBFS),
            search: board.map(|board| (board, board.cheapest_core(spec))),
        }
    }

    pub fn json(&self) -> Result<Value> {
        let mut document = serde_json::to_value(&self.comparison)?;
        for (index, sizes) in self.layout_sizes.iter().enumerate() {
            document["layouts"][index]["ecp5"] = json!(sizes.map(|[ecp5, _]| ecp5));
            document["layouts"][index]["ice40"] = json!(sizes.map(|[_, ice40]| ice40));
        }
        let engine = |(engine, core): &(Engine, Result<Built, String>)| {
            let built = core.as_ref().ok();
            json!({
                "engine": engine.to_string(),
                "chosen": *engine == self.chosen_engine,
                "latency": built.map(|core| core.latency),
                "ecp5": built.map(|core| core.sizes[0]),
                "ice40": built.map(|core| core.sizes[1]),
                "refusal": core.as_ref().err(),
            })
        };
        document["engines"] = self.engines.iter().map(engine).collect();
        document["suggested_level_dbfs"] = json!(self.quiet_dbfs.map(|_| SUGGESTED_DBFS));
        if let Some((board, found)) = &self.search {
            let best = found.as_ref().ok();
            document["board"] = json!(board.name);
            document["best"] = json!(best.map(|choice| &choice.core));
            document["best_estimate"] = json!(best.map(|choice| choice.estimate));
            document["best_clock_hz"] = json!(best.and_then(|choice| choice.clock_hz));
            document["obstacle"] = json!(found.as_ref().err());
        }
        Ok(document)
    }
}

fn build(spec: &Spec, engine: Engine) -> Result<Built, String> {
    let variant = spec
        .with_engine(engine)
        .map_err(|error| error.message().to_owned())?;
    let plan = Plan::new(&variant).map_err(|error| error.to_string())?;
    Ok(Built {
        latency: Core::new(&plan).latency(),
        sizes: sizes(&plan),
        scale: plan.scale(),
    })
}

fn sizes(plan: &Plan) -> [Size; 2] {
    let may_fit = Board::KNOWN.iter().any(|board| board.has_blocks_for(plan));
    let estimates = may_fit.then(|| plan.estimates());
    [Family::Ecp5, Family::Ice40].map(|family| Size {
        luts: estimates.map(|both| both.on(family).luts),
        blocks: plan.resources(family),
    })
}

fn level_dbfs(spec: &Spec, core: &Built) -> f64 {
    let loudest = spec.formats().iter().map(Format::power).fold(0.0, f64::max);
    let rms = core.scale * (spec.core().max_subbands as f64 * loudest).sqrt();
    20.0 * (rms / f64::from(i16::MAX)).log10()
}
