//! The noise in a bin, measured in the bins that no sub-band uses.

use num_complex::Complex64;

/// Other users may be in many of the unused bins, so only the weakest fifth count.
#[derive(Clone)]
pub(super) struct NoiseFloor {
    unused: Vec<usize>,
    rank: usize,
    /// The mean of that rank's power, over the noise's, when every bin holds only noise.
    bias: f64,
    level: Option<f64>,
}

impl NoiseFloor {
    const FEWEST_BINS: usize = 4;
    /// Symbols that the level is averaged over.
    const MEMORY: usize = 32;

    pub fn new(unused: Vec<usize>) -> Self {
        let rank = unused.len() / 5;
        let spacings = (0..=rank).map(|below| ((unused.len() - below) as f64).recip());
        Self {
            bias: spacings.sum(),
            unused,
            rank,
            level: None,
        }
    }

    /// A floor that stays at this level.
    pub fn known(level: f64) -> Self {
        Self {
            level: Some(level),
            ..Self::new(Vec::new())
        }
    }

    /// There is none before the first symbol, or if too few bins are unused.
    pub fn level(&self) -> Option<f64> {
        self.level
    }

    pub fn measure(&mut self, symbol: usize, bins: &[Complex64]) {
        if self.unused.len() < Self::FEWEST_BINS {
            return;
        }
        let mut powers: Vec<_> = self.unused.iter().map(|&i| bins[i].norm_sqr()).collect();
        let seen = *powers.select_nth_unstable_by(self.rank, f64::total_cmp).1 / self.bias;
        let level = self.level.unwrap_or(seen);
        self.level = Some(level + (seen - level) / (symbol + 1).min(Self::MEMORY) as f64);
    }
}
