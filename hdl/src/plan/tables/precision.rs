//! The number formats along the datapath.
//!
//! Both tables hold odd integers and leave the last bit out. Inverting the stored bits then
//! negates exactly, with no carry.

use super::points::Weighting;

/// The widest number that one multiplier of an ECP5 takes.
pub(crate) const WIDEST_OPERAND: u32 = 18;

/// The formats along the datapath.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Precision {
    /// Stored bits of a LUT1 value.
    pub table_bits: u32,
    /// Bits of a sub-band's sum of rows.
    pub sum_bits: u32,
    /// Low bits of that sum that the multiplier does not take.
    pub sum_drop: u32,
    /// How many of them it does take while the sum is small enough to leave room.
    pub range_bits: u32,
    /// Whether the bits that it never takes are rounded off, and not cut off.
    pub sum_rounds: bool,
    /// Bits of a LUT2 value, with its sign and its last bit.
    pub phasor_bits: u32,
    pub phasor_amplitude: f64,
    /// Low bits that are cut off each product.
    pub product_drop: u32,
    /// Bits below an output code that the sum over sub-bands keeps.
    pub guard_bits: u32,
    /// Bits of the sum over sub-bands.
    pub total_bits: u32,
    /// Whether any input can overflow the output.
    pub saturates: bool,
    /// Output codes for a tone of amplitude 1.
    #[serde(skip)]
    pub scale: f64,
    /// The predicted rms error for random data on every subcarrier.
    #[serde(skip)]
    pub expected_error_db: f64,
    /// The rms error that the core stays within.
    #[serde(skip)]
    pub error_db: f64,
}

impl Precision {
    /// A phasor times its gain keeps one more bit below the point, and needs one more above.
    pub const GAIN_FRACTION_BITS: u32 = 1;

    pub fn operand_bits(&self) -> u32 {
        self.sum_bits - self.sum_drop
    }

    /// Low bits of a sum of rows that are lost however small it is.
    pub fn fine_drop(&self) -> u32 {
        self.sum_drop - self.range_bits
    }

    /// Whether a product with three multipliers still fits an ECP5's, though it adds the operand's
    /// two parts. Whole sums of odd rows are both odd or both even, so half of that is exact.
    pub(crate) fn has_even_sums(&self, weighting: Weighting) -> bool {
        weighting != Weighting::Product
            && self.sum_drop == 0
            && self.sum_bits == WIDEST_OPERAND
            && self.product_drop > 0
    }

    /// Bits of the phasor as the Hadamard product takes it.
    pub fn factor_bits(&self, has_gain: bool) -> u32 {
        self.phasor_bits
            + if has_gain {
                1 + Self::GAIN_FRACTION_BITS
            } else {
                0
            }
    }
}
