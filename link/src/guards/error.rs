//! The planner's refusals.

/// Why no allocation was found.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum GuardError {
    #[error("the mask is in hertz, so [waveform] needs `sample_rate_hz`")]
    NoSampleRate,
    #[error("the clipped table has more rows than a core can store; use smaller `groups`")]
    TooManyRows,
    #[error(
        "no allocation fits under the mask: its limits count from the spectrum's peak, so they must reach 0 dB over the channel"
    )]
    UnderThePeak,
    #[error(
        "no allocation fits under the mask, not even a count of {narrowest}: the waveform's sidelobes are too high for it"
    )]
    NothingFits { narrowest: usize },
}
