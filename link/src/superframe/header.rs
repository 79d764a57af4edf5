//! A header as bytes, with the highest bit of each number first.
//!
//! Its first block has 96 bits: the lower and upper guard of the pilot, control and data symbols in
//! 13 bits each, the frames and the data symbols in 8 bits each, and the code in 2.
//!
//! No superframe has 0 frames, so that count says that an extension follows, and the next field
//! then counts its hops. The extension has a byte each for the frames, the data symbols and the
//! format, and two for each hop.

use lutwave_spec::Spec;

use super::error::HeaderError;
use super::layout::{Header, Layout, format_spec};
use crate::coding::Rate;
use crate::guards::Allocation;

pub(super) const BYTES: usize = 12;

const WIDTHS: [u32; 9] = [13, 13, 13, 13, 13, 13, 8, 8, 2];
const CODES: [Rate; 4] = [
    Rate::CrcOnly,
    Rate::Half,
    Rate::TwoThirds,
    Rate::ThreeQuarters,
];

/// The first block, and the extension if the header needs one.
pub(super) fn pack(header: &Header) -> (Vec<u8>, Option<Vec<u8>>) {
    let Header {
        layout,
        format,
        hops,
    } = header;
    let extension = (*format != 0 || !hops.is_empty()).then(|| {
        let hops = hops.iter().flat_map(|&hop| (hop as i16).to_be_bytes());
        let counts = [layout.frames, layout.data_symbols, *format as u8];
        counts.into_iter().chain(hops).collect()
    });
    let counts = match extension {
        Some(_) => [0, hops.len()],
        None => [layout.frames, layout.data_symbols].map(usize::from),
    };
    let bands = [layout.pilot, layout.control, layout.data];
    let guards = bands
        .into_iter()
        .flat_map(|band| [band.guard_low, band.guard_high]);
    let code = CODES.iter().position(|&code| code == layout.code);
    let fields = guards.chain(counts).chain(code).zip(WIDTHS);
    let word = fields.fold(0_u128, |word, (value, bits)| word << bits | value as u128);
    (
        word.to_be_bytes()[size_of::<u128>() - BYTES..].to_vec(),
        extension,
    )
}

/// The length of the extension that a first block announces.
pub(super) fn extension_bytes(first: &[u8]) -> Option<usize> {
    let [.., frames, hops, _] = fields(first);
    (frames == 0).then_some(3 + 2 * hops)
}

/// `extension` is empty if there is none.
pub(super) fn unpack(first: &[u8], extension: &[u8], spec: &Spec) -> Result<Header, HeaderError> {
    let [guards @ .., frames, data_symbols, code] = fields(first);
    let plain = ([frames as u8, data_symbols as u8, 0], &[][..]);
    let extended = extension
        .split_first_chunk()
        .map(|(counts, hops)| (*counts, hops));
    let ([frames, data_symbols, format], hops) = extended.unwrap_or(plain);
    let spec = format_spec(spec, format.into())?;
    let band = |kind: usize| Allocation::between(&spec, guards[2 * kind], guards[2 * kind + 1]);
    let hop = |bytes: &[u8]| i16::from_be_bytes([bytes[0], bytes[1]]).into();
    Ok(Header {
        layout: Layout {
            pilot: band(0)?,
            control: band(1)?,
            data: band(2)?,
            frames,
            data_symbols,
            code: CODES[code],
        },
        format: format.into(),
        hops: hops.chunks_exact(2).map(hop).collect(),
    })
}

fn fields(first: &[u8]) -> [usize; 9] {
    let word = first
        .iter()
        .fold(0, |word, &byte| word << 8 | u128::from(byte));
    let mut left = 8 * BYTES as u32;
    WIDTHS.map(|bits| {
        left -= bits;
        (word >> left) as usize & ((1 << bits) - 1)
    })
}
