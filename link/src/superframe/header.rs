//! A layout as 96 bits, the highest first: the lower and upper guard of the pilot, control and data
//! symbols in 13 bits each, the frames and the data symbols in 8 bits each, and the code in 2.

use lutwave_spec::Spec;

use super::layout::Layout;
use crate::coding::Rate;
use crate::guards::{Allocation, AllocationError};

pub(super) const BYTES: usize = 12;

const GUARD_BITS: u32 = 13;
const COUNT_BITS: u32 = 8;
const CODE_BITS: u32 = 2;

pub(super) fn pack(layout: &Layout) -> Vec<u8> {
    let bands = [layout.pilot, layout.control, layout.data];
    let guards = bands
        .into_iter()
        .flat_map(|band| [band.guard_low, band.guard_high]);
    let counts = [layout.frames, layout.data_symbols].map(|count| (count.into(), COUNT_BITS));
    let code = match layout.code {
        Rate::CrcOnly => 0,
        Rate::Half => 1,
        Rate::TwoThirds => 2,
        Rate::ThreeQuarters => 3,
    };
    let fields = guards
        .map(|guard| (guard, GUARD_BITS))
        .chain(counts)
        .chain([(code, CODE_BITS)]);
    let word = fields.fold(0_u128, |word, (value, bits)| word << bits | value as u128);
    word.to_be_bytes()[size_of::<u128>() - BYTES..].to_vec()
}

pub(super) fn unpack(bytes: &[u8], spec: &Spec) -> Result<Layout, AllocationError> {
    let word = bytes
        .iter()
        .fold(0, |word, &byte| word << 8 | u128::from(byte));
    let mut left = 8 * BYTES as u32;
    let mut take = |bits: u32| {
        left -= bits;
        (word >> left) as usize & ((1 << bits) - 1)
    };
    let mut band = || Allocation::between(spec, take(GUARD_BITS), take(GUARD_BITS));
    Ok(Layout {
        pilot: band()?,
        control: band()?,
        data: band()?,
        frames: take(COUNT_BITS) as u8,
        data_symbols: take(COUNT_BITS) as u8,
        code: [
            Rate::CrcOnly,
            Rate::Half,
            Rate::TwoThirds,
            Rate::ThreeQuarters,
        ][take(CODE_BITS)],
    })
}
