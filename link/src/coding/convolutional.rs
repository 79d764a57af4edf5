//! The K = 7 convolutional code with generators 133 and 171 (octal), and its max-log decoder.
//!
//! A log-likelihood ratio (LLR) is positive for a 0.

use std::array::from_fn;

/// The zeros that bring the encoder back to its first state.
pub const TAIL: usize = 6;

const STATES: usize = 1 << TAIL;
const BUTTERFLIES: usize = STATES / 2;

/// The generators with the newest input in bit 0, so mirrored.
const TAPS: [usize; 2] = [0o155, 0o117];

const IMPOSSIBLE: f32 = -1e30;

/// Two outputs for each bit and for each zero of the tail.
pub fn encode(bits: &[bool]) -> Vec<bool> {
    let mut register = 0;
    let inputs = bits.iter().chain(&[false; TAIL]);
    let step = |&bit| {
        register = (register << 1 | usize::from(bit)) % (2 * STATES);
        TAPS.map(|taps| parity(register & taps))
    };
    inputs.flat_map(step).collect()
}

const fn parity(bits: usize) -> bool {
    bits.count_ones() % 2 == 1
}

/// States j and j + 32 both lead to 2j and 2j + 1. These are the signs of the two outputs from j
/// to 2j. They are the same from j + 32 to 2j + 1, and opposite on the two crossing branches.
const SIGNS: [[f32; BUTTERFLIES]; 2] = {
    let mut signs = [[1.0; BUTTERFLIES]; 2];
    let mut index = 0;
    while index < 2 * BUTTERFLIES {
        let (output, butterfly) = (index % 2, index / 2);
        if parity((2 * butterfly) & TAPS[output]) {
            signs[output][butterfly] = -1.0;
        }
        index += 1;
    }
    signs
};

/// Twice the log-likelihood of the best path to or from each state.
type Metrics = [f32; STATES];

/// The forward half of the BCJR algorithm, which is all that the most likely bits need. The
/// backward half runs only if soft output is asked for.
pub struct Trellis {
    llrs: Vec<[f32; 2]>,
    /// The metrics before each step.
    forward: Vec<Metrics>,
}

impl Trellis {
    /// Takes the LLRs of each step's two outputs: 0 for one that was punctured.
    pub fn new(llrs: Vec<[f32; 2]>) -> Self {
        let mut forward = Vec::with_capacity(llrs.len());
        let mut metrics = at_rest();
        for &pair in &llrs {
            forward.push(metrics);
            metrics = step_forward(&metrics, pair);
        }
        Self { llrs, forward }
    }

    /// The most likely input, without its tail.
    pub fn bits(&self) -> Vec<bool> {
        let mut bits = vec![false; self.llrs.len()];
        let mut state = 0;
        for (step, metrics) in self.forward.iter().enumerate().rev() {
            bits[step] = state % 2 == 1;
            let low = state / 2;
            let straight = branch(low, self.llrs[step]);
            let gain = if bits[step] { -straight } else { straight };
            let from_high = metrics[low + BUTTERFLIES] - gain > metrics[low] + gain;
            state = low + BUTTERFLIES * usize::from(from_high);
        }
        bits.truncate(bits.len() - TAIL);
        bits
    }

