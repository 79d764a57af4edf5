//! The bit-exact model: the plan's integer arithmetic, a symbol at a time.

mod arithmetic;
mod fft;
mod rows;
mod tables;
mod transform;

use lutwave_hdl::Plan;
use lutwave_spec::{PrefixCounter, Subband, TaggedSymbol};

use arithmetic::Value;
use tables::Tables;
use transform::TransformModel;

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
    engine: Engine<'a>,
    prefixes: PrefixCounter,
    tail: Vec<Value>,
}

#[derive(Clone, Debug)]
enum Engine<'a> {
    Tables(Tables<'a>),
    Transform(TransformModel<'a>),
}

impl<'a> Model<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let engine = match plan.transform() {
            Some(transform) => Engine::Transform(TransformModel::new(plan, transform)),
            None => Engine::Tables(Tables::new(plan)),
        };
        Self {
            plan,
            engine,
            prefixes: PrefixCounter::default(),
            tail: Vec::new(),
        }
    }

    /// The next symbol's samples. Sub-bands that the core would drop are dropped here too.
    pub fn symbol(&mut self, subbands: &[Subband]) -> Vec<Sample> {
        self.tagged(&subbands.into())
    }

    /// As [`symbol`](Self::symbol), with a format and phases.
    pub fn tagged(&mut self, symbol: &TaggedSymbol) -> Vec<Sample> {
        let spec = self.plan.spec();
        let wave = spec.formats()[spec.format_of(symbol)].waveform();
        let place = self.prefixes.advance(spec, symbol);
        let length = wave.symbol_length(place);

        let mut total = std::mem::take(&mut self.tail);
        total.resize(length + wave.tail_length(), Value::ZERO);
        match &self.engine {
            Engine::Tables(tables) => tables.add(symbol, wave.prefix(place), &mut total),
            Engine::Transform(transform) => transform.add(symbol, wave.prefix(place), &mut total),
        }
        self.tail = total.split_off(length);
        let guard_bits = self.plan.output().guard_bits;
        total
            .into_iter()
            .map(|sum| output(sum, guard_bits))
            .collect()
    }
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
