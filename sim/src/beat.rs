//! Symbols as the words on the core's input port.

use lutwave_golden::Subband;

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
        let position = subband.position.clamp(i16::MIN.into(), i16::MAX.into()) as u16;
        let gain = subband.gain.to_bits() & 0xfff;
        let header = u32::from(position) | u32::from(gain) << 16 | u32::from(subband.bypass) << 29;
        beats.extend(subband.points.iter().map(|point| Beat {
            data: point.word,
            user: header | u32::from(point.muted) << 28,
            last: false,
        }));
    }
    if let Some(beat) = beats.last_mut() {
        beat.last = true;
    }
    beats
}
