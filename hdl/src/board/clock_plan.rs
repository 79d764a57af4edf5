//! The clocks that a board can make: its oscillator, or that through one or two PLLs.

use std::ops::RangeInclusive;

// The data sheets' limits. `ecppll` lets the ECP5's phase detector run slower, where it has been
// seen not to lock.
const ECP5_DETECTOR_HZ: RangeInclusive<f64> = 10e6..=400e6;
const ECP5_VCO_HZ: RangeInclusive<f64> = 400e6..=800e6;
const ECP5_OUTPUT_HZ: RangeInclusive<f64> = 10e6..=400e6;
const ICE40_DETECTOR_HZ: RangeInclusive<f64> = 10e6..=133e6;
const ICE40_VCO_HZ: RangeInclusive<f64> = 533e6..=1066e6;
const ICE40_OUTPUT_HZ: RangeInclusive<f64> = 16e6..=275e6;

/// The fastest clock from one PLL to the next. A faster one reaches nothing that its half does not.
const MOST_LINK_HZ: f64 = 100e6;

/// Where a board's one clock comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClockPlan {
    oscillator_hz: u32,
    pub(super) source: Source,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Oscillator,
    /// A second PLL takes the output of the first.
    Ecp5(Dividers, Option<Dividers>),
    Ice40(Dividers),
}

/// One PLL's setting. Its phase detector runs at its input over `input`, its VCO at `feedback`
/// times that, and its output at the VCO over `output`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Dividers {
    pub input: u32,
    pub feedback: u32,
    pub output: u32,
}

/// The frequencies inside one PLL.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PllRates {
    pub detector_hz: f64,
    pub vco_hz: f64,
    pub output_hz: f64,
}

/// A frequency as a fraction, so that it is rounded once however many dividers it has been through.
#[derive(Clone, Copy)]
struct Frequency {
    hz: u64,
    over: u64,
}

impl Frequency {
    fn scaled(self, times: u32, over: u32) -> Self {
        Self {
            hz: self.hz * u64::from(times),
            over: self.over * u64::from(over),
        }
    }

    fn through(self, pll: Dividers) -> Self {
        self.scaled(pll.feedback, pll.input * pll.output)
    }

    fn hz(self) -> f64 {
        self.hz as f64 / self.over as f64
    }
}

impl ClockPlan {
    /// The oscillator itself.
    pub fn oscillator(hz: u32) -> Self {
        Self {
            oscillator_hz: hz,
            source: Source::Oscillator,
        }
    }

    /// Every clock that an ECP5 can make from this oscillator with at most one PLL, slowest first.
    pub fn ecp5(oscillator_hz: u32) -> Vec<Self> {
        let plan = Self::oscillator(oscillator_hz);
        let settings = ecp5_settings(plan.reference(), 1..=128, ECP5_OUTPUT_HZ);
        plan.and_sorted(settings.map(|pll| Source::Ecp5(pll, None)))
    }

    /// Every clock that an iCE40 can make from this oscillator, slowest first.
    pub fn ice40(oscillator_hz: u32) -> Vec<Self> {
        let plan = Self::oscillator(oscillator_hz);
        let loops = loops(plan.reference(), 1..=16, ICE40_DETECTOR_HZ, ICE40_VCO_HZ);
        let settings =
            loops.flat_map(|pll| [2, 4, 8, 16, 32, 64].map(|output| Dividers { output, ..pll }));
        let is_legal = |pll: &_| ICE40_OUTPUT_HZ.contains(&plan.reference().through(*pll).hz());
        plan.and_sorted(settings.filter(is_legal).map(Source::Ice40))
    }

    /// The clocks within `range_hz` that a second PLL can make from this one, in no order. Only
    /// the output of one ECP5 PLL has any.
    pub fn cascades(self, range_hz: RangeInclusive<f64>) -> impl Iterator<Item = Self> {
        let first = match self.source {
            Source::Ecp5(first, None) if self.hz() <= MOST_LINK_HZ => Some(first),
            _ => None,
        };
        let slowest = range_hz.start().max(*ECP5_OUTPUT_HZ.start());
        let fastest = range_hz.end().min(*ECP5_OUTPUT_HZ.end());
        first.into_iter().flat_map(move |first| {
            // The first PLL's output divider does all that the second's input divider could.
            let settings = ecp5_settings(self.frequency(), 1..=1, slowest..=fastest);
            settings.map(move |second| Self {
                source: Source::Ecp5(first, Some(second)),
                ..self
            })
        })
    }

