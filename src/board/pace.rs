//! Choosing a board's clock, and the clocks to a sample, for a spec's sample rate.

use std::ops::RangeInclusive;

use anyhow::{Context, Result, bail};
use lutwave_hdl::Plan;
use lutwave_hdl::board::ClockPlan;
use lutwave_spec::Spec;

use super::advice;
use super::catalogue::Board;
use crate::flow::Family;

/// Rates that are this close differ only by the rounding of floating point.
const TOLERANCE: f64 = 1e-12;

/// A clock, and how many of its ticks go from one output beat to the next.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pace {
    pub clock: ClockPlan,
    pub clocks: usize,
}

/// Output beats a second, if the spec gives a rate.
pub(super) fn beat_rate_hz(spec: &Spec) -> Option<f64> {
    Some(spec.waveform().sample_rate_hz? / spec.samples_per_clock() as f64)
}

/// A clock that nearly every design reaches, and one that hardly any does.
fn easy_and_hopeless_hz(family: Family) -> (f64, f64) {
    match family {
        Family::Ecp5 => (50e6, 160e6),
        Family::Ice40 => (25e6, 65e6),
    }
}

impl Pace {
    /// The exact pace with the slowest clock, or else the nearest. No clock above `most_hz` is
    /// taken but the slowest that serves the rate.
    pub fn choose(plan: &Plan, board: &Board, most_hz: f64) -> Result<Self> {
        let (spec, device) = (plan.spec(), board.device);
        let fewest = spec.core().clocks_per_sample;
        let Some(rate) = beat_rate_hz(spec) else {
            return Ok(Self {
                clock: ClockPlan::oscillator(board.oscillator_hz),
                clocks: fewest,
            });
        };
        let needed_hz = rate * fewest as f64;
        let limit_hz = device.dsp_limit_hz(plan.resources(device.family).dsps);
        let limit_hz = limit_hz.unwrap_or(f64::INFINITY);
        if needed_hz > limit_hz {
            bail!(advice::above_dsp_limit(spec, board, needed_hz, limit_hz));
        }

        let (clocks, least_hz) = (board.clocks(), needed_hz * (1.0 - TOLERANCE));
        let serving = clocks.iter().position(|clock| clock.hz() >= least_hz);
        let serving = serving.with_context(|| advice::no_such_clock(spec, board, needed_hz))?;
        let pace = |clock: ClockPlan| Self {
            clock,
            clocks: fewest.max((clock.hz() / rate * (1.0 + TOLERANCE)) as usize),
        };
        if clocks[serving].hz() > limit_hz {
            // The limit lies between two steps of the PLL, and only the lower one is legal.
            return Ok(pace(clocks[serving - 1]));
        }
        let up_to = |hz: f64| {
            let fastest_hz = hz.min(most_hz).min(limit_hz).max(clocks[serving].hz());
            within(&clocks, least_hz..=fastest_hz).map(pace)
        };

        let (easy_hz, hopeless_hz) = easy_and_hopeless_hz(device.family);
        let exact = up_to(hopeless_hz).filter(|pace| pace.is_exact(rate));
        let chosen = least(exact, |pace| pace.burden(easy_hz)).or_else(|| {
            least(up_to(easy_hz), |pace| {
                (pace.error(rate).abs(), pace.clock.hz())
            })
        });
        Ok(chosen.expect("the slowest clock that serves is among them"))
    }

    /// By what share its rate exceeds `rate`.
    pub fn error(&self, rate: f64) -> f64 {
        self.clock.hz() / self.clocks as f64 / rate - 1.0
    }

    pub fn is_exact(&self, rate: f64) -> bool {
        self.error(rate).abs() <= TOLERANCE
    }

    /// Timing counts first. Among easy clocks, fewer PLLs and faster detectors have less jitter.
    fn burden(&self, easy_hz: f64) -> impl PartialOrd + use<> {
        let (hz, plls) = (self.clock.hz(), || self.clock.plls());
        let slowest_detector = plls().map(|pll| pll.detector_hz).reduce(f64::min);
        (
            hz.max(easy_hz),
            plls().count(),
            hz,
            slowest_detector.map(|hz| -hz),
        )
    }
}

