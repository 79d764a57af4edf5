//! The symbols that a receiver knows in advance.

use std::error::Error;
use std::iter::Peekable;

use lutwave_spec::{Spreading, Subband};

use super::agreement::{Framing, FramingError};
use crate::coding::scrambling;

/// A sub-band that is known, wholly or in part.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pilot {
    pub subband: Subband,
    /// The subcarriers that carry data, in rising order. Their points in `subband` mean nothing.
    pub data: Vec<usize>,
    /// What the whole sub-band is turned by, data too, in the spec's `phase_steps`.
    pub phase: u16,
}

impl From<Subband> for Pilot {
    fn from(subband: Subband) -> Self {
        Self {
            subband,
            data: Vec::new(),
            phase: 0,
        }
    }
}

type Numbered = Result<(u64, Vec<Pilot>), FramingError>;

/// The pilots of a transmission, symbol by symbol. The default has none.
#[derive(Default)]
pub struct Pilots(Option<Peekable<Box<dyn Iterator<Item = Numbered>>>>);

impl Pilots {
    /// lutwave's own pilot, in symbols 0, `every`, 2·`every` and so on. `every` is at least 2.
    pub fn periodic(framing: &Framing, every: u64) -> Self {
        let pilots = Self::own(framing);
        let numbers = std::iter::successors(Some(0_u64), move |n| n.checked_add(every.max(2)));
        Self::of(numbers.map(move |number| Ok((number, pilots.clone()))))
    }

    /// Any pilots, each symbol's after its number. The numbers rise.
    pub fn listed<E: Into<Box<dyn Error + Send + Sync>>>(
        framing: &Framing,
        symbols: impl Iterator<Item = Result<(u64, Vec<Pilot>), E>> + 'static,
    ) -> Self {
        let is_spread = framing.spec().waveform().spreading != Spreading::None;
        Self::of(symbols.map(move |read| {
            let (symbol, mut pilots) = read.map_err(|e| FramingError::Pilots(e.into()))?;
            let has_known = |pilot: &Pilot| pilot.data.len() < pilot.subband.points.len().max(1);
            pilots.retain(|pilot| has_known(pilot) || pilot.phase > 0);
            let mixed = pilots
                .iter()
                .find(|pilot| has_known(pilot) && !pilot.data.is_empty());
            match mixed.map(|pilot| pilot.subband.position) {
                Some(position) if is_spread => Err(FramingError::SpreadPilot { symbol, position }),
                _ => Ok((symbol, pilots)),
            }
        }))
    }

    pub fn are_given(&self) -> bool {
        self.0.is_some()
    }

    /// One symbol of lutwave's own pilot.
    pub(crate) fn own(framing: &Framing) -> Vec<Pilot> {
        let symbol = framing.known_symbol(&mut scrambling());
        symbol.into_iter().map(Pilot::from).collect()
    }

    pub(crate) fn of(symbols: impl Iterator<Item = Numbered> + 'static) -> Self {
        let symbols: Box<dyn Iterator<Item = Numbered>> = Box::new(symbols);
        Self(Some(symbols.peekable()))
    }

    /// The pilots of a symbol. Ask for every symbol, in order.
    pub(crate) fn take(&mut self, number: u64) -> Result<Vec<Pilot>, FramingError> {
        let is_due = |next: &Numbered| !matches!(next, Ok((at, _)) if *at > number);
        let due = self.0.as_mut().and_then(|symbols| symbols.next_if(is_due));
        Ok(due.transpose()?.unwrap_or_default().1)
    }
}
