//! `link`, against theory wherever there is one.

use std::f64::consts::PI;

use serde_json::Value;

use crate::support::{Folder, repository, words};

/// A scenario of one curve. Both lists of keys have semicolons between them.
fn scenario(keys: &str, waveform: &str) -> String {
    let spec = format!("spec = '''\nname = 'tx'\n[waveform]\n{waveform}\n'''");
    format!("{spec}\n{keys}\n[[curve]]\nname = 'only'\n").replace(';', "\n")
}

fn measure(keys: &str, waveform: &str) -> Vec<Value> {
    let folder = Folder::new();
    folder.write("link.toml", scenario(keys, waveform));
    points(&folder.json(&words("link link.toml --json")), "only")
}

pub fn points(report: &Value, name: &str) -> Vec<Value> {
    let mut curves = report["curves"].as_array().unwrap().iter();
    let curve = curves.find(|curve| curve["name"] == name).unwrap();
    curve["points"].as_array().unwrap().clone()
}

/// `unit` is "bit" or "block".
pub fn rate(point: &Value, unit: &str) -> f64 {
    let count = |key: String| point[key].as_f64().unwrap();
    count(format!("{unit}_errors")) / count(format!("{unit}s"))
}

/// The Gaussian tail, by Craig's integral.
fn tail(x: f64) -> f64 {
    let angles = (0..200).map(|step| PI * (f64::from(step) + 0.5) / 400.0);
    let heights = angles.map(|angle| (-x * x / (2.0 * angle.sin().powi(2))).exp());
    heights.sum::<f64>() / 400.0
}

fn qpsk(snr: f64) -> f64 {
    tail(snr.sqrt())
}

fn qam16(snr: f64) -> f64 {
    let step = (snr / 5.0).sqrt();
    (3.0 * tail(step) + 2.0 * tail(3.0 * step) - tail(5.0 * step)) / 4.0
}

#[track_caller]
fn assert_within(points: &[Value], theory: impl Fn(f64) -> f64, margin_db: f64) {
    for point in points {
        let es_n0_db = point["es_n0_db"].as_f64().unwrap();
        let at = |shift_db: f64| theory(10_f64.powf((es_n0_db + shift_db) / 10.0));
        let allowed = at(margin_db)..at(-margin_db);
        assert!(allowed.contains(&rate(point, "bit")), "{point} {allowed:?}");
    }
}

const SMALL: &str = "fft_size = 16; subcarriers = 12";
const PLAIN: &str =
    "kind = 'cp-ofdm'; fft_size = 16; subcarriers = 12; cyclic_prefix = 4; modulation = 'qpsk'";

#[test]
fn the_qpsk_example_is_within_a_fifth_of_a_decibel_of_theory() {
    let example = repository("examples/link/awgn_qpsk.toml");
    let points = points(&Folder::new().json(&["link", &example, "--json"]), "qpsk");
    assert!(points.len() >= 4 && points.iter().all(|p| p["bit_errors"].as_u64() >= Some(200)));
    assert_within(&points, qpsk, 0.2);
}

#[test]
fn every_kind_is_within_a_fifth_of_a_decibel_of_theory() {
    for kind in [
        "kind = 'uf-ofdm'; filter_length = 2; flatten = 'complex'",
        "kind = 'cp-ofdm'; cyclic_prefix = 4; spreading = 'dft'; half_shift = true",
        "kind = 'w-ofdm'; window = 3",
        "kind = 'f-ofdm'; filter_length = 2; cyclic_prefix = 2; flatten = 'magnitude'",
    ] {
        let run = |modulation, levels| {
            let waveform = format!("{kind}; {SMALL}; modulation = '{modulation}'");
            measure(
                &format!("es_n0_db = {levels}; block_errors = 3000"),
                &waveform,
            )
        };
        assert_within(&run("qpsk", "[4, 8]"), qpsk, 0.2);
        assert_within(&run("16qam", "[9, 12, 15]"), qam16, 0.2);
    }
}

#[test]
fn spreading_over_symbols_costs_nothing_in_white_noise() {
    let keys = "es_n0_db = 12; block_errors = 1000; modulation = '16qam'; spread_over = 5";
    assert_within(&measure(keys, &PLAIN.replace("qpsk", "iq")), qam16, 0.2);
}

#[test]
fn slow_fading_follows_rayleigh() {
    let keys =
        "es_n0_db = 10; block_errors = 30000; doppler = 0.005; paths = [{delay = 0}, {delay = 3}]";
    let theory = |snr: f64| (1.0 - (snr / (2.0 + snr)).sqrt()) / 2.0;
    assert_within(&measure(keys, PLAIN), theory, 0.3);
}

