//! The five rules that give users their bins.

use lutwave_spec::SpecError;
use lutwave_spec::settings::{Entry, Section};

use super::bins::{FreeBins, comb};
use super::error::DopplerError;
use super::slot::{Listener, Slot};
use super::user::read_doppler;
use crate::decibels::{from_db, to_db};

/// How the bins are shared. All but `Blocks` place the user with the highest Doppler first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Strategy {
    /// Adjacent bins for each user, in the order given.
    Blocks,
    /// Each user's bins as far apart as possible.
    Spread,
    /// The least spacing that keeps a user's own interference this far under its wanted power.
    JustEnough { self_interference_db: f64 },
    /// The users above the threshold are interlaced with the others.
    TwoGroups { doppler_threshold: f64 },
    /// As `Spread`, but a user waits for a later slot if it would make a target or the band overflow.
    TimeDivision,
}

/// Bins that the search for exact combs may look at before it settles for uneven ones.
const SEARCH_BUDGET: usize = 20_000_000;

impl Strategy {
    /// The strategy that `entry` names, with its setting from `root`. The settings of the others
    /// are checked but do no harm, so that one file can try them all.
    pub(crate) fn read(entry: Entry, root: &Section) -> Result<Self, SpecError> {
        let limit = root.optional("self_interference_db", |entry| entry.number(-200.0..=0.0))?;
        let threshold = root.optional("doppler_threshold", read_doppler)?;
        let just_enough = limit.map(|self_interference_db| Self::JustEnough {
            self_interference_db,
        });
        let two_groups = threshold.map(|doppler_threshold| Self::TwoGroups { doppler_threshold });
        let chosen = entry.choice(&[
            ("blocks", Ok(Self::Blocks)),
            ("spread", Ok(Self::Spread)),
            ("just-enough", just_enough.ok_or("self_interference_db")),
            ("two-groups", two_groups.ok_or("doppler_threshold")),
            ("time-division", Ok(Self::TimeDivision)),
        ])?;
        chosen.map_err(|key| entry.error(format!("needs `{key}` above the first [[user]]")))
    }

    /// Unless the strategy is `TimeDivision`, the users must fit in `band` bins.
    pub(super) fn place<'a>(
        self,
        band: usize,
        listeners: &'a [Listener<'a>],
    ) -> Result<Vec<Slot<'a>>, DopplerError> {
        let mut order: Vec<&Listener> = listeners.iter().collect();
        if self != Self::Blocks {
            order.sort_by(|a, b| b.user.doppler.total_cmp(&a.user.doppler));
        }
        let bins = match self {
            Self::Blocks => blocks(&order),
            Self::Spread => spread(FreeBins::new(0..band), &order),
            Self::JustEnough {
                self_interference_db,
            } => just_enough(band, &order, self_interference_db)?,
            Self::TwoGroups { doppler_threshold } => two_groups(band, &order, doppler_threshold),
            Self::TimeDivision => return Ok(take_turns(band, &order)),
        };
        Ok(vec![together(&order, bins)])
    }
}

fn together<'a>(order: &[&'a Listener<'a>], bins: Vec<Vec<usize>>) -> Slot<'a> {
    let mut slot = Slot::default();
    for (listener, bins) in order.iter().zip(bins) {
        slot.add(listener, bins);
    }
    slot
}

fn demand(listeners: &[&Listener]) -> usize {
    listeners
        .iter()
        .map(|listener| listener.user.subcarriers)
        .sum()
}

fn blocks(order: &[&Listener]) -> Vec<Vec<usize>> {
    let block = |index: usize| comb(demand(&order[..index]), order[index].user.subcarriers, 1);
    (0..order.len()).map(block).collect()
}

/// Users keep away from each other, unless that costs a later one some of its own spacing.
fn spread(free: FreeBins, order: &[&Listener]) -> Vec<Vec<usize>> {
    let lay_out = |pick: fn(&FreeBins, usize) -> Vec<usize>| -> Vec<Vec<usize>> {
        let mut free = free.clone();
        let place = |listener: &&Listener| free.take(pick(&free, listener.user.subcarriers));
        order.iter().map(place).collect()
    };
    let least_gap = |bins: &Vec<usize>| bins.windows(2).map(|pair| pair[1] - pair[0]).min();
    let (apart, close) = (lay_out(FreeBins::spread), lay_out(FreeBins::spread_closely));
    match close.iter().map(least_gap).gt(apart.iter().map(least_gap)) {
        true => close,
        false => apart,
    }
}

