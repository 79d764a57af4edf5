//! The NB-IoT example and its program against the formulas of 3GPP TS 36.211 section 10.1. The
//! formulas are in the standard's own terms, and use nothing of lutwave's.

#[allow(dead_code)]
#[path = "../../examples/nbiot_uplink.rs"]
mod program;

use std::f64::consts::{PI, TAU};

use lutwave::{Spec, TaggedSymbol};
use num_complex::Complex64;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{Folder, error_db, repository};

/// The standard's unit of time, in seconds.
const TS: f64 = 1.0 / 30.72e6;
/// The units in a sample at 1.92 Msps.
const STEP: usize = 16;
/// The power of every signal.
const POWER: f64 = 12.0;

/// What is sent for one signal, and the samples that the standard asks for.
struct Case {
    name: String,
    symbols: Vec<TaggedSymbol>,
    expected: Vec<Complex64>,
}

/// Table 7.1.2-1.
fn qpsk(label: u32) -> Complex64 {
    let level = |bit: u32| (1.0 - 2.0 * f64::from(bit)) / 2_f64.sqrt();
    Complex64::new(level(label & 1), level(label >> 1))
}

/// `a · exp(j2π(k + ½)Δf(t − N_CP·Ts))`, for `0 ≤ t < (N_CP + N)·Ts`.
fn tone(a: Complex64, k: i32, spacing: f64, prefix: usize, length: usize) -> Vec<Complex64> {
    let times = (0..prefix + length).step_by(STEP);
    let turns = |t: usize| (f64::from(k) + 0.5) * spacing * (t as f64 - prefix as f64) * TS;
    times.map(|t| a * Complex64::cis(TAU * turns(t))).collect()
}

/// N and N_CP of symbol `l`, from table 10.1.5-1.
fn lengths(spacing: f64, l: usize) -> (usize, usize) {
    match (spacing < 15e3, l) {
        (true, _) => (8192, 256),
        (false, 0) => (2048, 160),
        (false, _) => (2048, 144),
    }
}

/// Sections 5.3.3 (transform precoding), 10.1.4.1.2 (the pilot) and 5.6 (the signal).
fn multi_tone(
    spec: &Spec,
    first: i32,
    m: usize,
    (shift, alpha): (usize, f64),
    rng: &mut impl Rng,
) -> Case {
    let data: Vec<u32> = (0..6 * m).map(|_| rng.gen_range(0..4)).collect();
    let pilot: Vec<u32> = (0..m).map(|_| rng.gen_range(0..4)).collect();
    let precoded = |d: &[u32]| -> Vec<Complex64> {
        let term = |k, i: usize| qpsk(d[i]) * Complex64::cis(-TAU * (i * k) as f64 / m as f64);
        let sum = |k| (0..m).map(|i| term(k, i)).sum::<Complex64>() / (m as f64).sqrt();
        (0..m).map(sum).collect()
    };
    let phi = |n: usize| [1.0, 3.0, -1.0, -3.0][pilot[n] as usize];
    let reference = |n| Complex64::cis(alpha * n as f64) * Complex64::cis(phi(n) * PI / 4.0);
    let mut grid: Vec<_> = data.chunks(m).map(precoded).collect();
    grid.insert(3, (0..m).map(reference).collect());
    let mut expected = Vec::new();
    for (l, column) in grid.iter().enumerate() {
        let ((n, prefix), beta) = (lengths(15e3, l), (POWER / m as f64).sqrt());
        let tones: Vec<_> = (column.iter().zip(first..))
            .map(|(a, k)| tone(beta * a, k, 15e3, prefix, n))
            .collect();
        expected.extend(
            (0..tones[0].len()).map(|t| tones.iter().map(|tone| tone[t]).sum::<Complex64>()),
        );
    }
    Case {
        name: format!("{m} tones from {first}, shift {shift}"),
        symbols: program::multi_tone(spec, first, &data, &pilot, shift).unwrap(),
        expected,
    }
}

