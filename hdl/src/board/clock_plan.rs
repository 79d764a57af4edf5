//! Choosing a board's clock: the oscillator, or the PLL setting nearest above what is needed.

use std::ops::RangeInclusive;

/// Where a board's one clock comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClockPlan {
    oscillator_hz: u32,
    pub(super) source: Source,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Oscillator,
    /// One output closes the loop and a second makes the clock, which gives far finer steps.
    Ecp5 {
        input: u32,
        feedback: u32,
        loop_output: u32,
        output: u32,
    },
    Ice40 {
        input: u32,
        feedback: u32,
        output_log2: u32,
    },
}

// The limits in MHz, as Project Trellis's `ecppll` and IceStorm's `icepll` apply them.
const ECP5_DETECTOR: RangeInclusive<f64> = 3.125..=400.0;
const ECP5_VCO: RangeInclusive<f64> = 400.0..=800.0;
const ECP5_OUTPUT: RangeInclusive<f64> = 10.0..=400.0;
const ICE40_DETECTOR: RangeInclusive<f64> = 10.0..=133.0;
const ICE40_VCO: RangeInclusive<f64> = 533.0..=1066.0;
const ICE40_OUTPUT: RangeInclusive<f64> = 16.0..=275.0;

impl ClockPlan {
    /// The oscillator itself.
    pub fn oscillator(hz: u32) -> Self {
        Self {
            oscillator_hz: hz,
            source: Source::Oscillator,
        }
    }

    /// Every clock that an ECP5 can make from this oscillator, slowest first.
    pub fn ecp5(oscillator_hz: u32) -> Vec<Self> {
        let mut sources = Vec::new();
        for (input, detector) in divided(mhz(oscillator_hz), 1..=128, ECP5_DETECTOR) {
            for feedback in 1..=80 {
                let loop_mhz = detector * f64::from(feedback);
                for loop_output in (1..=128).filter(|_| ECP5_OUTPUT.contains(&loop_mhz)) {
                    let vco = loop_mhz * f64::from(loop_output);
                    if ECP5_VCO.contains(&vco) {
                        let outputs = divided(vco, 1..=128, ECP5_OUTPUT);
                        sources.extend(outputs.map(|(output, _)| Source::Ecp5 {
                            input,
                            feedback,
                            loop_output,
                            output,
                        }));
                    }
                }
            }
        }
        Self::sorted(oscillator_hz, sources)
    }

    /// Every clock that an iCE40 can make from this oscillator, slowest first.
    pub fn ice40(oscillator_hz: u32) -> Vec<Self> {
        let mut sources = Vec::new();
        for (input, detector) in divided(mhz(oscillator_hz), 1..=16, ICE40_DETECTOR) {
            for feedback in 1..=128 {
                let vco = detector * f64::from(feedback);
                if ICE40_VCO.contains(&vco) {
                    let outputs = divided(vco, (1..=6).map(|log2| 1 << log2), ICE40_OUTPUT);
                    sources.extend(outputs.map(|(output, _)| Source::Ice40 {
                        input,
                        feedback,
                        output_log2: output.ilog2(),
                    }));
                }
            }
        }
        Self::sorted(oscillator_hz, sources)
    }

    /// Of equal clocks the first is kept: no PLL, or else the fastest phase detector.
    fn sorted(oscillator_hz: u32, settings: Vec<Source>) -> Vec<Self> {
        let sources = [Source::Oscillator].into_iter().chain(settings);
        let mut clocks: Vec<_> = sources
            .map(|source| Self {
                oscillator_hz,
                source,
            })
            .collect();
        clocks.sort_by(|a, b| a.hz().total_cmp(&b.hz()));
        clocks.dedup_by_key(|clock| clock.hz());
        clocks
    }

    pub fn hz(&self) -> f64 {
        let (times, over) = match self.source {
            Source::Oscillator => (1, 1),
            Source::Ecp5 {
                input,
                feedback,
                loop_output,
                output,
            } => (feedback * loop_output, input * output),
            Source::Ice40 {
                input,
                feedback,
                output_log2,
            } => (feedback, input << output_log2),
        };
        f64::from(self.oscillator_hz) * f64::from(times) / f64::from(over)
    }

    pub fn uses_pll(&self) -> bool {
        self.source != Source::Oscillator
    }

    pub(super) fn oscillator_mhz(&self) -> f64 {
        mhz(self.oscillator_hz)
    }
}

fn mhz(hz: u32) -> f64 {
    f64::from(hz) / 1e6
}

/// The dividers that bring `frequency` within `limits`, each with the result.
fn divided(
    frequency: f64,
    dividers: impl Iterator<Item = u32>,
    limits: RangeInclusive<f64>,
) -> impl Iterator<Item = (u32, f64)> {
    dividers
        .map(move |divider| (divider, frequency / f64::from(divider)))
        .filter(move |(_, result)| limits.contains(result))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first_from(clocks: &[ClockPlan], hz: f64) -> ClockPlan {
        *clocks.iter().find(|clock| clock.hz() >= hz).unwrap()
    }

    #[test]
    fn the_ice40_setting_is_the_one_that_icepll_prints() {
        let clock = first_from(&ClockPlan::ice40(12_000_000), 24.96e6);
        let expected = Source::Ice40 {
            input: 1,
            feedback: 67,
            output_log2: 5,
        };
        assert_eq!((clock.source, clock.hz()), (expected, 25.125e6));
    }

    #[test]
    fn the_oscillator_is_preferred_to_an_equal_pll() {
        assert!(!first_from(&ClockPlan::ecp5(25_000_000), 25e6).uses_pll());
    }

    #[test]
    fn the_ecp5_comes_within_a_part_in_500_of_the_lte_rates() {
        for oscillator in [25_000_000, 48_000_000] {
            let clocks = ClockPlan::ecp5(oscillator);
            for hz in [15.36e6, 30.72e6, 61.44e6, 122.88e6] {
                assert!(first_from(&clocks, hz).hz() < hz * 1.002, "{hz}");
            }
        }
    }
}
