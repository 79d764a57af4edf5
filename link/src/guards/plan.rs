//! The widest single run of bins under a mask.

use lutwave_spec::Spec;

use super::allocation::{Allocation, sendable_counts};
use super::error::GuardError;
use super::fit::Fit;
use super::mask::Mask;
use super::spectrum::Spectra;
use crate::decibels::to_db;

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
        let (size, stride) = (waveform.fft_size, waveform.stride);
        let sample_rate_hz = waveform.sample_rate_hz.ok_or(GuardError::NoSampleRate)?;
        let spectra = Spectra::new(spec)?;
        let mut fit = Fit::new(mask, sample_rate_hz, spectra.resolution * size);
        if !fit.reaches_the_peak() {
            return Err(GuardError::UnderThePeak);
        }
        let most = size
            .div_ceil(stride)
            .min(spec.core().max_subbands * waveform.tones());
        for (count, mut powers) in spectra.narrowing(most) {
            let peak = powers.iter().copied().fold(0.0, f64::max);
            let spare = size - 1 - (count - 1) * stride;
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
            let offset_hz =
                |index: usize| (index as f64 / powers.len() as f64 - 0.5) * sample_rate_hz;
            let level = |(index, power): (usize, &f64)| (offset_hz(index), to_db(power / peak));
            return Ok(Self {
                allocation,
                bandwidth_hz: allocation.bins(spec) as f64 * sample_rate_hz / size as f64,
                sample_rate_hz,
                spectrum: powers.iter().enumerate().map(level).collect(),
            });
        }
        let narrowest = sendable_counts(spec).next().unwrap_or(1);
        Err(GuardError::NothingFits { narrowest })
    }
}

/// Which of several designs to use for one channel: the one with the lowest sample rate that gets
/// within 2 % of the widest allocation. A faster one would cost more and carry no more.
pub fn pick_design<'a>(plans: impl IntoIterator<Item = &'a GuardPlan>) -> Option<usize> {
    let plans: Vec<&GuardPlan> = plans.into_iter().collect();
    let widest = plans
        .iter()
        .map(|plan| plan.bandwidth_hz)
        .fold(0.0, f64::max);
    let enough =
        (0..plans.len()).filter(|&index| plans[index].bandwidth_hz >= NEARLY_WIDEST * widest);
    enough.min_by(|&a, &b| {
        let by_rate = plans[a].sample_rate_hz.total_cmp(&plans[b].sample_rate_hz);
        by_rate.then(plans[b].bandwidth_hz.total_cmp(&plans[a].bandwidth_hz))
    })
}
