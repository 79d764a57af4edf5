//! The cheapest `[core]` table with which a board makes a spec's waveform at its sample rate.

use lutwave_hdl::Plan;
use lutwave_hdl::plan::{Estimate, Estimates};
use lutwave_spec::{Spec, Table};
use rayon::prelude::*;

use super::catalogue::Board;
use super::changes::{Changes, count, describe, edited};

use crate::flow::{Device, Family};

/// The share of the LUTs that a core may take. The rest is for routing, and for a low estimate.
const FULLEST: f64 = 0.85;
/// A slower clock is preferred while it costs no more than this many times as much.
const SAME_COST: f64 = 1.03;

/// A `[core]` table, and what it takes of a board.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Choice {
    /// The whole table, with the spec's own keys.
    pub core: toml::Table,
    pub estimate: Estimate,
    /// The clock that it needs, if the spec has a sample rate.
    pub clock_hz: Option<f64>,
    method: Changes,
    pace: Pace,
}

/// A legal `[core]` table, and its plan.
struct Trial {
    core: toml::Table,
    plan: Plan,
    method: Changes,
    pace: Pace,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Pace {
    clocks: usize,
    lanes: usize,
}

/// The clocks that routed cores reach, each with the most LUTs for which that holds.
fn reach(family: Family) -> &'static [(f64, usize)] {
    match family {
        Family::Ecp5 => &[(125e6, 5000), (100e6, usize::MAX)],
        Family::Ice40 => &[(48e6, usize::MAX)],
    }
}

impl Board {
    /// Tries each engine, table and pace, by their estimates. The cheapest takes the least of the
    /// chip's LUTs, block RAMs and DSP blocks together. With no sample rate, the pace is kept.
    ///
    /// # Errors
    /// What stands in the way, if nothing fits.
    pub fn cheapest_core(&self, spec: &Spec) -> Result<Choice, String> {
        let (device, paces) = (&self.device, paces(spec, self.device.family));
        let with_paces = |method: Changes| paces.iter().map(move |&pace| (method.clone(), pace));
        let trials: Vec<_> = methods(spec).into_iter().flat_map(with_paces).collect();
        let planned = trials
            .into_par_iter()
            .map(|(method, pace)| Trial::new(spec, method, pace));
        let planned: Vec<_> = planned.collect();
        // Counting LUTs takes the longest, so it is spared where the blocks rule a core out.
        let crowding = |trial: &Trial| block_share(&trial.plan, device).max(1.0);
        let least = planned
            .iter()
            .flatten()
            .map(crowding)
            .fold(f64::INFINITY, f64::min);
        let hopeful = planned
            .par_iter()
            .flatten()
            .filter(|trial| crowding(trial) <= least);
        let tried: Vec<_> = hopeful.map(|trial| trial.on(device)).collect();
        let rank = |choice: &&Choice| match choice.obstacles(device).is_empty() {
            true => (false, choice.cost(device)),
            false => (true, choice.shares(device).into_iter().fold(0.0, f64::max)),
        };
        let ranked = tried.iter().map(|choice| (rank(&choice), choice));
        match ranked.min_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))) {
            Some(((false, _), best)) => Ok(best.relaxed(spec, device)),
            Some((_, nearest)) => Err(format!(
                "the nearest is {}, which needs {}",
                describe(&[nearest.method.clone(), nearest.pace.changes()].concat()),
                nearest.obstacles(device).join(", and "),
            )),
            None => Err(planned
                .into_iter()
                .find_map(Result::err)
                .unwrap_or_default()),
        }
    }

    /// Whether the chip has the block RAMs and the DSP blocks for a core.
    pub(crate) fn has_blocks_for(&self, plan: &Plan) -> bool {
        block_share(plan, &self.device) <= 1.0
    }

    /// Whether a core with these estimates has room on the chip.
    pub(crate) fn holds(&self, estimates: &Estimates) -> bool {
        let (device, estimate) = (&self.device, estimates.on(self.device.family));
        estimate.luts <= device.luts
            && estimate.block_rams <= device.block_rams
            && estimate.dsps <= device.multipliers
    }
}

fn block_share(plan: &Plan, device: &Device) -> f64 {
    let needs = plan.resources(device.family);
    let block_rams = needs.block_rams as f64 / device.block_rams as f64;
    block_rams.max(needs.dsps as f64 / device.multipliers as f64)
}

/// Each makes the same waveform. The first is always legal.
fn methods(spec: &Spec) -> Vec<Changes> {
    let engine = |name: &str| vec![("engine", name.into())];
    let table = |name: &str| [engine("tables"), vec![("table", name.into())]].concat();
    let others = [table("compact"), table("kernel"), engine("transform")];
    match spec.core().table {
        // Its groups decide what is muted and clipped together.
        Table::Direct { .. } => [&[engine("tables")][..], &others].concat(),
        Table::Compact => [&others[..], &[table("direct")]].concat(),
    }
}

