//! Widths from value ranges, and values that fit them.

use num_complex::{Complex, Complex64};

/// The nearest odd integer.
pub(crate) fn nearest_odd(value: Complex64) -> Complex<i32> {
    let odd = |part: f64| 2 * (part / 2.0).floor() as i32 + 1;
    Complex::new(odd(value.re), odd(value.im))
}

/// Bits of an unsigned number that goes up to `most`; at least one.
pub(crate) fn unsigned_bits(most: usize) -> u32 {
    (usize::BITS - most.leading_zeros()).max(1)
}

/// Bits that tell `count` things apart; none for one thing.
pub(crate) fn index_bits(count: usize) -> u32 {
    count.next_power_of_two().trailing_zeros()
}

/// Bits of a two's complement number that stays within ±`magnitude`.
pub(crate) fn signed_bits(magnitude: i64) -> u32 {
    i64::BITS + 1 - magnitude.leading_zeros()
}

/// Words of the RAM that a delay line of this length takes. A short line takes registers instead.
pub(crate) fn delay_ram_depth(stages: usize) -> Option<usize> {
    (stages > 8).then(|| stages.next_power_of_two())
}

/// Whether a RAM of complex words asks for a block. Yosys would spend hundreds of LUTs to save one.
pub(crate) fn deserves_block(depth: usize) -> bool {
    depth >= 64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn widths_step_at_powers_of_two() {
        assert_eq!([0, 1, 2, 255, 256].map(unsigned_bits), [1, 1, 2, 8, 9]);
        assert_eq!([1, 2, 3, 256, 257].map(index_bits), [0, 1, 2, 8, 9]);
        assert_eq!([1, 127, 128].map(signed_bits), [2, 8, 9]);
    }
}
