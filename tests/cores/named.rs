//! Cores that are chosen for the corner of the plan that they reach.

use lutwave::golden::{Point, Spec, Subband};
use lutwave::hdl::plan::{Family, Layout, TailTiming};
use lutwave::hdl::{Plan, verilog};
use lutwave::sim::{Model, Sample};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::random_features::table_spec;
use crate::stimulus::Stimulus;
use crate::views::{HEADLINE, Trial, spec};

fn agreeing(waveform: &str, core: &str) -> Plan {
    let trial = Trial::new(&spec(waveform, core), 1);
    trial.all_views_agree();
    trial.plan
}

fn planned(waveform: &str, core: &str) -> Plan {
    Plan::new(&spec(waveform, core)).unwrap()
}

#[test]
fn the_headline_core() {
    let plan = agreeing(HEADLINE, "");
    assert!(plan.facts().latency <= 16);
    assert_eq!((plan.table().len(), plan.columns().count), (6, 402));
    assert_eq!(verilog(&plan), verilog(&planned(HEADLINE, "")));
}

#[test]
fn direct_tables_in_every_form() {
    let waveform =
        "kind = 'cp-ofdm'; fft_size = 32; subcarriers = 5; cyclic_prefix = 3; modulation = 'qpsk'";
    for (groups, rows) in [("[5]", 1024), ("[1, 1, 1, 1, 1]", 20), ("[2, 2, 1]", 36)] {
        for clocks in [1, 7] {
            let core = format!(
                "table = 'direct'; groups = {groups}; max_subbands = 2; clocks_per_sample = {clocks}"
            );
            let plan = agreeing(waveform, &core);
            assert_eq!((plan.table().len(), plan.columns().count), (rows, 32));
        }
    }
}

#[test]
fn input_that_takes_every_clock_keeps_up() {
    for (subcarriers, subbands, clocks) in [(16, 1, 1), (4, 12, 3), (1, 80, 5), (16, 7, 7)] {
        let waveform = format!(
            "kind = 'cp-ofdm'; fft_size = 16; subcarriers = {subcarriers}; modulation = 'bpsk'"
        );
        agreeing(
            &waveform,
            &format!("max_subbands = {subbands}; clocks_per_sample = {clocks}"),
        );
    }
}

#[test]
fn a_tail_costs_a_second_engine_only_at_one_clock_a_sample() {
    let waveform = "kind = 'f-ofdm'; fft_size = 20; subcarriers = 5; filter_length = 20; cyclic_prefix = [2, 0]; modulation = '16qam'";
    for (clocks, timing) in [
        (1, TailTiming::Beside),
        (2, TailTiming::After),
        (9, TailTiming::After),
    ] {
        let plan = agreeing(
            waveform,
            &format!("max_subbands = 4; clocks_per_sample = {clocks}"),
        );
        assert_eq!(plan.schedule().tail, timing);
    }
}

#[test]
fn interleaved_fdma_has_no_table() {
    for (modulation, subcarriers) in [("qpsk", 8), ("pi2-bpsk", 3), ("64qam", 6), ("iq", 4)] {
        let waveform = format!(
            "kind = 'cp-ofdm'; fft_size = 48; subcarriers = {subcarriers}; stride = {}; cyclic_prefix = [5, 4]; \
             spreading = 'dft'; half_shift = true; modulation = '{modulation}'",
            48 / subcarriers
        );
        for core in ["", "max_subbands = 3; clocks_per_sample = 8; gain = true"] {
            assert_eq!(agreeing(&waveform, core).rows().layout, Layout::Repeat);
        }
    }
}

#[test]
fn the_most_subbands_meet_the_error_limit() {
    // With the short filter, equal data on every subcarrier adds 3300 equal rounding errors.
    let short = HEADLINE.replace("1024", "256").replace("74", "37");
    for waveform in [HEADLINE.replace("1024", "4096"), short] {
        let spec = spec(&waveform, "max_subbands = 275; clocks_per_sample = 16");
        Trial::new(&spec, 1).model_is_near_golden();
    }
}

