//! Runs independent trials on all cores until there are enough errors.

use std::ops::AddAssign;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use serde::Serialize;

/// Enough to see how much trials differ, as they do under fading.
const FEWEST_TRIALS: u64 = 32;

/// The normal distribution's 97.5th percentile.
const Z: f64 = 1.959_964;

/// Which error rate a report is about, though its points have both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Unit {
    Bit,
    Block,
}

/// A point ends with this many block errors, or else with this many blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stop {
    pub block_errors: u64,
    pub max_blocks: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Tally {
    pub bits: u64,
    pub bit_errors: u64,
    pub blocks: u64,
    pub block_errors: u64,
}

impl Tally {
    /// One block of `bits`, of which `wrong` were received wrongly.
    pub fn block(bits: u64, wrong: u64) -> Self {
        Self {
            bits,
            bit_errors: wrong,
            blocks: 1,
            block_errors: u64::from(wrong > 0),
        }
    }

    fn counts(&self, unit: Unit) -> (f64, f64) {
        match unit {
            Unit::Bit => (self.bit_errors as f64, self.bits as f64),
            Unit::Block => (self.block_errors as f64, self.blocks as f64),
        }
    }
}

impl AddAssign for Tally {
    fn add_assign(&mut self, more: Self) {
        self.bits += more.bits;
        self.bit_errors += more.bit_errors;
        self.blocks += more.blocks;
        self.block_errors += more.block_errors;
    }
}

/// The errors at one noise level, with 95 % confidence intervals for their rates.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Point {
    pub es_n0_db: f64,
    #[serde(flatten)]
    pub tally: Tally,
    pub bit_interval: [f64; 2],
    pub block_interval: [f64; 2],
}

impl Point {
    pub fn rate(&self, unit: Unit) -> f64 {
        let (errors, count) = self.tally.counts(unit);
        errors / count
    }

    pub fn interval(&self, unit: Unit) -> [f64; 2] {
        match unit {
            Unit::Bit => self.bit_interval,
            Unit::Block => self.block_interval,
        }
    }
}

/// Repeats `trial`, which counts the same number of blocks each time and at least one. `progress`
/// is told a part from 0 to 1.
///
/// A trial's random numbers depend only on the seed, `es_n0_db` and its own number, and trials are
/// counted in order. So the result is the same on any number of threads.
pub fn measure(
    stop: Stop,
    seed: u64,
    es_n0_db: f64,
    progress: &dyn Fn(f64),
    trial: impl Fn(&mut ChaCha8Rng) -> Tally + Sync,
) -> Point {
    let mut key = [0; 32];
    key[..16].copy_from_slice(
        [seed, es_n0_db.to_bits()]
            .map(u64::to_le_bytes)
            .as_flattened(),
    );
    let run = |number: u64| {
        let mut rng = ChaCha8Rng::from_seed(key);
        rng.set_stream(number);
        trial(&mut rng)
    };

    let threads = rayon::current_num_threads() as u64;
    let mut sums = Sums::default();
    loop {
        // Trials past the end are wasted, so a round is small against what came before it.
        let round = (sums.trials / 8).clamp(2 * threads, 64 * threads);
        let numbers = sums.trials..sums.trials + round;
        let tallies: Vec<_> = numbers.into_par_iter().map(run).collect();
        for tally in tallies {
            sums.add(tally);
            if sums.done(stop) >= 1.0 {
                return Point {
                    es_n0_db,
                    tally: sums.total,
                    bit_interval: sums.interval(Unit::Bit),
                    block_interval: sums.interval(Unit::Block),
                };
            }
        }
        progress(sums.done(stop));
    }
}

#[derive(Default)]
struct Sums {
    trials: u64,
    total: Tally,
    /// The sum of each trial's errors squared, for each [`Unit`].
    squares: [f64; 2],
}

impl Sums {
    fn add(&mut self, tally: Tally) {
        self.trials += 1;
        self.total += tally;
        for unit in [Unit::Bit, Unit::Block] {
            self.squares[unit as usize] += tally.counts(unit).0.powi(2);
        }
    }

    fn done(&self, stop: Stop) -> f64 {
        let part = |have: u64, need: u64| have as f64 / need as f64;
        let errors = part(self.total.block_errors, stop.block_errors);
        let enough = errors.min(part(self.trials, FEWEST_TRIALS));
        enough.max(part(self.total.blocks, stop.max_blocks))
    }

    /// Wilson's interval. Errors come in bursts and fades, so the count is first cut to that of
    /// independent draws which would scatter as the trials did.
    fn interval(&self, unit: Unit) -> [f64; 2] {
        let (errors, count) = self.total.counts(unit);
        let rate = errors / count;
        let scatter = self.squares[unit as usize] - errors * errors / self.trials as f64;
        let draws = match errors * (1.0 - rate) {
            // With no scatter to go by, only blocks can be taken for independent.
            0.0 => self.total.blocks as f64,
            binomial => count / (scatter / binomial).max(1.0),
        };
        let pull = Z * Z / draws;
        let reach = (pull * rate * (1.0 - rate) + pull * pull / 4.0).sqrt();
        let end = |sign: f64| (rate + pull / 2.0 + sign * reach) / (1.0 + pull);
        [end(-1.0).clamp(0.0, rate), end(1.0).clamp(rate, 1.0)]
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;

    const STOP: Stop = Stop {
        block_errors: 400,
        max_blocks: 100_000,
    };

    /// Ten blocks that fail together, one time in twenty.
    fn bursty(rng: &mut ChaCha8Rng) -> Tally {
        let (mut tally, wrong) = (Tally::default(), u64::from(rng.gen_bool(0.05)));
        (0..10).for_each(|_| tally += Tally::block(8, 2 * wrong));
        tally
    }

    #[test]
    fn intervals_cover_the_truth_when_errors_come_in_bursts() {
        let points: Vec<_> = (0..200)
            .map(|seed| measure(STOP, seed, 0.0, &|_| (), bursty))
            .collect();
        for (unit, truth) in [(Unit::Block, 0.05), (Unit::Bit, 0.0125)] {
            let intervals = points.iter().map(|point| point.interval(unit));
            let covering = intervals.filter(|[low, high]| (low..high).contains(&&truth));
            assert!((180..=198).contains(&covering.count()));
        }
    }

    #[test]
    fn a_point_with_no_errors_ends_at_the_limit() {
        let point = measure(STOP, 1, 0.0, &|_| (), |_| Tally::block(8, 0));
        assert_eq!(point.tally.blocks, STOP.max_blocks);
        let [low, high] = point.block_interval;
        assert!(low == 0.0 && (high - 3.84e-5).abs() < 1e-7, "{high}");
    }
}