#[test]
fn an_echo_gives_each_tone_its_own_level() {
    let keys = "es_n0_db = 10; block_errors = 5000; \
                paths = [{delay = 0}, {delay = 2, gain_db = -6.0206, phase_deg = 90}]";
    let level = |bin: i32| (1.25 + (PI * f64::from(bin) / 4.0).sin()) / 1.25;
    let theory = |snr: f64| (-6..6).map(|bin| qpsk(snr * level(bin))).sum::<f64>() / 12.0;
    assert_within(&measure(keys, PLAIN), theory, 0.2);
}

#[test]
fn a_carrier_offset_and_estimation_each_cost_something() {
    let run = |keys| {
        rate(
            &measure(&format!("es_n0_db = 9; block_errors = 1000; {keys}"), PLAIN)[0],
            "bit",
        )
    };
    let clean = qpsk(10_f64.powf(0.9));
    assert!((2.0..6.0).contains(&(run("carrier_offset = 0.1") / clean)));
    assert!((1.05..2.5).contains(&(run("pilot_every = 4") / clean)));
}

#[test]
fn only_a_neighbour_out_of_step_disturbs_cp_ofdm() {
    let run = |delay| {
        let neighbour =
            format!("neighbour = [{{positions = [-6], power_db = 15, delay = {delay}}}]");
        let keys = format!("es_n0_db = 30; max_blocks = 1000; positions = [7]; {neighbour}");
        rate(&measure(&keys, &PLAIN.replace("16", "64"))[0], "bit")
    };
    assert_eq!([run(0), run(4)], [0.0; 2]);
    assert!(run(30) > 0.01);
}

#[test]
fn uf_ofdm_beats_cp_ofdm_beside_a_neighbour() {
    let example = repository("examples/link/neighbour.toml");
    let report = Folder::new().json(&["link", &example, "--max-blocks", "1500", "--json"]);
    for receiver in ["", ", tapered receiver"] {
        let at_15_db = |kind| rate(&points(&report, &format!("{kind}{receiver}"))[3], "bit");
        assert!(3.0 * at_15_db("uf-ofdm") < at_15_db("cp-ofdm"), "{report}");
    }
}

#[test]
fn the_seed_decides_the_result_and_the_threads_do_not() {
    let folder = Folder::new();
    folder.write(
        "specs/tx.toml",
        format!("name = 'tx'\n[waveform]\n{}", PLAIN.replace(';', "\n")),
    );
    let keys = "title = 'a <b> & c'; spec = 'tx.toml'; es_n0_db = [9, 3]; \
                doppler = 0.01; code = '1/2'; block_errors = 20";
    folder.write(
        "specs/link.toml",
        format!("{keys};[[curve]];name = 'x'").replace(';', "\n"),
    );
    let run = |options| folder.succeed(&words(&format!("link specs/link.toml --json {options}")));
    let first = run("--threads 1 -o out.json --plot out.svg");
    assert_eq!(first, folder.text("out.json"));
    assert_eq!(first, run("--threads 5"));
    assert_ne!(first.replace("\"seed\": 1", "\"seed\": 2"), run("--seed 2"));
    let svg = folder.text("out.svg");
    assert!(svg.contains("a &lt;b&gt; &amp; c") && svg.contains("block error rate"));
    folder.refuse(
        &words("link specs/link.toml -o specs/tx.toml"),
        &["one of the inputs"],
    );
}

#[test]
fn mistakes_are_refused_with_their_line() {
    let folder = Folder::new();
    for (keys, waveform, expected) in [
        (
            "es_n0_db = 3",
            PLAIN.replace("16", "15"),
            ["link.toml:5:", "multiple of 4"],
        ),
        ("es_n0 = 3", PLAIN.into(), ["link.toml:10:", "`es_n0_db`?"]),
        (
            "seed = 1",
            PLAIN.into(),
            ["link.toml:11:", "`es_n0_db` is missing"],
        ),
        (
            "es_n0_db = 3; positions = [16]",
            PLAIN.into(),
            [":11:", "-8 to 15"],
        ),
        (
            "es_n0_db = 3; code = '5/6'",
            PLAIN.into(),
            [":11:", "\"3/4\""],
        ),
        (
            "es_n0_db = 3; spread_over = 2",
            PLAIN.into(),
            [":11:", "iq"],
        ),
        ("es_n0_db = 3; taper = 5", PLAIN.into(), [":11:", "0 to 4"]),
        (
            "es_n0_db = 3; paths = [{gain_db = 1}]",
            PLAIN.into(),
            [":11:", "`delay`"],
        ),
        (
            "es_n0_db = 3; [[neighbour]]; spec = 'no.toml'",
            PLAIN.into(),
            [":12:", "cannot read"],
        ),
    ] {
        folder.write("link.toml", scenario(keys, &waveform));
        folder.refuse(&words("link link.toml -o out.json"), &expected);
    }
}
