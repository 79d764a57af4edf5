//! What was sent: the format and the positions, from the options or from the recording's own notes.

use anyhow::{Result, ensure};
use lutwave_spec::{Format, Modulation, Spec};

use super::args::Args;
use crate::console;
use crate::files::error_at;
use crate::files::recording::RecordingReader;

/// The spec of the one format that is received.
pub fn format(args: &Args, spec: &Spec, recording: &RecordingReader) -> Result<Spec> {
    let noted = recording.notes().format.map(|number| number as usize);
    let usable = noted.filter(|&number| number < spec.formats().len());
    let index = args.format.index(spec)?.or(usable).unwrap_or(0);
    let made_from = recording.spec();
    let sent = made_from.as_ref().and_then(|sent| match noted {
        Some(number) => sent.formats().get(number),
        None => sent.formats().get(index).or(Some(sent.format())),
    });
    if let Some(key) = sent.and_then(|sent| differing_key(sent, &spec.formats()[index])) {
        let message = format!("it was made from a spec with another `{key}`");
        console::warn(error_at(recording.paths()[0], None, message));
    }
    Ok(spec.of_format(index))
}

/// The first key that the sender and the receiver disagree on. An `iq` core can send any points,
/// and a receiver can take any points as `iq`.
fn differing_key(sent: &Format, heard: &Format) -> Option<&'static str> {
    let tones = [
        ("tone_bins", sent.tone_bins() != heard.tone_bins()),
        ("tone_gains", sent.tone_gains() != heard.tone_gains()),
        (
            "tone_phases_deg",
            sent.tone_phases_deg() != heard.tone_phases_deg(),
        ),
    ];
    let (sent, heard) = (sent.waveform(), heard.waveform());
    let has_labels = ![sent.modulation, heard.modulation].contains(&Modulation::Iq);
    let differences = [
        ("kind", sent.kind != heard.kind),
        ("fft_size", sent.fft_size != heard.fft_size),
        ("subcarriers", sent.subcarriers != heard.subcarriers),
        (
            "modulation",
            has_labels && sent.modulation != heard.modulation,
        ),
        ("filter_length", sent.taps.len() != heard.taps.len()),
        ("flatten", sent.flatten != heard.flatten),
        ("cyclic_prefix", sent.cyclic_prefix != heard.cyclic_prefix),
        ("window", sent.window != heard.window),
        ("stride", sent.stride != heard.stride),
        ("half_shift", sent.half_shift != heard.half_shift),
        ("spreading", sent.spreading != heard.spreading),
        ("editing", sent.editing != heard.editing),
    ];
    differences
        .into_iter()
        .chain(tones)
        .find_map(|(key, differs)| differs.then_some(key))
}

/// A recording may hold several cores' sub-bands, so there can be more than `max_subbands`.
pub fn positions(args: &Args, spec: &Spec, recording: &RecordingReader) -> Result<Vec<i32>> {
    let noted = recording.notes().positions.clone();
    let (positions, source) = match noted.filter(|noted| !noted.is_empty()) {
        _ if !args.positions.is_empty() => (args.positions.clone(), "--positions"),
        Some(noted) => (noted, "the recording's `lutwave:positions`"),
        None => return Ok(spec.positions()),
    };
    let legal = spec.waveform().positions();
    let pitch = spec.format().subband_pitch() as i32;
    let bin = |position: i32| position.rem_euclid(legal.end);
    for (index, position) in positions.iter().enumerate() {
        // Contiguous sub-bands may run on past the last legal position.
        let follows = index > 0 && bin(*position) == bin(bin(positions[index - 1]) + pitch);
        let (low, high) = (legal.start, legal.end - 1);
        let is_legal = legal.contains(position) || follows;
        ensure!(
            is_legal,
            "{source}: {position} must be from {low} to {high}"
        );
    }
    Ok(positions)
}
