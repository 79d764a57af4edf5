//! Spectrum editing, from the core to the iterative receiver.

use std::fs;

use lutwave::golden::{Modulator, Spec, Subband, Symbol, random_symbol, random_word};
use lutwave::hdl::Plan;
use lutwave::sim::{Bench, Model, Sample, Traffic, beats};
use num_complex::Complex64;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rustfft::FftPlanner;

use crate::air::{encode, pass_through, sender};
use crate::link::{points, rate};
use crate::support::{Folder, repository, words};

const MODES: [&str; 4] = [
    "mode = 'delete'",
    "mode = 'add'",
    "mode = 'spread'",
    "mode = 'spread'; code = 'gold'",
];

fn plan(keys: &str) -> Plan {
    let text = format!("name = 'tx'; [waveform]; {keys}").replace(';', "\n");
    Plan::new(&Spec::parse(&text).unwrap()).unwrap()
}

fn complex(sample: &Sample) -> Complex64 {
    Complex64::new(sample.i.into(), sample.q.into())
}

/// What the core puts out, cycle by cycle and with stalls on both sides.
fn core_output(plan: &Plan, symbols: &[Symbol]) -> Vec<Sample> {
    let (seed, offered, ready) = (1, 0.9, 0.9);
    let mut bench = Bench::new(
        plan,
        Traffic::Random {
            seed,
            offered,
            ready,
        },
    );
    let all: Vec<_> = symbols.iter().flat_map(|symbol| beats(symbol)).collect();
    let outputs = [bench.send(&all).unwrap(), bench.drain().unwrap()].concat();
    outputs.iter().map(|output| output.sample).collect()
}

#[test]
fn in_each_mode_the_core_equals_the_model_and_meets_the_error() {
    let cores = [
        (
            "kind = 'uf-ofdm'; filter_length = 5; modulation = 'qpsk'; spreading = 'dft'",
            "upper",
            "",
            -72.0,
        ),
        (
            "kind = 'cp-ofdm'; cyclic_prefix = 3; modulation = '16qam'; spreading = 'walsh'",
            "dispersed",
            "max_subbands = 2; clocks_per_sample = 2; bypass = true; addressing = 'contiguous'",
            -60.0,
        ),
        (
            "kind = 'w-ofdm'; window = 4; modulation = 'bpsk'; spreading = 'dft'; stride = 4",
            "edges",
            "table = 'direct'; groups = [4, 4]",
            -72.0,
        ),
    ];
    for (mode, (waveform, placement, core, limit_db)) in
        MODES.iter().flat_map(|m| cores.map(|c| (m, c)))
    {
        let editing = format!("[editing]; {mode}; count = 2; placement = '{placement}'");
        let keys = format!("fft_size = 32; subcarriers = 8; {waveform}; {editing}; [core]; {core}");
        let (plan, mut rng) = (plan(&keys), ChaCha8Rng::seed_from_u64(1));
        let symbols: Vec<_> = (0..8)
            .map(|_| random_symbol(plan.spec(), &mut rng))
            .collect();
        let output = core_output(&plan, &symbols);
        let mut model = Model::new(&plan);
        assert!(
            symbols
                .iter()
                .flat_map(|s| model.symbol(s))
                .eq(output.clone()),
            "{keys}"
        );

        let mut modulator = Modulator::new(plan.spec());
        let golden = symbols.iter().flat_map(|symbol| modulator.symbol(symbol));
        let (mut error, mut signal) = (0.0, 0.0);
        for (sample, ideal) in output.iter().zip(golden.map(|value| value * plan.scale())) {
            error += (complex(sample) - ideal).norm_sqr();
            signal += ideal.norm_sqr();
        }
        let error_db = 10.0 * f64::log10(error / signal);
        assert!(error_db <= limit_db, "{keys}: {error_db}");
    }
}

/// The bins that hold 99 % of the power that a core of 16 subcarriers puts out.
fn occupied_bins(editing: &str) -> f64 {
    let waveform =
        "kind = 'w-ofdm'; fft_size = 32; subcarriers = 16; window = 32; modulation = 'qpsk'";
    let plan = plan(&format!("{waveform}; spreading = 'dft'; {editing}"));
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut word = || random_word(plan.spec().waveform().modulation, &mut rng);
    let symbol = |_| vec![Subband::new(8, (0..16).map(|_| word()))];
    let symbols: Vec<_> = (0..24).map(symbol).collect();

    let mut spectrum: Vec<_> = core_output(&plan, &symbols).iter().map(complex).collect();
    FftPlanner::new()
        .plan_fft_forward(spectrum.len())
        .process(&mut spectrum);
    let total: f64 = spectrum.iter().map(Complex64::norm_sqr).sum();
    let below = spectrum.iter().scan(0.0, |sum, value| {
        *sum += value.norm_sqr() / total;
        Some(*sum)
    });
    let inside = below.filter(|part| (0.005..0.995).contains(part)).count();
    32.0 * inside as f64 / spectrum.len() as f64
}