    /// The LLRs of each step's outputs, given the whole block.
    pub fn posteriors(&self) -> Vec<[f32; 2]> {
        let mut posteriors = vec![[0.0; 2]; self.llrs.len()];
        let mut after = at_rest();
        for (step, before) in self.forward.iter().enumerate().rev() {
            let branches: [f32; BUTTERFLIES] = from_fn(|j| branch(j, self.llrs[step]));
            let (low, high) = before.split_at(BUTTERFLIES);
            let even: [f32; BUTTERFLIES] = from_fn(|j| after[2 * j]);
            let odd: [f32; BUTTERFLIES] = from_fn(|j| after[2 * j + 1]);
            let straight = from_fn(|j| larger(low[j] + even[j], high[j] + odd[j]) + branches[j]);
            let crossing = from_fn(|j| larger(low[j] + odd[j], high[j] + even[j]) - branches[j]);
            posteriors[step] = SIGNS.map(|signs| {
                let zero = best_with(&signs, &straight, &crossing);
                let one = best_with(&signs, &crossing, &straight);
                (zero - one) / 2.0
            });

            let level = after[0];
            for j in 0..BUTTERFLIES {
                let (even, odd) = (even[j] - level, odd[j] - level);
                after[j] = larger(even + branches[j], odd - branches[j]);
                after[j + BUTTERFLIES] = larger(even - branches[j], odd + branches[j]);
            }
        }
        posteriors
    }
}

fn at_rest() -> Metrics {
    from_fn(|state| if state == 0 { 0.0 } else { IMPOSSIBLE })
}

/// Subtracting state 0's metric, which is always possible, keeps the rest small and precise.
fn step_forward(before: &Metrics, llrs: [f32; 2]) -> Metrics {
    let mut after = [0.0; STATES];
    for j in 0..BUTTERFLIES {
        let (low, high) = (before[j] - before[0], before[j + BUTTERFLIES] - before[0]);
        let straight = branch(j, llrs);
        after[2 * j] = larger(low + straight, high - straight);
        after[2 * j + 1] = larger(low - straight, high + straight);
    }
    after
}

#[inline(always)]
fn branch(butterfly: usize, llrs: [f32; 2]) -> f32 {
    SIGNS[0][butterfly] * llrs[0] + SIGNS[1][butterfly] * llrs[1]
}

type Lanes = [f32; BUTTERFLIES];

/// The best of `plus` where the sign is positive, and of `minus` elsewhere.
fn best_with(signs: &Lanes, plus: &Lanes, minus: &Lanes) -> f32 {
    let all: Lanes = from_fn(|j| if signs[j] > 0.0 { plus[j] } else { minus[j] });
    let half: [f32; 16] = from_fn(|j| larger(all[j], all[j + 16]));
    let quarter: [f32; 8] = from_fn(|j| larger(half[j], half[j + 8]));
    quarter.into_iter().fold(f32::MIN, larger)
}

/// Unlike `f32::max` this is one vector instruction, since it has no rule for NaN.
#[inline(always)]
fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn one_bit_spells_out_the_generators() {
        let outputs = encode(&[true]);
        let spelt = |first| {
            let bits = outputs.iter().skip(first).step_by(2);
            bits.fold(0, |word, &bit| word << 1 | u32::from(bit))
        };
        assert_eq!([spelt(0), spelt(1)], [0o133, 0o171]);
    }

    #[test]
    fn the_decoder_agrees_with_a_search_of_every_codeword() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let message = |word: u32| (0..9).map(|bit| word >> bit & 1 == 1).collect::<Vec<_>>();
        let codewords: Vec<_> = (0..512).map(|word| encode(&message(word))).collect();
        for _ in 0..20 {
            let llrs: Vec<f32> = (0..30).map(|_| rng.gen_range(-3.0..3.0)).collect();
            let score = |codeword: &Vec<bool>| -> f32 {
                let ones = codeword.iter().zip(&llrs).filter(|(bit, _)| **bit);
                ones.map(|(_, llr)| -llr).sum()
            };
            let best = |index: usize, bit: bool| {
                let fitting = codewords.iter().filter(|codeword| codeword[index] == bit);
                fitting.map(score).fold(f32::MIN, f32::max)
            };
            let trellis = Trellis::new(llrs.chunks(2).map(|pair| [pair[0], pair[1]]).collect());
            let top = best(0, false).max(best(0, true));
            assert_eq!(score(&encode(&trellis.bits())), top);
            for (index, llr) in trellis.posteriors().as_flattened().iter().enumerate() {
                assert!((llr - (best(index, false) - best(index, true))).abs() < 1e-3);
            }
        }
    }
}
