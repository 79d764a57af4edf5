//! The integer arithmetic that both engines use.

use lutwave_hdl::plan::Phases;
use lutwave_spec::{Gain, port};
use num_complex::Complex;

pub type Value = Complex<i64>;

pub fn widen(value: Complex<i32>) -> Value {
    Value::new(value.re.into(), value.im.into())
}

/// Every phasor of a turn.
pub fn circle(phases: &Phases) -> Vec<Value> {
    (0..phases.turn)
        .map(|phase| widen(phases.phasor(phase)))
        .collect()
}

/// A gain as the port carries it.
pub fn gain_factor(gain: Gain) -> Value {
    Value::from(port::GAIN.get(port::GAIN.put(gain.to_bits().into())) as i64)
}

/// A complex product with the low bits cut off each of its four parts.
pub fn product(a: Value, b: Value, drop: u32) -> Value {
    let part = |x: i64, y: i64| (x * y) >> drop;
    Value::new(
        part(a.re, b.re) - part(a.im, b.im),
        part(a.re, b.im) + part(a.im, b.re),
    )
}

/// The same from three parts.
pub fn gauss_product(a: Value, b: Value, drop: u32) -> Value {
    let shared = (b.re * (a.re + a.im)) >> drop;
    Value::new(
        shared - ((a.im * (b.re + b.im)) >> drop),
        shared + ((a.re * (b.im - b.re)) >> drop),
    )
}
