//! What a burst is made of: its preamble, and the pilots that it is followed by.

use std::sync::Arc;

use lutwave_spec::{Gain, Kind, Point, SpecError, Subband, Symbol};

use crate::framing::{Framing, FramingError, Pilot, Pilots};
use crate::receiver::Analyser;
use crate::sync::{Band, Interpolator, Pattern, RateError};

/// The preamble has this many tones or more, not counting its first symbol.
const PREAMBLE_TONES: usize = 256;
/// Fewer symbols would not show the carrier offset and the clock well enough to reach a pilot.
const FEWEST_PREAMBLE_SYMBOLS: usize = 4;

/// Why a burst cannot be sent, or cannot be in a capture.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BurstError {
    #[error(transparent)]
    Framing(#[from] FramingError),
    #[error(transparent)]
    Positions(#[from] SpecError),
    #[error(transparent)]
    Rate(#[from] RateError),
    /// The capture needs more than this many times the spec's sample rate.
    #[error("the sample rate is too low to hold the band, which needs {0:.3} of the spec's")]
    BandTooWide(f64),
}

type PilotMaker = dyn Fn(&Framing) -> Pilots + Send + Sync;

/// All that the sender and the receiver of a burst agree on.
#[derive(Clone)]
pub struct Burst {
    pub(super) framing: Framing,
    given_pilots: Arc<PilotMaker>,
    pub(super) preamble: Vec<Symbol>,
    pub(super) pattern: Arc<Pattern>,
    pub(super) interpolator: Arc<Interpolator>,
}

impl Burst {
    /// The spacing of the pilots if none are given.
    pub const DEFAULT_PILOT_EVERY: u64 = 8;
    /// The most symbols from one whole pilot to the next. lutwave's own is put in to keep to it.
    pub const LONGEST_PILOT_GAP: u64 = 32;

    /// `pilots` gives the same pilots on each call. Their symbol 0 is the first after the preamble.
    pub fn new(
        framing: &Framing,
        pilots: impl Fn(&Framing) -> Pilots + Send + Sync + 'static,
    ) -> Result<Self, BurstError> {
        let (spec, positions) = (framing.spec(), framing.positions());
        framing.mapping().code().ok_or(FramingError::NoCode)?;
        spec.check_positions(positions)?;
        let analyser = Analyser::of(spec.format());
        let bins = positions.iter().flat_map(|&p| analyser.indices(p));
        let band = Band::new(spec.waveform(), bins);
        let mut preamble = known_symbols(framing, &analyser);
        let pattern = Pattern::new(spec, &preamble, 0, band);
        // The receiver of a long filter takes there to be nothing before symbol 0.
        if spec.waveform().kind == Kind::FOfdm {
            preamble.push(silence(framing));
        }
        Ok(Self {
            framing: framing.clone(),
            given_pilots: Arc::new(pilots),
            preamble,
            interpolator: Arc::new(Interpolator::new(pattern.band.half_width())),
            pattern: Arc::new(pattern),
        })
    }

    /// Whether the signal's real part is enough: no tone lies on DC or opposite another.
    pub fn fits_a_real_signal(&self) -> bool {
        !self.pattern.band.meets_its_mirror()
    }

    /// The given pilots, with lutwave's own at symbol 0 and in any long gap.
    pub(super) fn pilots(&self) -> Pilots {
        let framing = self.framing.clone();
        let mut given = (self.given_pilots)(&framing);
        if !given.are_given() {
            return Pilots::periodic(&framing, Self::DEFAULT_PILOT_EVERY);
        }
        let (own, mut due) = (Pilots::own(&framing), 0);
        Pilots::of((0..).map(move |number| {
            let mut pilots = given.take(number)?;
            if number == due && whole_pilot(&framing, &pilots).is_none() {
                pilots = own.clone();
            }
            if whole_pilot(&framing, &pilots).is_some() {
                due = number + Self::LONGEST_PILOT_GAP;
            }
            Ok((number, pilots))
        }))
    }
}

/// The symbol that these pilots make, if they sound every sub-band, with no data and no phase.
pub(super) fn whole_pilot(framing: &Framing, pilots: &[Pilot]) -> Option<Symbol> {
    let subband = |&position: &i32| {
        let Pilot {
            subband,
            data,
            phase,
        } = pilots.iter().find(|p| p.subband.position == position)?;
        let is_heard = subband.gain > Gain::ZERO && subband.points.iter().any(|p| !p.muted);
        (is_heard && data.is_empty() && *phase == 0).then(|| subband.clone())
    };
    framing.positions().iter().map(subband).collect()
}

pub(super) fn silence(framing: &Framing) -> Symbol {
    let muted = |&position| Subband {
        points: vec![Point::MUTED; framing.spec().waveform().subcarriers],
        ..Subband::new(position, [])
    };
    framing.positions().iter().map(muted).collect()
}

/// The sequence of x³¹ + x²⁸ + 1 as labels. The scrambler's would not do: a file of zeros sends it.
fn known_symbols(framing: &Framing, analyser: &Analyser) -> Vec<Symbol> {
    let powers = || analyser.response().iter().map(|gain| gain.norm_sqr());
    let strongest = powers().fold(0.0, f64::max);
    let strong = powers().filter(|&power| power >= 0.3 * strongest).count();
    let count = 1 + PREAMBLE_TONES.div_ceil(strong * framing.positions().len());

    let next = |state: &u32| Some((state << 1 | (state >> 30 ^ state >> 27) & 1) & 0x7fff_ffff);
    let states = std::iter::successors(Some(0x6a09_e667), next);
    let mut bits = states.map(|state| state >> 30 == 1);
    let symbols = std::iter::repeat_with(|| framing.known_symbol(&mut bits));
    symbols.take(count.max(FEWEST_PREAMBLE_SYMBOLS)).collect()
}
