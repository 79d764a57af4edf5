//! Symbols as the words on the core's input port.

use lutwave_spec::{Subband, TaggedSymbol, port};

/// One transfer on an `s_axis` whose `tuser` has 32 bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Beat {
    pub data: u32,
    pub user: u32,
    pub last: bool,
}

/// One transfer on any `s_axis`. A `tuser` of 32 bits takes the low half of `user`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TaggedBeat {
    pub data: u32,
    pub user: u64,
    pub last: bool,
}

impl TaggedBeat {
    pub fn new(data: u32, user: u64, last: bool) -> Self {
        Self { data, user, last }
    }
}

impl From<Beat> for TaggedBeat {
    fn from(beat: Beat) -> Self {
        Self::new(beat.data, beat.user.into(), beat.last)
    }
}

/// The beats of one symbol. Only its last sub-band may have fewer points than the spec's.
pub fn beats(subbands: &[Subband]) -> Vec<Beat> {
    let narrow = |beat: TaggedBeat| Beat {
        data: beat.data,
        user: beat.user as u32,
        last: beat.last,
    };
    let wide = tagged_beats(&subbands.into());
    wide.into_iter().map(narrow).collect()
}

/// As [`beats`], with the symbol's format, `restart` and phases. Every beat repeats the fields that
/// the core reads on a first beat only.
pub fn tagged_beats(symbol: &TaggedSymbol) -> Vec<TaggedBeat> {
    // A format or a position that is too wide for the port must not wrap round to a legal one.
    let format = (symbol.format as u64).min(port::FORMAT.max());
    let tags = port::FORMAT.put(format) | port::RESTART.put(symbol.restart.into());
    let mut beats = Vec::new();
    for (index, subband) in symbol.subbands.iter().enumerate() {
        let position = subband.position.clamp(i16::MIN.into(), i16::MAX.into());
        let header = tags
            | port::POSITION.put_signed(position.into())
            | port::GAIN.put(subband.gain.to_bits().into())
            | port::BYPASS.put(subband.bypass.into())
            | port::PHASE.put(symbol.phase(index).into());
        beats.extend(subband.points.iter().map(|point| {
            let user = header | port::MUTE.put(point.muted.into());
            TaggedBeat::new(point.word, user, false)
        }));
    }
    if let Some(beat) = beats.last_mut() {
        beat.last = true;
    }
    beats
}
