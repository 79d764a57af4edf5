//! The widest single run of bins under a mask.

use lutwave_spec::Spec;

use super::allocation::{Allocation, counts_within, sendable_counts, span};
use super::error::GuardError;
use super::fit::Fit;
use super::mask::Mask;
use super::spectrum::{Spectra, levels};

/// A design that comes this close to the widest allocation of any is taken to hold the channel.
const NEARLY_WIDEST: f64 = 0.98;

/// An allocation that meets a mask, with the evidence.
#[derive(Clone, Debug, PartialEq)]
pub struct GuardPlan {
    pub allocation: Allocation,
    /// From the lowest used bin to the highest, both included.
    pub bandwidth_hz: f64,
    /// The design bandwidth.
    pub sample_rate_hz: f64,
    /// The expected spectrum: offsets in hertz, and dB against its peak.
    pub spectrum: Vec<(f64, f64)>,
}

impl GuardPlan {
    /// The allocation with the most bins whose expected spectrum stays under `mask`. Of several
    /// places for it, this is the middle one.
    ///
    /// A wider allocation may fit where a narrower one does not, since a cut sub-band has other
    /// sidelobes than a whole one. So every count is tried, from the widest down.
    pub fn new(spec: &Spec, mask: &Mask) -> Result<Self, GuardError> {
        let waveform = spec.waveform();
        let size = waveform.fft_size;
        let sample_rate_hz = waveform.sample_rate_hz.ok_or(GuardError::NoSampleRate)?;
        let spectra = Spectra::new(spec)?;
        let mut fit = Fit::new(mask, sample_rate_hz, spectra.resolution * size);
        if !fit.reaches_the_peak() {
            return Err(GuardError::UnderThePeak);
        }
        let most = counts_within(spec, size).last().unwrap_or(0);
        for (count, mut powers) in spectra.narrowing(most) {
            let peak = powers.iter().copied().fold(0.0, f64::max);
            let spare = size - span(spec, count);
            let fits = |low: &usize| fit.holds(&powers, peak, low * spectra.resolution);
            let guards: Vec<usize> = (0..=spare).filter(fits).collect();
            let Some(&guard_low) = guards.get(guards.len() / 2) else {
                continue;
            };
            let allocation = Allocation {
                first: guard_low as i32 - size as i32 / 2,
                count,
                guard_low,
                guard_high: spare - guard_low,
            };
            powers.rotate_right(guard_low * spectra.resolution);

            return Ok(Self {
                allocation,
                bandwidth_hz: allocation.bins(spec) as f64 * sample_rate_hz / size as f64,
                sample_rate_hz,
                spectrum: levels(&powers, sample_rate_hz),
            });
        }
        let narrowest = sendable_counts(spec).next().unwrap_or(1);
        Err(GuardError::NothingFits { narrowest })
    }
}

/// Which of several designs to use for one channel: the one with the lowest sample rate that gets
/// within 2 % of the widest allocation. A faster one would cost more and carry no more.
pub fn pick_design<'a>(plans: impl IntoIterator<Item = &'a GuardPlan>) -> Option<usize> {
    pick(
        plans
            .into_iter()
            .map(|plan| (plan.bandwidth_hz, plan.sample_rate_hz)),
    )
}

/// [`pick_design`] for each design's bandwidth and sample rate.
pub(super) fn pick(designs: impl Iterator<Item = (f64, f64)>) -> Option<usize> {
    let (widths, rates): (Vec<f64>, Vec<f64>) = designs.unzip();
    let widest = widths.iter().copied().fold(0.0, f64::max);
    let enough = (0..widths.len()).filter(|&index| widths[index] >= NEARLY_WIDEST * widest);
    enough.min_by(|&a, &b| {
        rates[a]
            .total_cmp(&rates[b])
            .then(widths[b].total_cmp(&widths[a]))
    })
}
