//! Reads a file of pilots: `model`'s CSV, in which a row with no value stands for data.

use std::path::Path;

use anyhow::Result;
use lutwave_link::framing::Pilot;
use lutwave_spec::{Addressing, Spec, Symbol};

use super::watch;
use crate::files::error_at;
use crate::files::symbols::{Leniency, SymbolReader};

/// The most rows of a file of pilots that is held whole.
const MOST_HELD_ROWS: usize = 1 << 20;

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
    let pitch = spec.format().subband_pitch() as i32;
    let (path, prefixes) = (path.to_owned(), spec.waveform().cyclic_prefix.len() as u64);
    Ok(std::iter::from_fn(move || {
        Some(reader.next()?.and_then(|(number, tagged)| {
            if tagged.restart && number % prefixes > 0 {
                let message = format!(
                    "symbol {number} restarts the list of prefixes part of the way through, which \
                     a receiver cannot follow"
                );
                return Err(error_at(&path, None, message));
            }
            let mut pilots: Vec<_> = tagged.subbands.into_iter().map(Pilot::from).collect();
            for index in (1..pilots.len()).filter(|_| is_contiguous) {
                pilots[index].subband.position = pilots[index - 1].subband.position + pitch;
            }
            for (pilot, phase) in pilots.iter_mut().zip(tagged.phases) {
                pilot.phase = phase;
            }
            for &(subband, subcarrier) in reader.blanks() {
                pilots[subband].data.push(subcarrier);
            }
            Ok((number, pilots))
        }))
    }))
}

/// The same all at once, for a receiver that starts on them again at each burst.
pub fn hold_pilots(path: &Path, spec: &Spec) -> Result<Vec<(u64, Vec<Pilot>)>> {
    let mut rows = 0;
    let counted = |read: Result<(u64, Vec<Pilot>)>| {
        let (number, pilots) = read?;
        rows += pilots.len() * spec.waveform().subcarriers;
        let message = || format!("a burst's pilots may have {MOST_HELD_ROWS} rows at most");
        match rows <= MOST_HELD_ROWS {
            true => Ok((number, pilots)),
            false => Err(error_at(path, None, message())),
        }
    };
    read_pilots_among_data(path, spec)?.map(counted).collect()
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
