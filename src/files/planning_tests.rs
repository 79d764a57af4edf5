//! Broken copies of the planners' inputs: each is refused or planned, and none panics.

use lutwave_golden::Spec;
use lutwave_link::doppler::{Cell, Multiplex, Timetable, Transmitter, UsersFile};
use lutwave_link::guards::SplitPlan;
use lutwave_link::simulation::Scenario;
use lutwave_link::superframe::Header;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::mask::load_mask;
use super::spec::load_toml;
use super::tests::{assert_survives, broken};

const SPEC: &str = "name = 'tx'\n[waveform]\nkind = 'cp-ofdm'\nfft_size = 32\nsubcarriers = 4\n\
    modulation = 'qpsk'\nsample_rate_hz = 32\n[core]\nmax_subbands = 6\n";
const MASK: &str = "offset_hz;limit_db\n-12;-15,5\n-9;0\n-2;0\n-1;-9\n0;0\n7;0\n7;-1e1\n";
const LAYOUT: &str = "[[superframe]]\nguards = [4, 10]\ndata_guards = [11, 2]\nframes = 2\ndata_symbols = 10\nformat = 0\nhops = [-3, 2]\n";
const USERS: &str = "subcarriers = 24\nstrategy = 'spread'\nsnr_db = 30.5\nself_interference_db = -25\n\
    doppler_threshold = 0.03\n[[user]]\nname = 'a'\nsubcarriers = 10\ndoppler = 0.06\ntarget_sinr_db = 20\n\
    [[user]]\nname = 'b'\nsubcarriers = 11\ndoppler = 0.001\n";
const SERVED: &str = "subcarriers = 4\nstrategy = 'time-division'\ncode = '3/4'\nblock_bytes = 16\npilot_every = 3\n\
    [[user]]\nname = 'a'\nsubcarriers = 3\nrecording = 'a'\npilots = 'b'\npayload = 'c'\n\
    [[user]]\nname = 'b'\nsubcarriers = 2\ndoppler = 0\n";
const TIMETABLE: &str = "code = '1/2'\nblock_bytes = 16\npilot_every = 2\nslots = 2\n\
    [[user]]\nname = 'a'\nslot = 1\nbins = [0, 3, 12]\n";
const SCENARIOS: [&str; 3] = [
    "kind = 'doppler-loop'\nsubcarriers = 2\nes_n0_db = 10\nuser = [{ name = 'a', subcarriers = 1, doppler = 0.01 }]\n\
     [[curve]]\nname = 'a'\nstrategy = 'spread'\nlistener = 'a'\ntarget_sinr_db = 10\nfinal_doppler = 0.1\nperiods = 2\nperiod = 128\n",
    "kind = 'superframe'\nspec = 'tx'\npreamble = [-10, 12]\nes_n0_db = 10\n[[curve]]\nname = 'a'\n",
    "kind = 'doppler'\nsubcarriers = 10\nes_n0_db = 10\nuser = [{ name = 'a', subcarriers = 4, doppler = 0.01 }]\n\
     [[curve]]\nname = 'a'\nstrategy = 'spread'\nlistener = 'a'\ntarget_sinr_db = 10\n",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_broken_mask_is_refused_or_planned(bytes in broken(MASK)) {
        assert_survives(&bytes, |path| {
            let plan = SplitPlan::new(&Spec::parse(SPEC)?, &load_mask(path)?);
            assert!(plan.iter().all(|plan| plan.count() > 0));
            Ok(())
        });
    }

    #[test]
    fn a_broken_layout_is_read_or_refused(bytes in broken(LAYOUT)) {
        assert_survives(&bytes, |path| load_toml(path, |text| Header::parse(text, &Spec::parse(SPEC)?)).map(drop));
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
    fn broken_users_with_files_are_refused_or_sent(bytes in broken(SERVED)) {
        assert_survives(&bytes, |path| {
            let users = load_toml(path, |text| UsersFile::parse(text, |_| Ok(0.05)))?;
            if let Ok(plan) = users.cell.plan(users.strategy) {
                let transmitter = Transmitter::new(&plan);
                let files = users.payloads.iter().map(|path| path.as_ref().map(|_| (&b"file"[..], 4)));
                let mut multiplex = Multiplex::new(&transmitter, users.coding, files.collect());
                assert!(!multiplex.symbol()?.is_empty());
            }
            Ok(())
        });
    }

    #[test]
    fn a_broken_timetable_is_read_or_refused(bytes in broken(TIMETABLE)) {
        assert_survives(&bytes, |path| {
            load_toml(path, |text| Timetable::parse(text)?.reception("a", Spec::parse(SPEC)?.waveform())).map(drop)
        });
    }

    #[test]
    fn a_broken_scenario_is_refused_or_runs(bytes in prop_oneof![broken(SCENARIOS[0]), broken(SCENARIOS[1]), broken(SCENARIOS[2])]) {
        assert_survives(&bytes, |path| {
            let load = |_: &str| Spec::parse(SPEC).map_err(|error| error.to_string());
            let mut scenario = load_toml(path, |text| Scenario::parse(text, &load))?;
            scenario.limit_blocks(1);
            assert!(!scenario.run(&|_| ()).curves.is_empty());
            Ok(())
        });
    }
}
