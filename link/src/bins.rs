//! Which of the FFT's bins the tones of sub-bands lie on.

use lutwave_spec::Waveform;

/// Two sub-bands that cannot be told apart.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the sub-bands at positions {0} and {1} share a bin, so no receiver can tell them apart")]
pub struct Overlap(pub i32, pub i32);

/// The bin of each tone of a sub-band, from 0 to N − 1.
pub(crate) fn bins_of(waveform: &Waveform, position: i32) -> impl Iterator<Item = usize> + use<> {
    let size = waveform.fft_size as i32;
    let bins = (position.rem_euclid(size)..).step_by(waveform.stride);
    let tones = bins.take(waveform.tones());
    tones.map(move |bin| (bin % size) as usize)
}

/// The bins of the first sub-band, then of the second, and so on.
pub(crate) fn used_bins(waveform: &Waveform, positions: &[i32]) -> Result<Vec<usize>, Overlap> {
    let mut owners = vec![None; waveform.fft_size];
    let mut bins = Vec::new();
    for &position in positions {
        for bin in bins_of(waveform, position) {
            if let Some(owner) = owners[bin].replace(position) {
                return Err(Overlap(owner, position));
            }
            bins.push(bin);
        }
    }
    Ok(bins)
}
