//! The transform engine's arithmetic around its FFT: the bins, the prefix, the window and the edges.

use lutwave_hdl::Plan;
use lutwave_hdl::plan::Transform;
use lutwave_spec::{Placed, TaggedSymbol, port};

use super::arithmetic::{Value, gain_factor, product, widen};
use super::fft::Fft;
use super::tables::Tables;

#[derive(Clone, Debug)]
pub struct TransformModel<'a> {
    plan: &'a Plan,
    transform: &'a Transform,
    fft: Fft,
    edges: Option<Tables<'a>>,
}

impl<'a> TransformModel<'a> {
    pub fn new(plan: &'a Plan, transform: &'a Transform) -> Self {
        let edges = plan.builds_tables().then(|| Tables::new(plan));
        Self {
            plan,
            transform,
            fft: Fft::new(transform),
            edges,
        }
    }

    /// Adds the samples of a symbol with this prefix, and its tail, to `total`.
    pub fn add(&self, symbol: &TaggedSymbol, prefix: usize, total: &mut [Value]) {
        let (samples, size) = (self.transform.samples(), self.transform.size());
        let sums = self.fft.transform(self.bins(symbol));
        let body: Vec<Value> = sums.map(|sum| shifted_down(sum, samples.drop)).collect();
        let (ramp, length) = (samples.ramp.len(), total.len());
        let at = |sample: usize| body[(sample + 2 * size - prefix - ramp) & (size - 1)];

        let mut edge = vec![Value::ZERO; self.transform.edge_length()];
        if let Some(tables) = &self.edges {
            tables.add(symbol, 0, &mut edge);
        }
        let plain = ramp + edge.len()..length - ramp;
        for (sample, total) in plain.clone().zip(&mut total[plain]) {
            *total += at(sample) * (1 << samples.raise);
        }
        for (sample, rising) in edge.into_iter().enumerate() {
            let rising = shifted_down(rising, samples.edge_drop);
            total[sample] += rising;
            total[size + sample] -= rising;
        }
        let drop = samples.ramp_bits - samples.raise;
        for (sample, &falling) in samples.ramp.iter().rev().enumerate() {
            let (rising, late) = ((1 << samples.ramp_bits) - falling, length - ramp + sample);
            total[sample] += product(at(sample), rising.into(), drop);
            total[late] += product(at(late), falling.into(), drop);
        }
    }

    fn bins(&self, symbol: &TaggedSymbol) -> Vec<Value> {
        let (spec, size) = (self.plan.spec(), self.transform.size());
        let mut bins = vec![Value::ZERO; size];
        for placed in spec.place(symbol) {
            let points = placed
                .subband
                .points
                .iter()
                .zip(spec.format().tone_bins())
                .enumerate();
            for (index, (point, offset)) in points.filter(|(_, (point, _))| !point.muted) {
                let bin = (placed.position as usize).wrapping_add(*offset) & (size - 1);
                bins[bin] =
                    self.bin(&placed, index, point.word) * (1 << self.transform.entry_shift());
            }
        }
        bins
    }

    fn bin(&self, placed: &Placed, subcarrier: usize, word: u32) -> Value {
        let (spec, plan) = (self.plan.spec(), self.transform.bins());
        let mut value = if plan.points.is_empty() {
            Value::new(
                port::I.get_signed(word.into()),
                port::Q.get_signed(word.into()),
            )
        } else {
            let bits = spec.waveform().modulation.bits();
            let (class, label) = (
                subcarrier % (1 << plan.class_bits),
                word as usize % (1 << bits),
            );
            widen(plan.points[class << bits | label])
        };
        if let Some((weights, product)) = &plan.weights {
            value = product.of(value, widen(weights[subcarrier]));
        }
        if let (Some((phases, product)), Some(steps)) = (&plan.phases, spec.phase_steps()) {
            value = product.of(
                value,
                widen(phases.phasor(placed.phase * (phases.turn / steps))),
            );
        }
        plan.gain.map_or(value, |product| {
            product.of(value, gain_factor(placed.subband.gain))
        })
    }
}

fn shifted_down(value: Value, bits: u32) -> Value {
    Value::new(value.re >> bits, value.im >> bits)
}
