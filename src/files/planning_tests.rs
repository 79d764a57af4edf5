//! Broken copies of the planners' inputs: each is refused or planned, and none panics.

use lutwave_golden::Spec;
use lutwave_link::doppler::{Cell, Transmitter};
use lutwave_link::guards::GuardPlan;
use lutwave_link::simulation::Scenario;
use lutwave_link::superframe::Layout;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::mask::load_mask;
use super::spec::load_toml;
use super::tests::{assert_survives, broken};

const SPEC: &str = "name = 'tx'\n[waveform]\nkind = 'cp-ofdm'\nfft_size = 32\nsubcarriers = 4\n\
    modulation = 'qpsk'\nsample_rate_hz = 32\n[core]\nmax_subbands = 6\n";
const MASK: &str = "offset_hz;limit_db\n-12;-15,5\n-9;0\n7;0\n7;-1e1\n";
const LAYOUT: &str =
    "[[superframe]]\nguards = [4, 10]\ndata_guards = [11, 2]\nframes = 2\ndata_symbols = 10\n";
const USERS: &str = "subcarriers = 24\nstrategy = 'spread'\nsnr_db = 30.5\nself_interference_db = -25\n\
    doppler_threshold = 0.03\n[[user]]\nname = 'a'\nsubcarriers = 10\ndoppler = 0.06\ntarget_sinr_db = 20\n\
    [[user]]\nname = 'b'\nsubcarriers = 11\ndoppler = 0.001\n";
const SCENARIOS: [&str; 2] = [
    "kind = 'superframe'\nspec = 'tx'\npreamble = [-10, 12]\nes_n0_db = 10\n[[curve]]\nname = 'a'\n",
    "kind = 'doppler'\nsubcarriers = 10\nes_n0_db = 10\nuser = [{ name = 'a', subcarriers = 4, doppler = 0.01 }]\n\
     [[curve]]\nname = 'a'\nstrategy = 'spread'\nlistener = 'a'\ntarget_sinr_db = 10\n",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_broken_mask_is_refused_or_planned(bytes in broken(MASK)) {
        assert_survives(&bytes, |path| {
            let plan = GuardPlan::new(&Spec::parse(SPEC)?, &load_mask(path)?);
            assert!(plan.iter().all(|plan| plan.allocation.count > 0));
            Ok(())
        });
    }

    #[test]
    fn a_broken_layout_is_read_or_refused(bytes in broken(LAYOUT)) {
        assert_survives(&bytes, |path| load_toml(path, |text| Layout::parse(text, &Spec::parse(SPEC)?)).map(drop));
    }

    #[test]
    fn broken_users_are_refused_or_planned(bytes in broken(USERS)) {
        assert_survives(&bytes, |path| {
            load_toml(path, |text| {
                for name in ["blocks", "spread", "just-enough", "two-groups", "time-division"] {
                    let (cell, strategy) = Cell::parse(&text.replace("spread", name))?;
                    if let Ok(plan) = cell.plan(strategy) {
                        assert!(!Transmitter::new(&plan).symbol(0, |_| 0).is_empty());
                    }
                }
                Ok(())
            })
        });
    }

    #[test]
    fn a_broken_scenario_is_refused_or_runs(bytes in prop_oneof![broken(SCENARIOS[0]), broken(SCENARIOS[1])]) {
        assert_survives(&bytes, |path| {
            let load = |_: &str| Spec::parse(SPEC).map_err(|error| error.to_string());
            let mut scenario = load_toml(path, |text| Scenario::parse(text, &load))?;
            scenario.limit_blocks(1);
            assert!(!scenario.run(&|_| ()).curves.is_empty());
            Ok(())
        });
    }
}
