//! Which of the FFT's bins the tones of sub-bands lie on.

/// Two sub-bands that cannot be told apart.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the sub-bands at positions {0} and {1} share a bin, so no receiver can tell them apart")]
pub struct Overlap(pub i32, pub i32);

/// The bin of each tone of a sub-band, from 0 to N − 1. `tone_bins` count from its position.
pub(crate) fn bins_of(fft_size: usize, tone_bins: &[usize], position: i32) -> Vec<usize> {
    let first = position.rem_euclid(fft_size as i32) as usize;
    tone_bins
        .iter()
        .map(|bin| (first + bin) % fft_size)
        .collect()
}

/// The bins of the first sub-band, then of the second, and so on.
pub(crate) fn used_bins(
    fft_size: usize,
    tone_bins: &[usize],
    positions: &[i32],
) -> Result<Vec<usize>, Overlap> {
    let mut owners = vec![None; fft_size];
    let mut bins = Vec::new();
    for &position in positions {
        for bin in bins_of(fft_size, tone_bins, position) {
            if let Some(owner) = owners[bin].replace(position) {
                return Err(Overlap(owner, position));
            }
            bins.push(bin);
        }
    }
    Ok(bins)
}