/// The spec's own pace, and the one that shares the most logic at each clock within reach.
fn paces(spec: &Spec, family: Family) -> Vec<Pace> {
    let own = Pace {
        clocks: spec.core().clocks_per_sample,
        lanes: spec.samples_per_clock(),
    };
    let Some(rate) = spec.waveform().sample_rate_hz else {
        return vec![own];
    };
    let at = |&(hz, _): &(f64, usize)| Pace {
        clocks: ((hz / rate) as usize).clamp(1, 4096),
        lanes: ((rate / hz).ceil().min(16.0) as usize).next_power_of_two(),
    };
    let mut paces: Vec<_> = reach(family).iter().map(at).collect();
    paces.extend((own.clock_hz(rate) <= reach(family)[0].0).then_some(own));
    paces.sort();
    paces.dedup();
    paces
}

impl Pace {
    fn clock_hz(self, sample_rate_hz: f64) -> f64 {
        sample_rate_hz * self.clocks as f64 / self.lanes as f64
    }

    fn changes(self) -> Changes {
        vec![
            ("clocks_per_sample", count(self.clocks)),
            ("samples_per_clock", count(self.lanes)),
        ]
    }
}

impl Trial {
    fn new(spec: &Spec, method: Changes, pace: Pace) -> Result<Self, String> {
        let changes = [method.clone(), pace.changes()].concat();
        let refusal =
            |cause: &str| format!("the rate needs {}, but {cause}", describe(&pace.changes()));
        let (mut core, changed) =
            edited(spec, &changes).map_err(|error| refusal(&error.to_string()))?;
        let plan = Plan::new(&changed).map_err(|error| refusal(&error.to_string()))?;
        if pace.lanes == 1 && spec.samples_per_clock() == 1 {
            core.remove("samples_per_clock");
        }
        Ok(Self {
            core,
            plan,
            method,
            pace,
        })
    }

    fn on(&self, device: &Device) -> Choice {
        let rate = self.plan.spec().waveform().sample_rate_hz;
        Choice {
            core: self.core.clone(),
            estimate: self.plan.estimates().on(device.family),
            clock_hz: rate.map(|rate| self.pace.clock_hz(rate)),
            method: self.method.clone(),
            pace: self.pace,
        }
    }
}

impl Choice {
    fn shares(&self, device: &Device) -> [f64; 3] {
        self.needs(device)
            .map(|(used, available, _)| used as f64 / available as f64)
    }

    fn cost(&self, device: &Device) -> f64 {
        self.shares(device).iter().sum()
    }

    fn needs(&self, device: &Device) -> [(usize, usize, &'static str); 3] {
        [
            (
                self.estimate.luts,
                (FULLEST * device.luts as f64) as usize,
                "LUTs",
            ),
            (self.estimate.block_rams, device.block_rams, "block RAMs"),
            (self.estimate.dsps, device.multipliers, "DSP blocks"),
        ]
    }

    fn obstacles(&self, device: &Device) -> Vec<String> {
        let needs = self.needs(device).into_iter();
        let lacking = needs.filter(|(used, available, _)| used > available);
        let lacking = lacking.map(|(used, available, what)| {
            format!("about {used} {what} where there is room for {available}")
        });
        let mut clocks = reach(device.family).iter();
        let reached = clocks
            .find(|(_, luts)| self.estimate.luts <= *luts)
            .map_or(0.0, |(hz, _)| *hz);
        let too_fast = self.clock_hz.filter(|hz| *hz > reached).map(|hz| {
            format!(
                "a {:.2} MHz clock where a core of its size reaches about {} MHz",
                hz / 1e6,
                reached / 1e6
            )
        });
        lacking.chain(too_fast).collect()
    }

    /// The same method with as few clocks a sample as cost no more.
    fn relaxed(&self, spec: &Spec, device: &Device) -> Self {
        let halvings = if self.clock_hz.is_some() {
            self.pace.clocks.ilog2()
        } else {
            0
        };
        let slower = (1..=halvings).map_while(|times| {
            let pace = Pace {
                clocks: self.pace.clocks >> times,
                ..self.pace
            };
            let choice = Trial::new(spec, self.method.clone(), pace).ok()?.on(device);
            let is_as_good = choice.cost(device) <= SAME_COST * self.cost(device)
                && choice.obstacles(device).is_empty();
            is_as_good.then_some(choice)
        });
        slower.last().unwrap_or_else(|| self.clone())
    }
}
