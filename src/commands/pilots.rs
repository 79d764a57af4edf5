//! Reads a file of pilots: `model`'s CSV, in which a row with no value stands for data.

use std::path::Path;

use anyhow::Result;
use lutwave_link::framing::Pilot;
use lutwave_spec::{Addressing, Spec, Symbol};

use super::watch;
use crate::files::symbols::{Leniency, SymbolReader};

/// Streams each symbol's number and pilots, with each sub-band at the position where it lands.
pub fn read_pilots_among_data(
    path: &Path,
    spec: &Spec,
) -> Result<impl Iterator<Item = Result<(u64, Vec<Pilot>)>> + use<>> {
    let leniency = Leniency {
        bad_input: false,
        gaps: true,
    };
    let mut reader = SymbolReader::with_blanks(watch::input(path)?, spec, leniency)?;
    let is_contiguous = spec.core().addressing == Addressing::Contiguous;
    let pitch = spec.waveform().subband_pitch() as i32;
    Ok(std::iter::from_fn(move || {
        Some(reader.next()?.map(|(number, tagged)| {
            let mut symbol = tagged.subbands;
            for index in (1..symbol.len()).filter(|_| is_contiguous) {
                symbol[index].position = symbol[index - 1].position + pitch;
            }
            let mut pilots: Vec<_> = symbol.into_iter().map(Pilot::from).collect();
            for &(subband, subcarrier) in reader.blanks() {
                pilots[subband].data.push(subcarrier);
            }
            (number, pilots)
        }))
    }))
}

/// The same as plain symbols, in which the data is muted.
pub fn read_pilots(
    path: &Path,
    spec: &Spec,
) -> Result<impl Iterator<Item = Result<(u64, Symbol)>> + use<>> {
    let known = |mut pilot: Pilot| {
        for &index in &pilot.data {
            pilot.subband.points[index].muted = true;
        }
        pilot.subband
    };
    let plain =
        move |(number, pilots): (_, Vec<_>)| (number, pilots.into_iter().map(known).collect());
    Ok(read_pilots_among_data(path, spec)?.map(move |read| read.map(plain)))
}
