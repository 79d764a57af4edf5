//! Between noisy points and the likelihoods of their bits.

use lutwave_spec::Modulation;
use num_complex::Complex64;

/// Far past certainty, and far from overflow in the decoder's sums.
const LARGEST_LLR: f64 = 1e7;

/// A value, and the mean squared distance of the truth from it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub value: Complex64,
    pub variance: f64,
}

/// Every constellation here is one or two *rails* at right angles. Bit i of a label belongs to
/// rail i modulo their number. A log-likelihood ratio (LLR) is positive for a 0.
#[derive(Clone, Debug)]
pub struct Demapper {
    modulation: Modulation,
    rails: usize,
    /// Bits on a rail.
    depth: usize,
    /// The amplitude for each value of a rail's bits.
    levels: Vec<f64>,
}

impl Demapper {
    /// `iq` stands for QPSK, as it does in a payload.
    pub fn new(modulation: Modulation) -> Self {
        let modulation = modulation.for_payload();
        let rails = modulation.bits().min(2) as usize;
        let depth = modulation.bits() as usize / rails;
        let level = |word: u32| {
            let label = (0..depth).fold(0, |label, i| label | (word >> i & 1) << (i * rails));
            let point = modulation.point(label, 0);
            point.re * if rails == 1 { 2_f64.sqrt() } else { 1.0 }
        };
        Self {
            modulation,
            rails,
            depth,
            levels: (0..1 << depth).map(level).collect(),
        }
    }

    /// The label nearest to a value on a sub-band's subcarrier number `index`.
    pub fn label(&self, value: Complex64, index: usize) -> u32 {
        let (mut llrs, variance) = (Vec::new(), 1.0);
        self.append_llrs(Estimate { value, variance }, index, &mut llrs);
        let bits = llrs.iter().map(|&llr| u32::from(llr < 0.0));
        bits.rfold(0, |high, bit| high << 1 | bit)
    }

    /// Appends the max-log LLR of each bit of the point, b(0) first.
    pub fn append_llrs(&self, estimate: Estimate, index: usize, llrs: &mut Vec<f32>) {
        let value = estimate.value * self.direction(index).conj();
        let precision = estimate.variance.recip();
        for bit in 0..self.depth {
            for along in &[value.re, value.im][..self.rails] {
                let mut nearest = [f64::INFINITY; 2];
                for (word, level) in self.levels.iter().enumerate() {
                    // The squared distance, less the term that all levels share.
                    let distance = level * (level - 2.0 * along);
                    let best = &mut nearest[word >> bit & 1];
                    *best = if distance < *best { distance } else { *best };
                }
                let llr = (nearest[1] - nearest[0]) * precision;
                llrs.push(llr.clamp(-LARGEST_LLR, LARGEST_LLR) as f32);
            }
        }
    }

    /// The mean and variance of a point whose bits have these LLRs.
    pub fn expected(&self, llrs: &[f32], index: usize) -> Estimate {
        let (mut means, mut variance) = ([0.0; 2], 0.0);
        for (rail, mean) in means.iter_mut().enumerate().take(self.rails) {
            let mut chances = [1.0; 16];
            for (bit, llr) in llrs[rail..].iter().step_by(self.rails).enumerate() {
                let one = 1.0 / (1.0 + f64::from(llr.exp()));
                for word in 0..1 << bit {
                    chances[word | 1 << bit] = chances[word] * one;
                    chances[word] *= 1.0 - one;
                }
            }
            let weighted = || self.levels.iter().zip(chances);
            *mean = weighted().map(|(level, chance)| level * chance).sum();
            let spread = weighted().map(|(level, chance)| (level - *mean).powi(2) * chance);
            variance += spread.sum::<f64>();
        }
        let value = Complex64::new(means[0], means[1]) * self.direction(index);
        Estimate { value, variance }
    }

    /// Where the first rail points.
    fn direction(&self, index: usize) -> Complex64 {
        match self.rails {
            1 => self.modulation.point(0, index),
            _ => Complex64::ONE,
        }
    }
}
