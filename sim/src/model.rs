//! The bit-exact model: the plan's integer arithmetic, a symbol at a time.

use lutwave_hdl::Plan;
use lutwave_hdl::plan::{Pattern, Precision, RowUse, Run, Weighting};
use lutwave_spec::{Addressing, Gain, Point, Subband, TaggedSymbol};
use num_complex::Complex;

type Value = Complex<i64>;

/// One beat of the core's output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sample {
    pub i: i16,
    pub q: i16,
    pub saturated: bool,
}

/// Gives what the core puts out, from its reset on.
#[derive(Clone, Debug)]
pub struct Model<'a> {
    plan: &'a Plan,
    circle: Vec<Value>,
    symbols_sent: usize,
    tail: Vec<Value>,
}

impl<'a> Model<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let phases = plan.phases();
        let circle = (0..phases.turn)
            .map(|phase| widen(phases.phasor(phase)))
            .collect();
        Self {
            plan,
            circle,
            symbols_sent: 0,
            tail: Vec::new(),
        }
    }

    /// As [`symbol`](Self::symbol), with a format and phases.
    pub fn tagged(&mut self, symbol: &TaggedSymbol) -> Vec<Sample> {
        self.symbol(&symbol.subbands)
    }

    /// The next symbol's samples. Sub-bands that the core would drop are dropped here too.
    pub fn symbol(&mut self, subbands: &[Subband]) -> Vec<Sample> {
        let (wave, core) = (self.plan.spec().waveform(), self.plan.spec().core());
        let pattern = self.plan.columns().pattern(wave.prefix(self.symbols_sent));
        let length = wave.symbol_length(self.symbols_sent);
        self.symbols_sent += 1;

        let mut total = std::mem::take(&mut self.tail);
        total.resize(length + wave.tail_length(), Value::ZERO);
        let mut sums = vec![Value::ZERO; total.len()];
        for (index, subband) in subbands.iter().take(core.max_subbands).enumerate() {
            let (anchor, offset) = match core.addressing {
                Addressing::Positioned => (subband.position, 0),
                Addressing::Contiguous => (subbands[0].position, index * wave.subband_pitch()),
            };
            if wave.positions().contains(&anchor) {
                self.sum_rows(subband, pattern, &mut sums);
                let step = self.plan.phases().step(i64::from(anchor) + offset as i64);
                self.add_shifted(
                    &sums,
                    step,
                    pattern.lead,
                    core.gain.then_some(subband.gain),
                    &mut total,
                );
            }
        }
        self.tail = total.split_off(length);
        total
            .into_iter()
            .map(|sum| output(sum, self.plan.precision().guard_bits))
            .collect()
    }

    /// LUT1 and the adder tree: one sub-band at the prototype's place.
    fn sum_rows(&self, subband: &Subband, pattern: &Pattern, sums: &mut [Value]) {
        let terms = self.terms(subband);
        if !self.plan.rows().has_table() {
            let point = if self.plan.weighting() == Weighting::Product {
                Value::ONE
            } else {
                Value::new(1, 1)
            };
            let repeated = terms.iter().cycle().skip(pattern.runs[0].column);
            sums.iter_mut()
                .zip(repeated)
                .for_each(|(sum, (factor, _))| *sum = factor * point);
            return;
        }
        sums.fill(Value::ZERO);
        let mut rest = sums;
        for run in pattern.runs.iter().chain(&pattern.tail) {
            let (stretch, later) = rest.split_at_mut(run.length);
            for (row, [per_re, per_im]) in self.weights(&terms, run) {
                for (sum, entry) in stretch
                    .iter_mut()
                    .zip(&self.plan.table()[row][run.columns()])
                {
                    *sum += per_re * i64::from(entry.re) + per_im * i64::from(entry.im);
                }
            }
            if run.descending {
                stretch.reverse();
            }
            rest = later;
        }
    }

    /// Each term's factor, zero if it is muted, and its row.
    fn terms(&self, subband: &Subband) -> Vec<(Value, RowUse)> {
        let (rows, weighting) = (self.plan.rows(), self.plan.weighting());
        let modulation = self.plan.spec().waveform().modulation;
        let append = |key: usize, (_, point): (usize, &Point)| {
            key << modulation.bits() | point.word as usize & ((1 << modulation.bits()) - 1)
        };
        let term = |(term, subcarriers): (usize, &std::ops::Range<usize>)| {
            let mut points = subband.sent_points(subcarriers.clone()).peekable();
            let Some(&(index, first)) = points.peek() else {
                return (Value::ZERO, RowUse::default());
            };
            let bypass = usize::from(subband.bypass && rows.has_bypass);
            let key = if weighting == Weighting::Stored {
                points.fold(bypass, append)
            } else {
                bypass
            };
            (
                weighting.factor(modulation, first.word, index),
                rows.select(term, key),
            )
        };
        rows.terms.iter().enumerate().map(term).collect()
    }

    /// The rows that a run reads, each once, with what a step of its stored real and imaginary
    /// parts adds to the sum.
    fn weights(&self, terms: &[(Value, RowUse)], run: &Run) -> Vec<(usize, [Value; 2])> {
        let weigh = |&(factor, row): &(Value, RowUse)| {
            let factor = factor * Value::I.powu(u32::from(row.spin * run.shifts));
            let weights = match (row.mirrored != run.reflected, self.plan.weighting()) {
                (false, _) => [factor, factor * Value::I],
                (true, Weighting::Product) => [factor, -factor * Value::I],
                // The 1 + j in the row is not to be conjugated, which leaves a swap.
                (true, _) => [factor * Value::I, factor],
            };
            (row.row, weights)
        };
        let unmuted = terms.iter().filter(|(factor, _)| *factor != Value::ZERO);
        let mut rows: Vec<_> = unmuted.map(weigh).collect();
        rows.sort_unstable_by_key(|(row, _)| *row);
        rows.dedup_by(|(row, [re, im]), (kept, weights)| {
            if row == kept {
                *weights = [weights[0] + *re, weights[1] + *im];
            }
            row == kept
        });
        rows
    }

    /// LUT2, the Hadamard product and the sum over sub-bands.
    fn add_shifted(
        &self,
        sums: &[Value],
        step: usize,
        lead: usize,
        gain: Option<Gain>,
        total: &mut [Value],
    ) {
        let precision = self.plan.precision();
        let three_multipliers = self.plan.schedule().three_multipliers;
        let turn = self.circle.len();
        let mut phase = (turn - step * lead % turn) % turn;
        for (total, sum) in total.iter_mut().zip(sums) {
            let (operand, extra_bits) = operand(*sum, precision);
            let mut phasor = self.circle[phase];
            if let Some(gain) = gain {
                let on_the_port = Value::from(i64::from(gain.to_bits() & 0xfff));
                phasor = product(
                    phasor,
                    on_the_port,
                    Gain::FRAC_NBITS - Precision::GAIN_FRACTION_BITS,
                );
            }
            let shifted = if three_multipliers {
                gauss_product(operand, phasor, precision.product_drop)
            } else {
                product(operand, phasor, precision.product_drop)
            };
            *total += Value::new(shifted.re >> extra_bits, shifted.im >> extra_bits);
            phase += step;
            if phase >= turn {
                phase -= turn;
            }
        }
    }
}

