//! What the bit-exact output of particular waveforms must show.

use std::process::Command;

use lutwave::golden::{Modulation, Spec, Subband, chebyshev_taps};
use lutwave::hdl::Plan;
use lutwave::sim::Model;
use lutwave::sim::measure::Peaks;
use num_complex::Complex64;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustfft::FftPlanner;

use crate::support::{Folder, error_db, repository, spec, words};

fn plan(waveform: &str, core: &str) -> Plan {
    Plan::new(&Spec::parse(&spec(waveform, core)).unwrap()).unwrap()
}

fn unscaled(plan: &Plan, model: &mut Model, symbol: &[Subband]) -> Vec<Complex64> {
    let samples = model.symbol(symbol).into_iter();
    samples
        .map(|s| Complex64::new(s.i.into(), s.q.into()) / plan.scale())
        .collect()
}

fn qpsk(position: i32, count: usize, rng: &mut impl Rng) -> Subband {
    Subband::new(position, (0..count).map(|_| rng.gen_range(0..4)))
}

fn peak_to_average_db(plan: &Plan) -> f64 {
    let (mut model, mut peaks) = (Model::new(plan), Peaks::default());
    let (mut rng, count) = (
        ChaCha8Rng::seed_from_u64(1),
        plan.spec().waveform().subcarriers,
    );
    for position in -50..50 {
        peaks.add(&unscaled(
            plan,
            &mut model,
            &[qpsk(position, count, &mut rng)],
        ));
    }
    peaks.ratio_db().unwrap()
}

/// Runs one of the scripts in `tests/references`, and returns the numbers that it prints.
fn reference(folder: &Folder, script: &str, arguments: &[&str]) -> Vec<f64> {
    let output = Command::new(repository("tests/with-python"))
        .args(["python", &repository(&format!("tests/references/{script}"))])
        .args(arguments)
        .current_dir(folder.root())
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    let printed = String::from_utf8(output.stdout).unwrap();
    printed
        .split_whitespace()
        .map(|number| number.parse().unwrap())
        .collect()
}

/// `slot` is the resource blocks, the FFT size, the modulation and the carrier in hertz.
fn assert_equals_py3gpp(folder: &Folder, spec: &str, slot: &str) {
    let parts = reference(folder, "nr_slot.py", &words(&format!("slot.csv {slot}")));
    let expected: Vec<_> = parts
        .chunks(2)
        .map(|part| Complex64::new(part[0], part[1]))
        .collect();
    let error_db = error_db(&folder.unscaled_model(spec, "slot.csv"), &expected);
    println!("{slot}: {error_db:.1} dB against py3gpp");
    assert!(error_db <= -60.0, "{slot}: {error_db} dB");
}

#[test]
fn the_nr_examples_equal_py3gpp() {
    for (name, slot) in [
        ("nr_slot", "11 512 QPSK 0"),
        ("nr_compensated", "11 512 QPSK 3500010000"),
        ("nr_carrier", "51 1024 iq 3500010000"),
    ] {
        let spec = repository(&format!("examples/{name}.toml"));
        assert_equals_py3gpp(&Folder::new(), &spec, slot);
    }
}

#[test]
fn a_full_nr_carrier_from_the_transform_equals_py3gpp() {
    let waveform = format!(
        "kind = 'cp-ofdm'\nfft_size = 4096\nsubcarriers = 12\nmodulation = '256qam'\n\
         cyclic_prefix = [352{}]",
        ", 288".repeat(13)
    );
    let core = "engine = 'transform'\nmax_subbands = 273\ngain = true\nphase_steps = 768\nlevel_dbfs = -15";
    let folder = Folder::new();
    folder.write("tx.toml", spec(&waveform, core));
    assert_equals_py3gpp(&folder, "tx.toml", "273 4096 256QAM 3500010000");
}