#[test]
fn more_clocks_never_take_more_multipliers() {
    let dsps = [1, 2, 3, 6, 12, 24, 200].map(|clocks| {
        planned(
            HEADLINE,
            &format!("max_subbands = 6; clocks_per_sample = {clocks}"),
        )
        .resources(Family::Ecp5)
        .dsps
    });
    assert!(
        dsps.is_sorted_by(|more, fewer| more >= fewer) && dsps[6] == 1,
        "{dsps:?}"
    );
}

#[test]
fn the_table_does_not_grow_with_the_modulation_or_the_subbands() {
    let size = |modulation, core| {
        planned(&HEADLINE.replace("qpsk", modulation), core)
            .facts()
            .lut1_bits
    };
    for modulation in ["bpsk", "16qam", "64qam", "256qam", "iq"] {
        assert!(size(modulation, "") <= size("qpsk", ""), "{modulation}");
        assert!(
            size(modulation, "max_subbands = 8") <= size("qpsk", ""),
            "{modulation}"
        );
    }
}

#[test]
fn a_muted_symbol_is_exactly_zero() {
    let mut subband = Subband::new(17, []);
    subband.points = vec![
        Point {
            word: 3,
            muted: true
        };
        12
    ];
    let samples = Model::new(&planned(HEADLINE, "")).symbol(&[subband]);
    assert_eq!(samples, vec![Sample::default(); 1097]);
}

#[test]
fn a_nearly_muted_subband_meets_the_error_limit() {
    let spread = "kind = 'cp-ofdm'; fft_size = 128; subcarriers = 12; spreading = 'dft'; modulation = 'qpsk'";
    for (waveform, core) in [
        (HEADLINE, ""),
        (&HEADLINE.replace("qpsk", "256qam"), "max_subbands = 2"),
        (spread, "bypass = true"),
    ] {
        let trial = Trial::new(&spec(waveform, core), 1);
        trial.weak_input_is_near_golden(40);
        assert_eq!(trial.plan.precision().operand_bits(), 16);
    }
}

#[test]
fn a_narrower_table_states_its_larger_error() {
    let errors = [8, 12, 18].map(|bits| {
        let trial = Trial::new(&spec(HEADLINE, &format!("table_bits = {bits}")), 1);
        let error_db = trial.model_is_near_golden();
        assert!(
            (error_db - trial.plan.facts().expected_error_db).abs() < 2.0,
            "{bits} bits: {error_db} dB"
        );
        error_db
    });
    assert!(
        errors[0] > errors[1] + 20.0 && errors[1] > errors[2] + 5.0,
        "{errors:?}"
    );
}

#[test]
fn more_samples_a_clock_change_none_of_them() {
    let mut compared = 0;
    for seed in 0..200 {
        let wide = table_spec(seed, &[2, 4, 8]);
        let key = format!("samples_per_clock = {}", wide.samples_per_clock());
        let narrow = Spec::parse(&wide.text().replace(&key, "")).unwrap();
        let plans = [&wide, &narrow].map(|spec| Plan::new(spec).unwrap());
        if plans[0].schedule().three_multipliers == plans[1].schedule().three_multipliers {
            let stimulus = Stimulus::good(&wide, &mut ChaCha8Rng::seed_from_u64(seed));
            assert!(
                stimulus.expected(&plans[0]) == stimulus.expected(&plans[1]),
                "{}",
                wide.text()
            );
            compared += 1;
        }
    }
    assert!(compared > 100, "{compared}");
}

/// Both keep the sum of rows whole, each in its own way.
#[test]
fn the_headline_core_at_two_and_eight_samples_a_clock() {
    let even = HEADLINE.replace("74", "73");
    for (lanes, range_bits) in [(2, 2), (8, 0)] {
        let plan = agreeing(&even, &format!("samples_per_clock = {lanes}"));
        assert_eq!(
            (plan.precision().sum_bits, plan.precision().range_bits),
            (18, range_bits)
        );
        assert!(plan.facts().latency <= 20);
    }
}