#[test]
fn in_each_mode_the_core_is_narrower_by_the_edited_bins() {
    let unedited = occupied_bins("");
    for (mode, placement) in MODES.iter().zip(["dispersed", "upper", "edges", "lower"]) {
        let edited = occupied_bins(&format!(
            "[editing]; {mode}; count = 2; placement = '{placement}'"
        ));
        println!("{mode}: {edited:.2} bins, against {unedited:.2}");
        assert!(
            (unedited - edited - 2.0).abs() < 0.4,
            "{mode}: {edited} {unedited}"
        );
    }
}

const SPREAD: &str = "kind = 'cp-ofdm'; fft_size = 64; subcarriers = 32; cyclic_prefix = 4; \
                      modulation = 'qpsk'; spreading = 'dft'";

#[test]
fn demod_rebuilds_what_one_decoding_cannot() {
    for (editing, code, snr_db) in [
        ("mode = 'delete'; count = 5", "3/4", 6.0),
        (
            "mode = 'add'; count = 4; placement = 'dispersed'",
            "3/4",
            6.5,
        ),
        (
            "mode = 'spread'; count = 4; placement = 'edges'",
            "2/3",
            6.0,
        ),
        ("mode = 'spread'; count = 4; code = 'gold'", "2/3", 6.0),
    ] {
        let folder = sender(
            &format!("{SPREAD}; [editing]; {editing}; [core]; bypass = true"),
            8000,
        );
        let options = format!("--code {code} --pilot-every 4");
        encode(&folder, &options);
        pass_through(&folder, 0.2, 0.0, snr_db);
        let failed = |receiver: &str| {
            let line = format!(
                "demod tx.toml rx --payload got --keep-damaged --json {options} {receiver}"
            );
            folder.json(&words(&line))["failed_blocks"]
                .as_u64()
                .unwrap()
        };
        let (once, hard, soft) = (failed("--passes 1"), failed("--replica hard"), failed(""));
        assert!(
            once >= 10 && 2 * hard < once && soft == 0,
            "{editing}: {once} {hard} {soft}"
        );
        assert!(folder.bytes("got") == folder.bytes("sent"));
    }
}

/// Each curve's block error rate in an example, at one Es/N0.
fn rates<const N: usize>(example: &str, es_n0_db: f64, curves: [&str; N]) -> [f64; N] {
    let text = fs::read_to_string(repository(&format!("examples/link/{example}.toml"))).unwrap();
    let line = |line: &str| match line.starts_with("es_n0_db") {
        true => format!("es_n0_db = {es_n0_db}\n"),
        false => format!("{line}\n"),
    };
    let folder = Folder::new();
    folder.write("link.toml", text.lines().map(line).collect::<String>());
    let report = folder.json(&words("link link.toml --max-blocks 600 --json"));
    curves.map(|name| rate(&points(&report, name)[0], "block"))
}

#[test]
fn a_soft_replica_wins_back_what_deleting_cost() {
    let [unedited, zero_fill, hard, soft] = rates(
        "edit_delete",
        5.5,
        ["unedited", "zero-fill", "hard", "soft"],
    );
    assert!(
        zero_fill > 1.5 * hard && hard > 3.0 * soft,
        "{zero_fill} {hard} {soft}"
    );
    // A receiver that did far better than with no editing would be counting energy wrongly.
    assert!((0.5..2.0).contains(&(soft / unedited)), "{soft} {unedited}");
}

#[test]
fn cancellation_lowers_the_block_error_rate_in_both_adding_modes() {
    for (example, es_n0_db) in [("edit_add", 7.0), ("edit_spread", 4.0)] {
        let [none, hard, soft] = rates(example, es_n0_db, ["no cancellation", "hard", "soft"]);
        assert!(
            none > 5.0 * hard && hard > soft,
            "{example}: {none} {hard} {soft}"
        );
    }
}
