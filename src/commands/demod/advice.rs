//! How far a result can be trusted, and the likely cause where it cannot.

use lutwave_link::framing::{Damage, Framing};
use lutwave_link::receiver::{Analyser, BadSubcarrier, Summary, safe_evm_db};
use lutwave_spec::Spreading;

use crate::console;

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
            "the points are scattered, so the likely cause is timing (the recording must start on \
             the first sample) or a carrier offset; else noise, or positions or pilots that are \
             not the sender's"
        }
        _ => "record for longer",
    }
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
    let mut bins = Analyser::new(waveform).indices(bad.position).enumerate();
    bins.any(|(index, bin)| {
        let is_near = bin <= 1 || bin == waveform.fft_size - 1;
        is_near && (index == bad.index || waveform.spreading != Spreading::None)
    })
}
