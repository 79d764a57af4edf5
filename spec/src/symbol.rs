//! What a core is asked to send: symbols made of sub-bands made of points.

use std::ops::Range;

use fixed::types::{I2F14, U5F11};

use crate::port;

/// The I or the Q of an `iq` word: 16384 is 1.0.
pub type IqPart = I2F14;

/// The input word of an `iq` core.
pub fn iq_word(i: IqPart, q: IqPart) -> u32 {
    (port::I.put_signed(i.to_bits().into()) | port::Q.put_signed(q.to_bits().into())) as u32
}

/// A sub-band's gain: 2048 is 1.0. The port carries the low 12 bits, so a gain is below 2.
pub type Gain = U5F11;

/// The input for one subcarrier.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Point {
    /// `s_axis_tdata`: a label, or I and Q.
    pub word: u32,
    pub muted: bool,
}

impl Point {
    pub const MUTED: Self = Self {
        word: 0,
        muted: true,
    };
}

/// The input for one sub-band.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subband {
    /// The bin of the first subcarrier.
    pub position: i32,
    /// One for each subcarrier. Subcarriers past the last point are muted.
    pub points: Vec<Point>,
    /// Counts only if the spec sets `gain`.
    pub gain: Gain,
    /// Skips the spreading. Counts only if the spec sets `bypass`.
    pub bypass: bool,
}

impl Subband {
    /// A sub-band with unit gain and nothing muted or bypassed.
    pub fn new(position: i32, words: impl IntoIterator<Item = u32>) -> Self {
        let unmuted = |word| Point { word, muted: false };
        Self {
            position,
            points: words.into_iter().map(unmuted).collect(),
            gain: Gain::ONE,
            bypass: false,
        }
    }

    /// The points that one of [`Spec::groups`](crate::Spec::groups) sends, each after its
    /// subcarrier's number. There are none if any of them is muted or missing.
    pub fn sent_points(&self, group: Range<usize>) -> impl Iterator<Item = (usize, &Point)> {
        let points = self.points.get(group.clone());
        let sent = points.filter(|points| points.iter().all(|point| !point.muted));
        group.zip(sent.unwrap_or_default())
    }
}

/// The sub-bands that are sent at the same time.
pub type Symbol = Vec<Subband>;

/// A symbol with the inputs that only a core with `phase_steps` or formats reads.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TaggedSymbol {
    pub subbands: Symbol,
    /// Each sub-band's phase, in `phase_steps`ths of a turn. Those that are missing are 0.
    pub phases: Vec<u16>,
    /// The index of its format in [`Spec::formats`](crate::Spec::formats).
    pub format: usize,
    /// Takes the first of the format's prefixes.
    pub restart: bool,
}

impl TaggedSymbol {
    /// The phase of the sub-band with this index.
    pub fn phase(&self, subband: usize) -> u16 {
        self.phases.get(subband).copied().unwrap_or(0)
    }

    pub fn with_phases(self, phases: impl IntoIterator<Item = u16>) -> Self {
        let phases = phases.into_iter().collect();
        Self { phases, ..self }
    }

    pub fn with_format(self, format: usize) -> Self {
        Self { format, ..self }
    }

    pub fn with_restart(self, restart: bool) -> Self {
        Self { restart, ..self }
    }
}

/// A symbol of format 0, with no phases and no restart.
impl From<Symbol> for TaggedSymbol {
    fn from(subbands: Symbol) -> Self {
        Self {
            subbands,
            ..Self::default()
        }
    }
}

impl From<&[Subband]> for TaggedSymbol {
    fn from(subbands: &[Subband]) -> Self {
        subbands.to_vec().into()
    }
}
