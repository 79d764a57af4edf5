//! What each curve of a scenario repeats.

use rand_chacha::ChaCha8Rng;

use super::measure::Tally;

pub(super) trait Experiment: Sync {
    /// One independent trial. Each counts the same number of blocks.
    fn trial(&self, es_n0_db: f64, rng: &mut ChaCha8Rng) -> Tally;

    /// Whether blocks say more about it than bits do.
    fn is_coded(&self) -> bool;
}