#[test]
fn a_repeated_input_at_several_samples_a_clock() {
    for (subcarriers, lanes) in [(3, 4), (12, 2), (2, 8)] {
        let stride = 24 / subcarriers;
        let waveform = format!(
            "kind = 'cp-ofdm'; fft_size = 24; subcarriers = {subcarriers}; stride = {stride}; cyclic_prefix = [8, 0]; spreading = 'dft'; modulation = '16qam'"
        );
        let plan = agreeing(&waveform, &format!("samples_per_clock = {lanes}"));
        assert_eq!(plan.rows().layout, Layout::Repeat);
    }
}

#[test]
fn kernels_store_a_fraction_of_the_rows() {
    let spread = "kind = 'cp-ofdm'; fft_size = 128; subcarriers = 12; spreading = 'dft'; modulation = 'qpsk'";
    let entries = |table| {
        let facts = planned(
            spread,
            &format!("bypass = true; clocks_per_sample = 13; table = '{table}'"),
        )
        .facts();
        facts.lut1_bits / u64::from(2 * facts.widths.table_bits)
    };
    // Two periods of the pulse, a quarter of a circle, and the tone in the middle.
    assert_eq!(
        [entries("compact"), entries("kernel")],
        [18 * 128, 2 * 128 + 32 + 1]
    );
}

#[test]
fn formats_with_no_common_table_of_phases_are_refused() {
    let formats = [8180, 8188]
        .map(|size| format!("[[format]]; fft_size = {size}"))
        .join("; ");
    let waveform =
        format!("kind = 'cp-ofdm'; fft_size = 16; subcarriers = 1; modulation = 'bpsk'; {formats}");
    let error = Plan::new(&spec(&waveform, "")).unwrap_err();
    assert!(
        error.to_string().contains("least common multiple"),
        "{error}"
    );
}

/// Between them they go through one, two and three pairs, in one pass and in several, at every pace.
#[test]
fn each_architecture_of_the_transform() {
    for (size, clocks, expected) in [
        (32, 1, (3, 1, 1)),
        (32, 2, (3, 1, 2)),
        (16, 4, (2, 1, 4)),
        (64, 4, (1, 3, 1)),
        (512, 4, (2, 3, 1)),
        (32, 30, (1, 3, 4)),
    ] {
        let waveform = format!(
            "kind = 'cp-ofdm'; fft_size = {size}; subcarriers = 12; cyclic_prefix = {}; modulation = 'iq'",
            size / 4
        );
        let core = format!(
            "engine = 'transform'; max_subbands = {}; clocks_per_sample = {clocks}",
            size / 16
        );
        let built = *agreeing(&waveform, &core)
            .transform()
            .unwrap()
            .architecture();
        assert_eq!(
            (built.pairs, built.passes, built.pace),
            expected,
            "{size} bins, {clocks} clocks"
        );
    }
}

/// Every bin is used and there is no prefix, so no clock is spare anywhere.
#[test]
fn a_transform_keeps_up_at_its_full_load() {
    for (shape, clocks) in [
        ("'cp-ofdm'", 1),
        ("'cp-ofdm'", 2),
        ("'uf-ofdm'; filter_length = 2", 1),
        ("'uf-ofdm'; filter_length = 16", 1),
        ("'w-ofdm'; window = 1", 1),
    ] {
        let waveform =
            format!("kind = {shape}; fft_size = 16; subcarriers = 4; modulation = 'qpsk'");
        let core = format!("engine = 'transform'; max_subbands = 4; clocks_per_sample = {clocks}");
        Trial::new(&spec(&waveform, &core), 1).keeps_its_rate_for(40);
    }
}