/// Section 10.1.5, over three slots. With BPSK they are in NPUSCH format 2, whose three pilots have
/// one of the two cover codes of table 5.5.2.2.1-2 that are not all ones.
fn single_tone(
    spec: &Spec,
    (format, spacing): (&str, f64),
    k: i32,
    is_bpsk: bool,
    rng: &mut impl Rng,
) -> Case {
    let labels = if is_bpsk { [0, 3, 0, 3] } else { [0, 1, 2, 3] };
    let first_pilot = if spacing < 15e3 { 0 } else { 2 };
    let cover = |l_tilde: i32| match l_tilde % 7 - first_pilot {
        m @ 0..3 if is_bpsk => m * (1 + l_tilde / 7 % 2) % 3,
        _ => 0,
    };
    let points: Vec<_> = (0..21)
        .map(|l_tilde| (labels[rng.gen_range(0..4)], cover(l_tilde)))
        .collect();
    let rho = if is_bpsk { PI / 2.0 } else { PI / 4.0 };
    let (mut expected, mut phi_hat) = (Vec::new(), 0.0);
    for (l_tilde, &(label, cover)) in points.iter().enumerate() {
        let (n, prefix) = lengths(spacing, l_tilde % 7);
        if l_tilde > 0 {
            phi_hat += TAU * spacing * (f64::from(k) + 0.5) * (n + prefix) as f64 * TS;
        }
        let a = POWER.sqrt() * qpsk(label) * Complex64::cis(TAU * f64::from(cover) / 3.0);
        let phi = rho * (l_tilde % 2) as f64 + phi_hat;
        expected.extend(tone(a * Complex64::cis(phi), k, spacing, prefix, n));
        if spacing < 15e3 && l_tilde % 7 == 6 {
            expected.extend([Complex64::ZERO; 2304 / STEP]);
        }
    }
    Case {
        name: format!("{format} on {k}, turned by {rho:.2}"),
        symbols: program::single_tone(spec, format, k, is_bpsk, &points).unwrap(),
        expected,
    }
}

/// Section 10.1.6.2, for one symbol group.
fn nprach(spec: &Spec, format: usize, subcarrier: i32) -> Case {
    let (prefix, sequence, k0, big_k) = ([2048, 8192][format], 5 * 8192, -6, 4);
    Case {
        name: format!("NPRACH format {format} on {subcarrier}"),
        symbols: program::nprach(spec, format, subcarrier).unwrap(),
        expected: tone(
            POWER.sqrt().into(),
            subcarrier + big_k * k0,
            3750.0,
            prefix,
            sequence,
        ),
    }
}

fn cases(spec: &Spec) -> Vec<Case> {
    let (mut cases, rng) = (Vec::new(), &mut ChaCha8Rng::seed_from_u64(1));
    // Table 10.1.4.1.2-3, in sixths of a turn.
    for (m, sixths) in [(3, &[0, 2, 4][..]), (6, &[0, 1, 2, 4]), (12, &[0])] {
        for (shift, &sixths) in sixths.iter().enumerate() {
            let alpha = TAU * f64::from(sixths) / 6.0;
            let firsts = (-6..6).step_by(m);
            cases.extend(firsts.map(|first| multi_tone(spec, first, m, (shift, alpha), rng)));
        }
    }
    for (spacing, tones) in [
        (("tone_15k", 15e3), [-6, 0, 5]),
        (("tone_3k75", 3750.0), [-24, 7, 23]),
    ] {
        for is_bpsk in [true, false] {
            cases.extend(tones.map(|k| single_tone(spec, spacing, k, is_bpsk, rng)));
        }
    }
    for format in [0, 1] {
        cases.extend([0, 23, 24, 47].map(|subcarrier| nprach(spec, format, subcarrier)));
    }
    cases
}

#[test]
fn every_signal_of_the_uplink_follows_the_standard() {
    let (folder, path) = (Folder::new(), repository("examples/nbiot_uplink.toml"));
    let cases = cases(&lutwave::load_spec(&path).unwrap());
    let symbols: Vec<_> = cases.iter().flat_map(|case| case.symbols.clone()).collect();
    folder.write("in.csv", program::csv(&symbols));
    let samples = folder.unscaled_model(&path, "in.csv");
    let mut rest = &samples[..];
    for Case { name, expected, .. } in &cases {
        let made = rest.split_off(..expected.len()).unwrap();
        let error_db = error_db(made, expected);
        println!("{name}: {error_db:.1} dB");
        assert!(error_db <= -70.0, "{name}: {error_db} dB");
    }
    assert!(rest.is_empty());
}