fn widen(value: Complex<i32>) -> Value {
    Value::new(value.re.into(), value.im.into())
}

/// A sum of rows at the multiplier's width, and how many more low bits it has for being small.
fn operand(sum: Value, precision: &Precision) -> (Value, u32) {
    let (drop, range_bits) = (precision.fine_drop(), precision.range_bits);
    let half = i64::from(precision.sum_rounds) << drop >> 1;
    let fine = [sum.re, sum.im].map(|part| (part + half) >> drop);
    let end = 1 << (precision.operand_bits() - 1);
    let fits = |part| (-end..end).contains(&part);
    let is_coarse = (range_bits > 0) & !(fits(fine[0]) & fits(fine[1]));
    let lost_bits = range_bits * u32::from(is_coarse);
    let [re, im] = fine.map(|part| part >> lost_bits | i64::from(is_coarse));
    (Value::new(re, im), range_bits - lost_bits)
}

/// A complex product with the low bits cut off each of its four parts.
fn product(a: Value, b: Value, drop: u32) -> Value {
    let part = |x: i64, y: i64| (x * y) >> drop;
    Value::new(
        part(a.re, b.re) - part(a.im, b.im),
        part(a.re, b.im) + part(a.im, b.re),
    )
}

/// The same from three parts.
fn gauss_product(a: Value, b: Value, drop: u32) -> Value {
    let shared = (b.re * (a.re + a.im)) >> drop;
    Value::new(
        shared - ((a.im * (b.re + b.im)) >> drop),
        shared + ((a.re * (b.im - b.re)) >> drop),
    )
}

fn output(sum: Value, guard_bits: u32) -> Sample {
    let [i, q] = [sum.re, sum.im].map(|part| (part + (1 << guard_bits >> 1)) >> guard_bits);
    let [limited_i, limited_q] = [i, q].map(|code| code.clamp(i16::MIN.into(), i16::MAX.into()));
    Sample {
        i: limited_i as i16,
        q: limited_q as i16,
        saturated: (limited_i, limited_q) != (i, q),
    }
}
