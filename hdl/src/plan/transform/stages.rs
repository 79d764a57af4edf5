//! The widths and gains from the bins to the last butterfly.
//!
//! No value can overflow: after a pair it is the sum of a known number of bins, and each twiddle
//! factor's magnitude is chosen so that the largest such sum still fits. Those magnitudes also
//! set the output's scale, so that takes no multiplier of its own.

use lutwave_spec::Spec;

use super::architecture::all_pairs;
use super::bins::BinPlan;
use super::product::{FILL, PRODUCT_NOISE, Product, range};
use crate::bits::index_bits;

/// The mean squared error of rounding two bits off a complex sum.
const ROUNDING_NOISE: f64 = 0.1875;

/// One pair of butterflies, and the twiddle factor after it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PairPlan {
    /// Bits of what enters. Each butterfly adds one.
    pub bits: u32,
    /// Whether the two added bits are rounded off again.
    pub rounds: bool,
    /// The product with the twiddle factors, and their magnitude. The last pair has none.
    pub twiddle: Option<(Product, f64)>,
}

impl PairPlan {
    /// Low bits of the pair's sums that the multiplier does not take.
    pub fn drop(&self) -> u32 {
        2 * u32::from(self.rounds)
    }

    pub fn operand_bits(&self) -> u32 {
        self.bits + 2 - self.drop()
    }
}

#[derive(Clone, Debug)]
pub(super) struct Stages {
    /// Zeros that a bin gets below it as it enters.
    pub entry_shift: u32,
    pub pairs: Vec<PairPlan>,
    /// Bits of the last sums that lie below an output code. It may be negative.
    pub fraction_bits: i32,
    /// The mean squared error of those sums, in output codes.
    pub noise: f64,
}

/// What the stages are planned for.
#[derive(Clone, Copy)]
pub(super) struct Chain<'a> {
    pub spec: &'a Spec,
    pub bins: &'a BinPlan,
    pub scale: f64,
    pub operand_bits: u32,
    pub twiddle_bits: u32,
}

impl Chain<'_> {
    /// Each pair is built apart, and has its own width and gain.
    pub fn in_one_pass(&self) -> Stages {
        let (count, full) = (all_pairs(self.spec), self.operand_bits);
        let pair = |index: usize| {
            // Each later pair quarters the noise, so early pairs can be narrow and need not round.
            let bits = match count - index {
                1 => full + 2,
                2 => full,
                _ if index == 0 && self.bins.bits > full - 2 => full,
                _ => full - 2,
            };
            PairPlan {
                bits,
                rounds: bits == full,
                twiddle: None,
            }
        };
        let pairs: Vec<_> = (0..count).map(pair).collect();
        let entry_shift = pairs[0].bits - self.bins.bits;
        let mut before = 1.0;
        let mut gains: Vec<f64> = (self.most_gains(&pairs, entry_shift).into_iter())
            .map(|most| most / std::mem::replace(&mut before, most))
            .collect();
        let (fraction_bits, excess) = self.fraction(&pairs, entry_shift, before);
        gains[count - 2] /= excess;
        self.with_gains(pairs, entry_shift, &gains, fraction_bits)
    }

    /// The same pairs serve in each pass, so all have one width and one gain.
    pub fn in_passes(&self) -> Stages {
        let count = all_pairs(self.spec);
        let pair = |index| PairPlan {
            bits: self.operand_bits,
            rounds: index + 1 < count,
            twiddle: None,
        };
        let pairs: Vec<_> = (0..count).map(pair).collect();
        let entering = |entry_shift| {
            let most_gains = self.most_gains(&pairs, entry_shift);
            let each = (1..)
                .zip(most_gains)
                .map(|(products, most)| most.powf(1.0 / f64::from(products)));
            let (gain, products) = (each.fold(f64::INFINITY, f64::min), count as f64 - 1.0);
            let (fraction_bits, excess) = self.fraction(&pairs, entry_shift, gain.powf(products));
            let gains = vec![gain / excess.powf(products.recip()); count - 1];
            self.with_gains(pairs.clone(), entry_shift, &gains, fraction_bits)
        };
        (0..=self.operand_bits - self.bins.bits)
            .map(entering)
            .min_by(|a, b| a.noise.total_cmp(&b.noise))
            .expect("a bin fits the data")
    }

    /// Bins that each value is a sum of after this pair.
    fn summed(&self, pair: usize) -> usize {
        4 << (2 * pair) >> (index_bits(self.spec.waveform().fft_size) % 2)
    }

    /// For each twiddle factor, the most that its gain and all those before may multiply to.
    fn most_gains(&self, pairs: &[PairPlan], entry_shift: u32) -> Vec<f64> {
        let mut reaches = self.bins.reaches.repeat(self.spec.core().max_subbands);
        reaches.sort_by(|a, b| b.total_cmp(a));
        let (mut shifted, mut fill) = (f64::from(entry_shift).exp2(), 1.0);
        let most = |(index, two): (usize, &[PairPlan])| {
            shifted /= f64::from(two[0].drop()).exp2();
            fill *= FILL;
            let sum: f64 = reaches.iter().take(self.summed(index)).sum();
            fill * range(two[1].bits) / (sum.max(range(self.bins.bits) / 2.0) * shifted)
        };
        pairs.windows(2).enumerate().map(most).collect()
    }

    /// The most fraction bits that this whole gain leaves, and how many times too large it is for them.
    fn fraction(&self, pairs: &[PairPlan], entry_shift: u32, gain: f64) -> (i32, f64) {
        let dropped: u32 = pairs.iter().map(PairPlan::drop).sum();
        let shift = f64::from(entry_shift) - f64::from(dropped);
        let bits = (self.bins.unit * gain / self.scale).log2() + shift;
        (bits.floor() as i32, (bits - bits.floor()).exp2())
    }

    fn with_gains(
        &self,
        mut pairs: Vec<PairPlan>,
        entry_shift: u32,
        gains: &[f64],
        fraction_bits: i32,
    ) -> Stages {
        let load = self.bins.reaches.len() * self.spec.core().max_subbands;
        let mut noise = self.bins.noise * f64::from(2 * entry_shift).exp2() * load as f64
            / self.spec.waveform().fft_size as f64;
        for index in 0..pairs.len() {
            noise *= self.summed(index.min(1)).min(4) as f64;
            if pairs[index].rounds {
                noise = noise / 16.0 + ROUNDING_NOISE;
            }
            if let Some(&gain) = gains.get(index) {
                noise = noise * gain * gain + PRODUCT_NOISE;
                pairs[index].twiddle = Some(Product::with_gain(
                    gain,
                    self.twiddle_bits,
                    pairs[index + 1].bits,
                ));
            }
        }
        Stages {
            entry_shift,
            pairs,
            fraction_bits,
            noise: noise / f64::from(2 * fraction_bits).exp2(),
        }
    }
}
