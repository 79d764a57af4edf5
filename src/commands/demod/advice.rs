//! How far a result can be trusted, and the likely cause where it cannot.

use lutwave_link::burst::BurstReport;
use lutwave_link::framing::{Damage, Framing};
use lutwave_link::receiver::{Analyser, BadSubcarrier, Summary, safe_evm_db};
use lutwave_spec::{Spec, Spreading};

use super::listing::Listing;
use crate::console;
use crate::files::recording::RecordingReader;

/// What to look into, when a payload is damaged.
pub fn likely_cause(seen: &Summary, damage: Damage) -> &'static str {
    match damage {
        Damage::FailedBlocks { failed, blocks } if failed < blocks => {
            "the others held, so the options are right and the likely cause is noise, \
             interference, or a drift in timing or carrier offset"
        }
        Damage::FailedBlocks { .. } if seen.failed_cleanly => {
            "the points are clean, so check that --code, --block-bytes and the order of \
             --positions are the sender's"
        }
        Damage::FailedBlocks { .. } => {
            "the points are scattered, so the likely cause is timing (without --sync, the recording \
             must start on the first sample) or a carrier offset; else noise, or positions or pilots that are \
             not the sender's"
        }
        _ => "record for longer",
    }
}

/// What is wrong and what to look into, unless the `chosen` burst is whole.
pub fn trouble_with_bursts(
    listing: &Listing,
    chosen: Option<&BurstReport>,
    spec: &Spec,
    recording: &RecordingReader,
) -> Option<String> {
    let Some(report) = chosen else {
        let rate = match (recording.sample_rate_hz(), spec.waveform().sample_rate_hz) {
            (Some(_), Some(_)) => "",
            (None, _) => {
                ". It states no sample rate, so give --sample-rate unless that is the spec's"
            }
            (_, None) => {
                ". The spec has no `sample_rate_hz`, so the two rates are taken to be equal"
            }
        };
        return Some(format!(
            "no burst was found; check that `encode` had --sync and the same spec and --positions, \
             and that the carrier is within 8 subcarriers{rate}"
        ));
    };
    let (seen, snr_db) = (&report.summary, report.snr_db);
    let cause = match seen.damage? {
        Damage::FailedBlocks { failed, blocks } if failed < blocks => {
            "the others held, so the options are right, and it was noisy, cut off or lost samples"
        }
        Damage::FailedBlocks { .. } if !seen.failed_cleanly => {
            "if that ratio is enough, check that the pilots, --code and --block-bytes are the sender's"
        }
        damage => likely_cause(seen, damage),
    };
    Some(format!(
        "{} found, and none is whole. In the best, at an SNR of {snr_db:.1} dB, {}; {cause}",
        console::counted(listing.bursts.len() as u64, "burst"),
        seen.damage?
    ))
}

/// Without a CRC, the scatter of the points is the only sign of wrong labels.
pub fn warn_of_wrong_labels(seen: &Summary, framing: &Framing) {
    let modulation = framing.mapping().modulation();
    let Some(evm_db) = seen.evm_db else {
        return console::warn("no data was heard at these positions and this scale");
    };
    let is_high = evm_db > safe_evm_db(modulation);
    if is_high {
        console::warn(format_args!(
            "an EVM of {evm_db:.1} dB is high for {modulation}, so some labels may be wrong"
        ));
    }
    let stands_out = |bad: &BadSubcarrier| !is_high || bad.evm_db > evm_db + 3.0;
    if let Some(bad) = seen.worst_subcarrier.filter(stands_out) {
        let cause = match is_near_dc(&bad, framing) {
            true => "a DC offset in the recording",
            false => "a spur, or a notch in the filter or the channel",
        };
        console::warn(format_args!(
            "subcarrier {} at position {} has an EVM of {:.1} dB, so its labels may be wrong; the \
             likely cause is {cause}",
            bad.index, bad.position, bad.evm_db
        ));
    } else if !is_high && framing.spec().waveform().editing.is_some() {
        console::warn("editing loses information, so some labels may be wrong; see `encode`");
    }
}

/// Spreading carries the error of one tone to every subcarrier of its sub-band.
fn is_near_dc(bad: &BadSubcarrier, framing: &Framing) -> bool {
    let waveform = framing.spec().waveform();
    let mut bins = Analyser::of(framing.spec().format())
        .indices(bad.position)
        .enumerate();
    bins.any(|(index, bin)| {
        let is_near = bin <= 1 || bin == waveform.fft_size - 1;
        is_near && (index == bad.index || waveform.spreading != Spreading::None)
    })
}
