//! A core that can send a plan, and the input that makes it do so.

use lutwave_spec::{Gain, IqPart, Modulation, Spec, Subband, Symbol, iq_word};

use super::plan::{Assignment, DopplerPlan};

/// The most sub-bands, and the most subcarriers in one, that a spec may have.
const MOST_SUBBANDS: usize = 275;
const MOST_SUBCARRIERS: usize = 128;
const LARGEST_FFT: usize = 8192;

/// Sends a plan as QPSK in `cp-ofdm`. The plan's bins are the FFT's.
///
/// Each used bin is a sub-band with its user's gain. Where there are more bins than a core has
/// sub-bands, the core takes `iq` points instead, and their size carries the power.
#[derive(Clone, Debug)]
pub struct Transmitter {
    plan: DopplerPlan,
    spec: Spec,
    /// The power that is sent at gain 1, so that the default scale never clips.
    strongest: f64,
}

impl Transmitter {
    pub fn new(plan: &DopplerPlan) -> Self {
        let bins = plan.users.iter().flat_map(|user| &user.subcarriers);
        let band = bins.max().map_or(1, |last| last + 1);
        let used = |slot| {
            served(plan, slot)
                .map(|user| user.subcarriers.len())
                .sum::<usize>()
        };
        let busiest = (0..plan.slots()).map(used).max().unwrap_or(1);
        Self::with_room(plan, band, busiest)
    }

    /// One whose core can send any plan that uses up to `busiest` of `band` bins at once.
    pub(crate) fn with_room(plan: &DopplerPlan, band: usize, busiest: usize) -> Self {
        let (modulation, subcarriers, subbands) = match busiest <= MOST_SUBBANDS {
            true => (Modulation::Qpsk, 1, busiest),
            false => (
                Modulation::Iq,
                MOST_SUBCARRIERS,
                band.div_ceil(MOST_SUBCARRIERS),
            ),
        };
        // Twice the band keeps its two edges from leaking into each other round the FFT.
        let size = (2 * band).next_power_of_two().clamp(16, LARGEST_FFT);
        let text = format!(
            "# Sends a plan from `lutwave plan doppler`.\n\
             name = \"doppler\"\n\n\
             [waveform]\n\
             kind = \"cp-ofdm\"\n\
             fft_size = {size}\n\
             subcarriers = {subcarriers}\n\
             cyclic_prefix = {prefix}\n\
             modulation = \"{modulation}\"\n\n\
             [core]\n\
             max_subbands = {subbands}\n\
             clocks_per_sample = {subbands}\n\
             gain = {gain}\n",
            prefix = size / 16,
            gain = modulation == Modulation::Qpsk,
        );
        Self {
            plan: plan.clone(),
            spec: Spec::parse(&text).expect("every value is within its range"),
            strongest: plan.users.iter().map(|user| user.power).fold(0.0, f64::max),
        }
    }

    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    pub(crate) fn plan(&self) -> &DopplerPlan {
        &self.plan
    }

    /// The size in the signal of points that the plan gives this power.
    pub fn amplitude(&self, power: f64) -> f64 {
        (power / self.strongest).sqrt()
    }

    /// The symbol with this number, with the QPSK label that `label` gives for each used bin.
    /// Each symbol is one slot.
    pub fn symbol(&self, number: usize, mut label: impl FnMut(usize) -> u32) -> Symbol {
        let users = served(&self.plan, number % self.plan.slots());
        let bins = users.flat_map(|user| {
            user.subcarriers
                .iter()
                .map(|&bin| (bin, self.amplitude(user.power)))
        });
        let mut bins: Vec<(usize, f64)> = bins.collect();
        bins.sort_by_key(|&(bin, _)| bin);
        if self.spec.core().gain {
            let subband = |(bin, amplitude)| Subband {
                gain: Gain::from_num(amplitude),
                ..Subband::new(bin as i32, [label(bin)])
            };
            return bins.into_iter().map(subband).collect();
        }
        let mut words = vec![0; self.spec.core().max_subbands * MOST_SUBCARRIERS];
        for (bin, amplitude) in bins {
            let point = Modulation::Qpsk.point(label(bin), 0) * amplitude;
            words[bin] = iq_word(IqPart::from_num(point.re), IqPart::from_num(point.im));
        }
        let subbands = (0..)
            .step_by(MOST_SUBCARRIERS)
            .zip(words.chunks(MOST_SUBCARRIERS));
        subbands
            .map(|(position, words)| Subband::new(position, words.iter().copied()))
            .collect()
    }
}

fn served(plan: &DopplerPlan, slot: usize) -> impl Iterator<Item = &Assignment> {
    plan.users
        .iter()
        .filter(move |user| user.is_served_in(slot))
}
