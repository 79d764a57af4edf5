//! The transform engine's FFT, in place. How the hardware orders its work changes no value.

use lutwave_hdl::plan::{PairPlan, Transform};

use super::arithmetic::{Value, circle};

#[derive(Clone, Debug)]
pub struct Fft {
    /// Each pair, with the twiddle factor for each place in one of its blocks.
    pairs: Vec<(PairPlan, usize, Vec<Value>)>,
    /// Where each time ends up.
    places: Vec<usize>,
}

impl Fft {
    pub fn new(plan: &Transform) -> Self {
        let (size, count) = (plan.size(), plan.pairs().len());
        let pair = |(index, &pair): (usize, &PairPlan)| {
            let span = 1 << (2 * (count - 1 - index));
            let factors = plan.twiddles(index).map_or(Vec::new(), |phases| {
                let circle = circle(&phases);
                let phase = |place: usize| {
                    [0, 2, 1, 3][place / span] * (place % span) * phases.turn / (4 * span)
                };
                (0..size.min(4 * span))
                    .map(|place| circle[phase(place)])
                    .collect()
            });
            (pair, span, factors)
        };
        let reversed = |time: usize| time.reverse_bits() >> (usize::BITS - size.ilog2());
        Self {
            pairs: plan.pairs().iter().enumerate().map(pair).collect(),
            places: (0..size).map(reversed).collect(),
        }
    }

    /// The last sums, in the order of time.
    pub fn transform(&self, mut values: Vec<Value>) -> impl Iterator<Item = Value> {
        for (pair, span, factors) in &self.pairs {
            let raise = Value::new(1, 1) * i64::from(pair.rounds);
            for block in values.chunks_mut(4 * span) {
                butterflies(block, *span, raise);
                let Some((product, _)) = pair.twiddle else {
                    continue;
                };
                for (value, &factor) in block.iter_mut().zip(factors) {
                    *value = product.of(
                        Value::new(value.re >> pair.drop(), value.im >> pair.drop()),
                        factor,
                    );
                }
            }
        }
        self.places.iter().map(move |&place| values[place])
    }
}

/// Both butterflies of a pair, or only the second if the block is two spans long.
fn butterflies(block: &mut [Value], span: usize, raise: Value) {
    let (low, high) = block.split_at_mut(2 * span);
    let (first, second) = low.split_at_mut(span);
    if high.is_empty() {
        for (a, b) in first.iter_mut().zip(second) {
            (*a, *b) = (*a + raise + *b, *a + raise - *b);
        }
        return;
    }
    let (third, fourth) = high.split_at_mut(span);
    for ((a, b), (c, d)) in first
        .iter_mut()
        .zip(second)
        .zip(third.iter_mut().zip(fourth))
    {
        let (even, odd) = ([*a + raise + *c, *a + raise - *c], [*b + *d, *b - *d]);
        let turned = Value::new(-odd[1].im, odd[1].re);
        [*a, *b, *c, *d] = [
            even[0] + odd[0],
            even[0] - odd[0],
            even[1] + turned,
            even[1] - turned,
        ];
    }
}
