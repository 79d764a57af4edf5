//! Scenarios that are odd or broken: each is refused or runs, and none panics.

use proptest::prelude::*;
use proptest::sample::{Index, select, subsequence};
use proptest::test_runner::RngSeed;

use super::{Scenario, Unit};

const WAVEFORMS: &[&str] = &[
    "kind = 'uf-ofdm'; filter_length = 16; modulation = 'pi2-bpsk'; subcarriers = 1",
    "kind = 'f-ofdm'; filter_taps = [1, 1, 1, 1]; modulation = 'iq'; subcarriers = 9",
    "kind = 'w-ofdm'; window = 16; cyclic_prefix = [16, 0]; modulation = 'iq'; subcarriers = 4",
    "kind = 'cp-ofdm'; modulation = 'bpsk'; subcarriers = 2; spreading = 'walsh'; \
     [editing]; mode = 'delete'; count = 1",
    "kind = 'cp-ofdm'; modulation = '64qam'; subcarriers = 16; spreading = 'dft'; \
     [editing]; mode = 'spread'; count = 8; placement = 'dispersed'",
];

const KEYS: &[&str] = &[
    "code = '2/3'",
    "block_bytes = 8",
    "modulation = 'iq'",
    "spread_over = 3",
    "pilot_every = 2",
    "equaliser = 'zf'",
    "replica = 'hard'",
    "passes = 3",
    "paths = [{delay = 0}, {delay = 0, phase_deg = 180}, {delay = 900, gain_db = -100}]",
    "carrier_offset = -10",
    "doppler = 1",
    "positions = [15]",
    "target = 0.1",
    "neighbour = [{positions = [-8], power_db = 100, delay = 32768}]",
];

const SPLINTERS: &[&str] = &[
    "",
    "-",
    "0",
    "99999999999999999999",
    "nan",
    "[",
    "'",
    "\n",
    "é",
    "[[curve]]",
];

fn scenarios() -> impl Strategy<Value = String> {
    (select(WAVEFORMS), subsequence(KEYS, 0..6)).prop_map(|(waveform, keys)| {
        let spec = format!("spec = '''\nname = 'tx';[waveform];fft_size = 16;{waveform}'''");
        let text = format!(
            "{spec};es_n0_db = [-50, 150];{};[[curve]];name = 'a'",
            keys.join(";")
        );
        text.replace(';', "\n")
    })
}

fn check(text: &str) {
    match Scenario::parse(text, &|_| Err("there is no such file".into())) {
        Err(error) => assert!(error.line() <= Some(text.lines().count() + 1), "{error}"),
        Ok(mut scenario) => {
            scenario.limit_blocks(1);
            for point in scenario.run(&|_| ()).curves.iter().flat_map(|c| &c.points) {
                let [low, high] = point.interval(Unit::Bit);
                assert!((low..=high).contains(&point.rate(Unit::Bit)), "{point:?}");
            }
        }
    }
}

#[test]
fn a_mistake_in_an_inline_spec_has_its_line_in_the_scenario() {
    for (spec, line) in [
        ("'''\nname = 'tx'\nzzz = 1\n'''", 4),
        ("'''\r\nname = 'tx'\r\nzzz = 1\r\n'''", 4),
        ("'''name = 'tx'\nzzz = 1\n'''", 3),
        (r#""name = 'tx'\nzzz = 1""#, 2),
    ] {
        let text = format!("es_n0_db = 0\nspec = {spec}\n[[curve]]\nname = 'a'");
        let refusal = Scenario::parse(&text, &|_| Err("there is no such file".into()));
        let error = refusal.err().unwrap();
        assert!(error.message().contains("unknown key `zzz`"), "{error}");
        assert_eq!(error.line(), Some(line), "{text}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn odd_scenarios_run_or_are_refused(text in scenarios()) {
        check(&text);
    }

    #[test]
    fn broken_scenarios_never_panic(
        mut text in scenarios(),
        at: Index,
        cut in 0..4_usize,
        splinter in select(SPLINTERS),
    ) {
        let start = at.index(text.len() - cut);
        text.replace_range(start..start + cut, splinter);
        check(&text);
    }
}
