//! The one form of multiplication in the transform engine.

use num_complex::Complex;

/// The mean squared error that rounding a product adds.
pub(super) const PRODUCT_NOISE: f64 = 0.18;

/// The share of a word's range that a signal may take, which leaves the rest for its error.
pub(super) const FILL: f64 = 0.998;

/// A complex product that is divided by a power of two, and rounded.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Product {
    pub factor_bits: u32,
    pub drop: u32,
    /// Bits of the result.
    pub bits: u32,
}

impl Product {
    /// The product that gives the largest factor this gain, and that factor's magnitude.
    pub(super) fn with_gain(gain: f64, factor_bits: u32, bits: u32) -> (Self, f64) {
        let drop = ((range(factor_bits) - 1.0) / gain).log2().floor();
        (
            Self {
                factor_bits,
                drop: drop as u32,
                bits,
            },
            gain * drop.exp2(),
        )
    }

    /// Dropped bits that each of the four real products keeps until they are added.
    #[inline]
    pub fn guard_bits(self) -> u32 {
        self.drop.min(3)
    }

    #[inline]
    pub fn of(self, a: Complex<i64>, factor: Complex<i64>) -> Complex<i64> {
        let guard = self.guard_bits();
        let part = |x: i64, y: i64| (x * y) >> (self.drop - guard);
        let round = |sum: i64| (sum + (1 << guard >> 1)) >> guard;
        Complex::new(
            round(part(a.re, factor.re) - part(a.im, factor.im)),
            round(part(a.re, factor.im) + part(a.im, factor.re)),
        )
    }
}

/// The magnitude at which a signed word ends.
pub(super) fn range(bits: u32) -> f64 {
    f64::from(bits - 1).exp2()
}