fn two_groups(band: usize, order: &[&Listener], threshold: f64) -> Vec<Vec<usize>> {
    let (fast, slow) =
        order.split_at(order.partition_point(|listener| listener.user.doppler > threshold));
    if fast.is_empty() || slow.is_empty() {
        let shared = FreeBins::new(0..band).spread(demand(order));
        return spread(FreeBins::new(shared), order);
    }
    // Where there are too few slow bins to go between the fast ones, spare bins do it.
    let span = demand(order).max(2 * demand(fast) - 1).min(band);
    let mut free = FreeBins::new(0..span);
    let mut share = |group: &[&Listener]| {
        let bins = free.take(free.spread(demand(group)));
        spread(FreeBins::new(bins), group)
    };
    [share(fast), share(slow)].concat()
}

fn just_enough(
    band: usize,
    order: &[&Listener],
    limit_db: f64,
) -> Result<Vec<Vec<usize>>, DopplerError> {
    let limit = from_db(limit_db);
    // A user that no comb serves gets one too wide to fit, and so its widest spread.
    let least_spacing = |listener: &&Listener| {
        let count = listener.user.subcarriers;
        let mut fitting = (1..band).take_while(|spacing| (count - 1) * spacing < band);
        let spacing =
            fitting.find(|&spacing| listener.leakage.within_comb(count, spacing) <= limit);
        (count, spacing.unwrap_or(band))
    };
    let combs: Vec<(usize, usize)> = order.iter().map(least_spacing).collect();
    let mut free = FreeBins::new(0..band);
    let mut budget = SEARCH_BUDGET;
    if let Some(bins) = pack_combs(&free, &combs, &mut budget) {
        return Ok(bins);
    }
    let place = |(listener, &(count, spacing)): (&&Listener, &(usize, usize))| {
        let bins = free
            .at_least_apart(count, spacing)
            .unwrap_or_else(|| free.spread(count));
        let own = listener.leakage.between(&bins, &bins);
        if own > limit * (1.0 + 1e-9) {
            return Err(DopplerError::Spacing {
                name: listener.user.name.clone(),
                limit_db,
                reached_db: to_db(own),
            });
        }
        Ok(free.take(bins))
    };
    order.iter().zip(&combs).map(place).collect()
}

/// Finds room for each (count, spacing) by backtracking. A user that may have adjacent bins can
/// have any, so it takes what is left where no run is long enough.
fn pack_combs(
    free: &FreeBins,
    combs: &[(usize, usize)],
    budget: &mut usize,
) -> Option<Vec<Vec<usize>>> {
    let Some((&(count, spacing), later)) = combs.split_first() else {
        return Some(Vec::new());
    };
    let starts = free.comb_starts(count, spacing);
    let exact = starts.into_iter().map(|start| comb(start, count, spacing));
    let leftovers = (spacing == 1)
        .then(|| free.at_least_apart(count, 1))
        .flatten();
    for bins in exact.chain(leftovers) {
        *budget = budget.checked_sub(free.len())?;
        let mut rest = free.clone();
        let bins = rest.take(bins);
        if let Some(mut packed) = pack_combs(&rest, later, budget) {
            packed.insert(0, bins);
            return Some(packed);
        }
    }
    None
}

/// Each user joins the first slot that has room for it and still meets its targets.
fn take_turns<'a>(band: usize, order: &[&'a Listener<'a>]) -> Vec<Slot<'a>> {
    let mut slots: Vec<(Slot, FreeBins)> = Vec::new();
    for &listener in order {
        let count = listener.user.subcarriers;
        let join = |(mut slot, mut free): (Slot<'a>, FreeBins)| {
            slot.add(listener, free.take(free.spread(count)));
            (slot, free)
        };
        let roomy = slots
            .iter()
            .enumerate()
            .filter(|(_, (_, free))| free.len() >= count);
        let mut trials = roomy.map(|(index, slot)| (index, join(slot.clone())));
        match trials.find(|(_, (slot, _))| slot.meets_targets()) {
            Some((index, joined)) => slots[index] = joined,
            None => slots.push(join((Slot::default(), FreeBins::new(0..band)))),
        }
    }
    slots.into_iter().map(|(slot, _)| slot).collect()
}