    pub fn hz(&self) -> f64 {
        self.frequency().hz()
    }

    pub fn uses_pll(&self) -> bool {
        self.source != Source::Oscillator
    }

    /// The PLLs in use, from the oscillator on.
    pub fn plls(&self) -> impl Iterator<Item = PllRates> + use<> {
        self.dividers().scan(self.reference(), |clock, pll| {
            let rates = PllRates {
                detector_hz: clock.scaled(1, pll.input).hz(),
                vco_hz: clock.scaled(pll.feedback, pll.input).hz(),
                output_hz: clock.through(pll).hz(),
            };
            *clock = clock.through(pll);
            Some(rates)
        })
    }

    fn dividers(&self) -> impl Iterator<Item = Dividers> + use<> {
        let (first, second) = match self.source {
            Source::Oscillator => (None, None),
            Source::Ecp5(first, second) => (Some(first), second),
            Source::Ice40(only) => (Some(only), None),
        };
        first.into_iter().chain(second)
    }

    fn reference(&self) -> Frequency {
        Frequency {
            hz: self.oscillator_hz.into(),
            over: 1,
        }
    }

    fn frequency(&self) -> Frequency {
        self.dividers().fold(self.reference(), Frequency::through)
    }

    /// Of equal clocks the first is kept: no PLL, or else the fastest phase detector.
    fn and_sorted(self, sources: impl Iterator<Item = Source>) -> Vec<Self> {
        let others = sources.map(|source| Self { source, ..self });
        let mut clocks: Vec<_> = [self].into_iter().chain(others).collect();
        clocks.sort_by(|a, b| a.hz().total_cmp(&b.hz()));
        clocks.dedup_by_key(|clock| clock.hz());
        clocks
    }
}

/// The settings that keep a PLL's phase detector and VCO within limits, with no output divider.
fn loops(
    reference: Frequency,
    inputs: RangeInclusive<u32>,
    detector_hz: RangeInclusive<f64>,
    vco_hz: RangeInclusive<f64>,
) -> impl Iterator<Item = Dividers> {
    let inputs =
        inputs.filter(move |&input| detector_hz.contains(&reference.scaled(1, input).hz()));
    let settings = inputs.flat_map(|input| {
        (1..=128).map(move |feedback| Dividers {
            input,
            feedback,
            output: 1,
        })
    });
    settings.filter(move |&pll| vco_hz.contains(&reference.through(pll).hz()))
}

fn ecp5_settings(
    reference: Frequency,
    inputs: RangeInclusive<u32>,
    output_hz: RangeInclusive<f64>,
) -> impl Iterator<Item = Dividers> {
    let (slowest, fastest) = output_hz.into_inner();
    loops(reference, inputs, ECP5_DETECTOR_HZ, ECP5_VCO_HZ).flat_map(move |pll| {
        let vco_hz = reference.through(pll).hz();
        let outputs = (vco_hz / fastest).ceil() as u32..=((vco_hz / slowest) as u32).min(128);
        outputs.map(move |output| Dividers { output, ..pll })
    })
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
        let expected = Source::Ice40(Dividers {
            input: 1,
            feedback: 67,
            output: 32,
        });
        assert_eq!((clock.source, clock.hz()), (expected, 25.125e6));
    }

    #[test]
    fn the_oscillator_is_preferred_to_an_equal_pll() {
        assert!(!first_from(&ClockPlan::ecp5(25_000_000), 25e6).uses_pll());
    }

    #[test]
    fn multiples_of_the_lte_rate_take_a_second_pll_from_25_mhz() {
        let clocks = ClockPlan::ecp5(25_000_000);
        for hz in [15.36e6, 30.72e6, 48e6] {
            assert!(first_from(&clocks, hz).hz() > hz);
            let mut cascades = clocks.iter().flat_map(|first| first.cascades(hz..=hz));
            assert_eq!(cascades.next().map(|clock| clock.hz()), Some(hz));
        }
    }
}