/// Those of `clocks` that are in the range, and then those that a second PLL makes from any.
fn within(clocks: &[ClockPlan], range_hz: RangeInclusive<f64>) -> impl Iterator<Item = ClockPlan> {
    let range = range_hz.clone();
    let direct = clocks
        .iter()
        .filter(move |clock| range.contains(&clock.hz()));
    let cascades = clocks
        .iter()
        .flat_map(move |clock| clock.cascades(range_hz.clone()));
    direct.copied().chain(cascades)
}

/// The first of the paces with the least key.
fn least<K: PartialOrd>(
    paces: impl Iterator<Item = Pace>,
    key: impl Fn(&Pace) -> K,
) -> Option<Pace> {
    let keyed = paces.map(|pace| (key(&pace), pace));
    let least = keyed.reduce(|best, next| if next.0 < best.0 { next } else { best });
    least.map(|(_, pace)| pace)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The clock in Hz, the clocks a sample, and the number of PLLs.
    fn choice(board: Board, rate: f64, clocks: usize, most_hz: f64) -> (f64, usize, usize) {
        let text = format!(
            "name = 'tx'\n[waveform]\nkind = 'cp-ofdm'\nfft_size = 16\nsubcarriers = 2\n\
             modulation = 'qpsk'\nsample_rate_hz = {rate:?}\n[core]\nclocks_per_sample = {clocks}"
        );
        let plan = Plan::new(&Spec::parse(&text).unwrap()).unwrap();
        let Pace { clock, clocks } = Pace::choose(&plan, &board, most_hz).unwrap();
        (clock.hz(), clocks, clock.plls().count())
    }

    #[test]
    fn every_clock_of_every_board_keeps_its_parts_limits() {
        let mut sources: Vec<_> = Board::KNOWN.iter().collect();
        sources.sort_by_key(|board| board.oscillator_hz);
        sources.dedup_by_key(|board| (board.oscillator_hz, board.device.family));
        for board in sources {
            let (detector, vco, output) = match board.device.family {
                Family::Ecp5 => (10e6..=400e6, 400e6..=800e6, 10e6..=400e6),
                Family::Ice40 => (10e6..=133e6, 533e6..=1066e6, 16e6..=275e6),
            };
            let mut walked = 0;
            for clock in within(&board.clocks(), 0.0..=1e12) {
                for pll in clock.plls() {
                    let is_legal = detector.contains(&pll.detector_hz)
                        && vco.contains(&pll.vco_hz)
                        && output.contains(&pll.output_hz);
                    assert!(is_legal, "{}: {clock:?} has {pll:?}", board.name);
                    walked += 1;
                }
            }
            assert!(walked > 100, "{}", board.name);
        }
    }

    #[test]
    fn a_rate_is_exact_wherever_the_board_can_make_it() {
        let (ice, ulx, crab) = (Board::ICEBREAKER, Board::ULX3S_25F, Board::ORANGECRAB_85F);
        for (board, rate, clocks, expected) in [
            (ice, 1.92e6, 13, (48e6, 25, 1)),
            (ice, 48e3, 1, (12e6, 250, 0)),
            (ice, 7e6, 1, (21e6, 3, 1)),
            (ulx, 1.92e6, 13, (24.96e6, 13, 2)),
            (ulx, 1.92e6, 36, (76.8e6, 40, 2)),
            (ulx, 30.72e6, 1, (30.72e6, 1, 2)),
            (ulx, 100e6, 1, (100e6, 1, 1)),
            (ulx, 1e6, 1, (25e6, 25, 0)),
            (crab, 30.72e6, 4, (122.88e6, 4, 2)),
        ] {
            let chosen = choice(board, rate, clocks, f64::INFINITY);
            assert_eq!(chosen, expected, "{} at {rate}", board.name);
        }
    }

    #[test]
    fn otherwise_the_nearest_legal_clock_is_taken() {
        let ice = Board::ICEBREAKER;
        assert_eq!(choice(ice, 1.92e6, 13, 45e6), (25.125e6, 13, 1));
        // The exact 60 MHz, and the next step above 50, are too fast for the DSP blocks.
        assert_eq!(choice(ice, 20e6, 1, f64::INFINITY), (20.25e6, 1, 1));
        assert_eq!(choice(ice, 50e6, 1, f64::INFINITY), (49.5e6, 1, 1));
        let (hz, clocks, _) = choice(Board::ULX3S_25F, 61_234_567.0, 1, f64::INFINITY);
        assert!(clocks == 1 && (0.0..1e-4).contains(&(hz / 61_234_567.0 - 1.0)));
    }
}
