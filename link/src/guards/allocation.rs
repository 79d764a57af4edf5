//! A run of used subcarriers between two guard bands, and the sub-bands that send it.

use lutwave_spec::{Point, Spec, SpecError, Spreading, Subband};
use serde::Serialize;

use super::trimmed::trimmed;

/// The used part of the band from −N/2 to N/2 − 1. Its sub-bands lie side by side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Allocation {
    /// The lowest used bin.
    pub first: i32,
    /// How many bins are used.
    pub count: usize,
    /// Unused bins below the lowest used one.
    pub guard_low: usize,
    /// Unused bins above the highest used one.
    pub guard_high: usize,
}

/// Why a core cannot send an allocation.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum AllocationError {
    #[error("{count} subcarriers from bin {first} do not lie within the bins {} to {}", -half, half - 1)]
    Outside { first: i64, count: usize, half: i64 },
    #[error("guards of {low} and {high} bins leave none of the {size}")]
    NothingLeft {
        low: usize,
        high: usize,
        size: usize,
    },
    #[error("{count} subcarriers are more than the {most} that max_subbands allows")]
    TooWide { count: usize, most: usize },
    #[error(
        "the core cannot send {count} subcarriers, since spreading and table groups cannot be cut; \
         the nearest number that it can is {nearest}"
    )]
    Cut { count: usize, nearest: usize },
    #[error(
        "with stride = {stride} the upper guard cannot be {high} bins; the next that can be is {next}"
    )]
    OffStride {
        stride: usize,
        high: usize,
        next: usize,
    },
}

impl Allocation {
    /// `count` subcarriers from bin `first` upward.
    pub fn new(spec: &Spec, first: i32, count: usize) -> Result<Self, AllocationError> {
        let waveform = spec.waveform();
        let most = spec.core().max_subbands * waveform.tones();
        if count > most {
            return Err(AllocationError::TooWide { count, most });
        }
        let nearest = sendable_counts(spec).min_by_key(|sendable| sendable.abs_diff(count));
        if let Some(nearest) = nearest.filter(|&nearest| nearest != count) {
            return Err(AllocationError::Cut { count, nearest });
        }
        let (low, half) = (i64::from(first), waveform.fft_size as i64 / 2);
        let high = low + span(spec, count) as i64 - 1;
        match (
            usize::try_from(low + half),
            usize::try_from(half - 1 - high),
        ) {
            (Ok(guard_low), Ok(guard_high)) => Ok(Self {
                first,
                count,
                guard_low,
                guard_high,
            }),
            _ => Err(AllocationError::Outside {
                first: low,
                count,
                half,
            }),
        }
    }

    /// Everything between guards of `low` and `high` bins.
    pub fn between(spec: &Spec, low: usize, high: usize) -> Result<Self, AllocationError> {
        let (size, stride) = (spec.waveform().fft_size, spec.waveform().stride);
        let bins = size.saturating_sub(low.saturating_add(high));
        let count = (1..=bins).rfind(|&count| span(spec, count) <= bins);
        let count = count.ok_or(AllocationError::NothingLeft { low, high, size })?;
        if span(spec, count) < bins {
            let next = high + bins - span(spec, count);
            return Err(AllocationError::OffStride { stride, high, next });
        }
        Self::new(spec, low as i32 - size as i32 / 2, count)
    }

    /// Each sub-band's position and how many of its points are sent, from the lowest up.
    pub fn subbands(&self, spec: &Spec) -> Vec<(i32, usize)> {
        let waveform = spec.waveform();
        let subband = |start: usize| {
            let position = self.first + offset(spec, start) as i32;
            match self.count - start {
                left if left < waveform.tones() => (position, left),
                _ => (position, waveform.subcarriers),
            }
        };
        (0..self.count)
            .step_by(waveform.tones())
            .map(subband)
            .collect()
    }

    /// How many points one symbol carries.
    pub fn points(&self, spec: &Spec) -> usize {
        self.subbands(spec).iter().map(|&(_, points)| points).sum()
    }

    /// One symbol that carries words from `next_word`, with the rest of its last sub-band muted.
    pub fn symbol(&self, spec: &Spec, mut next_word: impl FnMut() -> u32) -> Vec<Subband> {
        let fill = |(position, points)| {
            let mut subband = Subband::new(position, (0..points).map(|_| next_word()));
            subband
                .points
                .resize(spec.waveform().subcarriers, Point::MUTED);
            subband
        };
        self.subbands(spec).into_iter().map(fill).collect()
    }

    /// `spec` with no more sub-bands than this needs, under a comment that records the allocation.
    /// The user's own comments stay.
    pub fn trimmed_spec(&self, spec: &Spec) -> Result<Spec, SpecError> {
        let Self {
            first,
            count,
            guard_low,
            guard_high,
        } = self;
        let plan = format!(
            "{count} bins from {first} upward, with guards of {guard_low} and {guard_high}"
        );
        trimmed(spec, self.subbands(spec).len(), &plan)
    }

    /// The width from the lowest used bin to the highest, both included.
    pub fn bins(&self, spec: &Spec) -> usize {
        spec.waveform().fft_size - self.guard_low - self.guard_high
    }
}

/// Bins from a run's first tone to the one with this number.
pub(crate) fn offset(spec: &Spec, tone: usize) -> usize {
    let (format, tones) = (spec.format(), spec.waveform().tones());
    tone / tones * format.subband_pitch() + format.tone_bins()[tone % tones]
}

/// The width of a run of `count` tones, from its lowest bin to its highest.
pub(crate) fn span(spec: &Spec, count: usize) -> usize {
    offset(spec, count - 1) + 1
}

/// The [`sendable_counts`] that fit in `bins`.
pub(crate) fn counts_within(spec: &Spec, bins: usize) -> impl Iterator<Item = usize> {
    sendable_counts(spec).take_while(move |&count| span(spec, count) <= bins)
}

/// Whether muting points frees their bins. Spreading puts every point on all of them.
pub(super) fn can_be_cut(spec: &Spec) -> bool {
    spec.waveform().spreading == Spreading::None
}

/// The numbers of bins that the core can use, in rising order, whether or not the band holds them.
pub(super) fn sendable_counts(spec: &Spec) -> impl Iterator<Item = usize> {
    let steps = if can_be_cut(spec) {
        spec.groups().iter().map(|group| group.len()).collect()
    } else {
        vec![spec.waveform().tones()]
    };
    steps
        .repeat(spec.core().max_subbands)
        .into_iter()
        .scan(0, |count, step| {
            *count += step;
            Some(*count)
        })
}
