//! Symbols as the words on the core's input port.

use lutwave_spec::{Subband, port};

/// One transfer on `s_axis`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Beat {
    pub data: u32,
    pub user: u32,
    pub last: bool,
}

/// The beats of one symbol. Only its last sub-band may have fewer points than the spec's.
pub fn beats(subbands: &[Subband]) -> Vec<Beat> {
    let mut beats = Vec::new();
    for subband in subbands {
        // A position too wide for the port must not wrap round to a legal one.
        let position = subband.position.clamp(i16::MIN.into(), i16::MAX.into());
        let header = port::POSITION.put_signed(position.into())
            | port::GAIN.put(subband.gain.to_bits().into())
            | port::BYPASS.put(subband.bypass.into());
        beats.extend(subband.points.iter().map(|point| Beat {
            data: point.word,
            user: (header | port::MUTE.put(point.muted.into())) as u32,
            last: false,
        }));
    }
    if let Some(beat) = beats.last_mut() {
        beat.last = true;
    }
    beats
}
