//! A capture may hold several bursts, broken ones, or none.

use lutwave::link::channel::add_noise;
use num_complex::Complex64;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{CHEAP, PLAIN, burst, receive, save, send};
use crate::support::words;

#[test]
fn the_first_whole_burst_is_chosen_among_broken_ones() {
    let (folder, other) = burst(&PLAIN.replace("=8", "=[9,8,8]"), 700, "--code 1/2");
    folder.write("sent", [7; 500]);
    let sent = send(&folder, "--code 1/2");
    let (third, mut damaged) = (other.len() / 3, other.clone());
    damaged[third..third + 3000].fill(Complex64::ZERO);
    let broken = [&other[third..], &other[..third], &damaged, &other[..2500]].concat();
    let capture = CHEAP.capture(
        &[&broken[..], &sent, &other, &other[..third]].concat(),
        64.0,
    );

    let report = receive(&folder, &capture, "--code 1/2 -o rx.csv --plots plots");
    let bursts = report["bursts"].as_array().unwrap().iter();
    let whole: Vec<_> = bursts.map(|burst| burst["whole"] == true).collect();
    assert_eq!(whole, [false, false, false, true, true, false]);
    assert_eq!(
        (&report["chosen"], &report["bytes"]),
        (&3.into(), &500.into())
    );
    folder.succeed(&words("model tx.toml --input rx.csv --float -o again"));
    assert!(
        folder
            .text("plots/tx_received_constellation.svg")
            .matches("<circle")
            .count()
            > 3000
    );
    assert!(
        folder
            .text("plots/tx_received_spectrum.svg")
            .contains("during bursts")
    );
    let early = receive(&folder, &capture, "--code 1/2 --first");
    assert!(early["bursts"].as_array().unwrap().len() < 6);

    save(&folder, &CHEAP.capture(&broken, 64.0));
    let demod = "demod tx.toml rx.cf32 --sync --code 1/2 --payload none";
    folder.refuse(
        &words(demod),
        &["3 bursts found, and none is whole", "--keep-damaged"],
    );
    folder.succeed(&words(&format!("{demod} --keep-damaged")));
    assert_eq!(folder.bytes("none").len(), 700);
}

#[test]
fn a_core_can_loop_a_burst_with_no_reset() {
    let (folder, _) = burst(&PLAIN.replace("=8", "=[20,4,4,4,9]"), 100, "--code 1/2");
    let text = folder.text("sent.csv");
    let (header, rows) = text.split_once('\n').unwrap();
    let symbols = rows.lines().count() / 12;
    let later = |row: &str| {
        let (symbol, rest) = row.split_once(',').unwrap();
        format!("{},{rest}\n", symbol.parse::<usize>().unwrap() + symbols)
    };
    let again: String = rows.lines().map(later).collect();
    folder.write("twice.csv", format!("{header}\n{rows}{again}"));
    folder.succeed(&words("model tx.toml --input twice.csv --float -o twice"));
    let report = receive(&folder, &folder.samples("twice")[100..], "--code 1/2");
    assert_eq!(report["chosen"], 0);
}

#[test]
fn noise_silence_and_a_signal_with_no_preamble_are_no_burst() {
    let (folder, _) = burst(PLAIN, 2000, "--code 1/2");
    crate::air::encode(&folder, "--code 1/2 --pilot-every 8");
    let mut noise = vec![Complex64::ONE; 200_000];
    add_noise(&mut noise, 1.0, &mut ChaCha8Rng::seed_from_u64(4));
    let huge = vec![Complex64::new(3e38, -3e38); 9000];
    for capture in [
        noise,
        vec![Complex64::ZERO; 9000],
        huge,
        folder.samples("tx"),
        vec![Complex64::I],
    ] {
        save(&folder, &capture);
        let demod = "demod tx.toml rx.cf32 --sync --code 1/2 --payload got --keep-damaged";
        folder.refuse(
            &words(demod),
            &["rx.cf32: no burst was found", "--sample-rate"],
        );
    }
}

#[test]
fn a_capture_may_be_cut_anywhere() {
    let (folder, sent) = burst(
        "kind='uf-ofdm';fft_size=32;subcarriers=12;filter_length=3;modulation='qpsk'",
        60,
        "--code 1/2",
    );
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    for _ in 0..25 {
        let end = rng.gen_range(1..sent.len());
        save(&folder, &sent[..end]);
        let outcome = folder.run(&words(
            "demod tx.toml rx.cf32 --sync --code 1/2 --payload got",
        ));
        match outcome.status.code() {
            Some(0) => assert_eq!(folder.bytes("got"), folder.bytes("sent")),
            status => assert_eq!(status, Some(1), "cut at {end}"),
        }
    }
}