#[test]
fn the_downlink_examples_leave_dc_empty() {
    let (folder, payload) = (Folder::new(), repository("LICENSE"));
    for (name, prefix, size) in [
        ("wifi", 16, 64),
        ("wifi_data", 16, 64),
        ("lte_1m4", 10, 128),
        ("lte_20", 160, 2048),
        ("lte_downlink", 10, 128),
    ] {
        let spec = repository(&format!("examples/{name}.toml"));
        folder.succeed(&["model", &spec, "--payload", &payload, "--float", "-o", "tx"]);
        let dc: Complex64 = folder.samples("tx")[prefix..][..size].iter().sum();
        assert!(dc.norm() < 1e-3, "{name} has {dc} on DC");
    }
}

#[test]
fn the_filter_equals_scipys_chebwin() {
    let cases = [
        (1, 40.0),
        (2, 20.0),
        (9, 33.3),
        (74, 40.0),
        (1023, 120.0),
        (8192, 20.0),
    ];
    let arguments = cases.map(|(length, db)| format!("{length}:{db}"));
    let arguments: Vec<_> = arguments.iter().map(String::as_str).collect();
    let expected = reference(&Folder::new(), "chebwin.py", &arguments);
    let taps = cases
        .map(|(length, db)| chebyshev_taps(length, db))
        .concat();
    assert_eq!(taps.len(), expected.len());
    for (tap, expected) in taps.iter().zip(expected) {
        assert!((tap - expected).abs() < 1e-10, "{tap} for {expected}");
    }
}

#[test]
fn interleaved_qpsk_has_a_constant_envelope() {
    let plan = lutwave::load_plan(repository("examples/interleaved_fdma.toml")).unwrap();
    let ratio_db = peak_to_average_db(&plan);
    println!("peak to average: {ratio_db:.4} dB");
    assert!(ratio_db < 0.02, "{ratio_db} dB");
}

#[test]
fn a_plain_fft_separates_interleaved_users() {
    let plan = lutwave::load_plan(repository("examples/interleaved_fdma.toml")).unwrap();
    let (mut rng, mut planner) = (ChaCha8Rng::seed_from_u64(2), FftPlanner::new());
    let users = [0, 1, 2, 37, 63].map(|position| qpsk(position, 16, &mut rng));
    let mut air = vec![Complex64::ZERO; 1024];
    for user in users.chunks(1) {
        let sent = unscaled(&plan, &mut Model::new(&plan), user);
        air.iter_mut()
            .zip(&sent[72..])
            .for_each(|(sum, sample)| *sum += sample);
    }
    planner.plan_fft_forward(1024).process(&mut air);
    for position in 0..64 {
        let mut points: Vec<_> = air.iter().skip(position).step_by(64).copied().collect();
        planner.plan_fft_inverse(16).process(&mut points);
        let user = users.iter().find(|user| user.position == position as i32);
        for (index, point) in points.iter().enumerate() {
            let sent = user.map(|user| Modulation::Qpsk.point(user.points[index].word, index));
            let error = point / (1024.0 * 4.0) - sent.unwrap_or_default();
            assert!(error.norm() < 1e-3, "user {position} is off by {error}");
        }
    }
}

#[test]
fn clipping_in_the_table_lowers_the_peaks() {
    for kind in [
        "kind = 'cp-ofdm'\ncyclic_prefix = 9",
        "kind = 'uf-ofdm'\nfilter_length = 10",
    ] {
        let waveform = format!("{kind}\nfft_size = 128\nsubcarriers = 6\nmodulation = 'qpsk'");
        let ratio_db = |clip| {
            let core = format!("table = 'direct'\ngroups = [6]\n{clip}");
            peak_to_average_db(&plan(&waveform, &core))
        };
        let (plain, clipped) = (ratio_db(""), ratio_db("clip_db = 3"));
        println!("peak to average: {plain:.2} dB, clipped {clipped:.2} dB");
        assert!(plain - clipped >= 2.0, "{plain} dB, clipped {clipped} dB");
    }
}
