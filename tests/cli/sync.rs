//! `encode --sync` and `demod --sync`, through the faults of a cheap receiver.

use std::f64::consts::{PI, TAU};

use lutwave::link::channel::add_noise;
use num_complex::Complex64;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::air::sender;
use crate::support::{Folder, words};

const RATE_HZ: f64 = 48000.0;
const PLAIN: &str = "kind='cp-ofdm';fft_size=64;subcarriers=12;cyclic_prefix=8;modulation='qpsk'";

/// What a capture does to a signal.
#[derive(Clone, Copy)]
struct Faults {
    /// Its sample rate over the sender's.
    ratio: f64,
    offset_bins: f64,
    clock_ppm: f64,
    /// Both against the signal's rms.
    dc: f64,
    noise_db: f64,
    /// The sender's samples before the signal.
    lead: f64,
}

const CHEAP: Faults = Faults {
    ratio: 1.0,
    offset_bins: -7.7,
    clock_ppm: 100.0,
    dc: 1.0,
    noise_db: -15.0,
    lead: 1234.4,
};

impl Faults {
    /// Samples the signal with a plain windowed sinc, which shares nothing with the receiver's.
    fn capture(self, sent: &[Complex64], fft_size: f64) -> Vec<Complex64> {
        let reach = 12;
        let at = |time: f64| -> Complex64 {
            let (whole, sine) = (time.floor() as i64, (PI * time).sin());
            let near = (whole + 1 - reach).max(0)..(whole + 1 + reach).min(sent.len() as i64);
            let term = |index: i64| {
                let distance = time - index as f64;
                let window = (1.0 - (distance / reach as f64).powi(2)).powi(3);
                let sine = if index % 2 == 0 { sine } else { -sine };
                let sinc = if distance.abs() < 1e-9 {
                    1.0
                } else {
                    sine / (PI * distance)
                };
                sent[index as usize] * (window * sinc)
            };
            near.map(term).sum()
        };
        let step = (self.ratio * (1.0 + self.clock_ppm * 1e-6)).recip();
        let rms = (sent.iter().map(Complex64::norm_sqr).sum::<f64>() / sent.len() as f64).sqrt();
        let heard = |index| {
            let time = index as f64 * step - self.lead;
            at(time) * Complex64::cis(1.0 + TAU * self.offset_bins * time / fft_size) / rms
                + self.dc
        };
        let count = ((sent.len() as f64 + 2.0 * self.lead) / step) as usize;
        let mut heard: Vec<_> = (0..count).map(heard).collect();
        let variance = self.ratio * 10_f64.powf(self.noise_db / 10.0);
        add_noise(&mut heard, variance, &mut ChaCha8Rng::seed_from_u64(3));
        heard
    }
}

/// A sender of one burst, and that burst's samples.
fn burst(keys: &str, bytes: usize, options: &str) -> (Folder, Vec<Complex64>) {
    let folder = sender(&format!("sample_rate_hz={RATE_HZ};{keys}"), bytes);
    let samples = send(&folder, options);
    (folder, samples)
}

fn send(folder: &Folder, options: &str) -> Vec<Complex64> {
    let encode = format!("encode tx.toml --payload sent -o sent.csv --sync {options}");
    folder.succeed(&words(&encode));
    folder.succeed(&words("model tx.toml --input sent.csv --float -o tx"));
    folder.samples("tx")
}

fn save(folder: &Folder, samples: &[Complex64]) {
    let parts = samples.iter().flat_map(|x| [x.re as f32, x.im as f32]);
    folder.write(
        "rx.cf32",
        parts.flat_map(f32::to_le_bytes).collect::<Vec<_>>(),
    );
}

/// Receives a capture in which the file must arrive, and returns the report.
#[track_caller]
fn receive(folder: &Folder, capture: &[Complex64], options: &str) -> Value {
    save(folder, capture);
    let demod = format!("demod tx.toml rx.cf32 --sync --payload got --json {options}");
    let report = folder.json(&words(&demod));
    assert_eq!(folder.bytes("got"), folder.bytes("sent"), "{options}");
    report
}

#[track_caller]
fn arrives(keys: &str, options: &str, faults: Faults) {
    let (folder, sent) = burst(keys, 300, options);
    let size = keys
        .split(';')
        .find_map(|key| key.strip_prefix("fft_size="));
    let capture = faults.capture(&sent, size.unwrap().parse().unwrap());
    let rate = faults.ratio * RATE_HZ;
    let report = receive(
        &folder,
        &capture,
        &format!("{options} --sample-rate {rate}"),
    );
    assert_eq!(report["bursts"].as_array().unwrap().len(), 1, "{keys}");
}

#[test]
fn every_kind_of_waveform_arrives() {
    let narrow = "kind='cp-ofdm';fft_size=64;cyclic_prefix=[7,5,5];subcarriers";
    let spread = "kind='cp-ofdm';fft_size=96;subcarriers=32;cyclic_prefix=6;modulation='qpsk'";
    let filtered = "fft_size=128;subcarriers=12;modulation='qpsk';filter_length";
    let cases = [
        (PLAIN.into(), ""),
        (format!("{narrow}=1;modulation='bpsk'"), "--positions 0"),
        (
            format!("{narrow}=3;modulation='pi2-bpsk';half_shift=true;spreading='dft'"),
            "",
        ),
        (
            format!("{narrow}=4;modulation='qpsk';stride=8;spreading='walsh'"),
            "",
        ),
        (
            format!("{narrow}=12;modulation='iq'"),
            "--spread-over 3 --modulation 16qam",
        ),
        (
            format!("{narrow}=6;modulation='qpsk';[core];max_subbands=2"),
            "--positions 20,40",
        ),
        (
            format!("{narrow}=1;modulation='qpsk';[core];max_subbands=2"),
            "--positions -20,20",
        ),
        (
            format!("kind='uf-ofdm';{filtered}=17"),
            "--pilot-every 1000",
        ),
        (
            format!("kind='f-ofdm';cyclic_prefix=4;filter_sidelobe_db=20;{filtered}=11"),
            "",
        ),
        (
            format!("{spread};spreading='dft';[editing];mode='delete';count=4"),
            "",
        ),
        (
            "kind='w-ofdm';fft_size=32;subcarriers=8;modulation='qpsk';window=32;cyclic_prefix=32"
                .into(),
            "",
        ),
        (
            "kind='cp-ofdm';fft_size=16;subcarriers=8;modulation='qpsk'".into(),
            "",
        ),
    ];
    for (index, (keys, options)) in cases.iter().enumerate() {
        let sign = if index % 2 == 0 { 1.0 } else { -1.0 };
        let faults = Faults {
            offset_bins: sign * (8.0 - 0.31 * index as f64),
            clock_ppm: sign * 100.0,
            ..CHEAP
        };
        arrives(keys, &format!("--code 1/2 {options}"), faults);
    }
}

#[test]
fn any_sample_rate_that_holds_the_band_will_do() {
    for ratio in [0.5, 0.91875, 1.25, 20.0] {
        arrives(PLAIN, "--code 1/2", Faults { ratio, ..CHEAP });
    }
    // The offset takes the top tones past half of the sender's rate.
    let full = PLAIN.replace("subcarriers=12", "subcarriers=52");
    let faults = Faults {
        ratio: 2.0,
        offset_bins: 8.0,
        ..CHEAP
    };
    arrives(&full, "--code 3/4", faults);

    let (folder, sent) = burst(PLAIN, 10, "--code 1/2");
    save(&folder, &sent);
    let demod = "demod tx.toml rx.cf32 --sync --code 1/2 --payload got --sample-rate";
    let narrow = ["rx.cf32: ", "8000 Hz cannot hold the band", "9000 Hz"];
    folder.refuse(&words(&format!("{demod} 8k")), &narrow);
    folder.refuse(&words(&format!("{demod} 1000M")), &["more than 4096 times"]);
}

/// The burst drifts by far more than its prefix, and a wide band by samples from pilot to pilot.
#[test]
fn the_clock_is_followed_and_all_offsets_are_reported() {
    let wide = "kind='cp-ofdm';fft_size=2048;subcarriers=120;cyclic_prefix=64;modulation='64qam';\
                [core];max_subbands=4;positions=[-800,-400,0,700]";
    for (keys, size, tones, bytes) in [(PLAIN, 64.0, 12.0, 4000), (wide, 2048.0, 480.0, 4000)] {
        let (folder, sent) = burst(keys, bytes, "--code 1/2");
        let report = receive(&folder, &CHEAP.capture(&sent, size), "--code 1/2");
        let snr_db = 15.0 + 10.0 * f64::log10(size / tones);
        for (key, expected, within) in [
            ("start_sample", CHEAP.lead, 0.7),
            ("time_s", CHEAP.lead / RATE_HZ, 2e-5),
            ("carrier_offset", CHEAP.offset_bins, 0.005),
            ("carrier_offset_hz", CHEAP.offset_bins * RATE_HZ / size, 4.0),
            ("clock_ppm", CHEAP.clock_ppm, 5.0),
            ("snr_db", snr_db, 1.0),
            ("evm_db", -snr_db, 1.5),
        ] {
            let found = report["bursts"][0][key].as_f64().unwrap();
            assert!(
                (found - expected).abs() < within,
                "{key}: {found} for {expected}"
            );
        }
    }
}

/// The pilots and a file of zeros both have a mean, which is not the capture's DC offset.
#[test]
fn a_tone_on_dc_survives_in_a_capture_with_no_offsets() {
    let (folder, sent) = burst(&PLAIN.replace("qpsk", "256qam"), 2000, "--code crc");
    let offset: Vec<_> = sent.iter().map(|sample| sample + 5.0).collect();
    let report = receive(&folder, &offset, "--code crc");
    assert!(report["evm_db"].as_f64().unwrap() < -40.0, "{report}");
}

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

#[test]
fn listed_pilots_may_lie_among_the_data_and_run_out() {
    let folder = sender(&format!("{PLAIN};[core];phase_steps=8"), 600);
    let row = |symbol, index| match index % 4 {
        0 => format!("{symbol},-6,{},{}\n", index % 3, symbol % 8),
        _ => format!("{symbol},-6,,{}\n", symbol % 8),
    };
    let rows: String = (0..40 * 12).map(|beat| row(beat / 12, beat % 12)).collect();
    folder.write("pilots.csv", format!("symbol,position,label,phase\n{rows}"));
    let options = "--code 1/2 --pilots pilots.csv";
    let capture = CHEAP.capture(&send(&folder, options), 64.0);
    assert!(
        folder.text("sent.csv").contains(",0,7\n"),
        "the phases are sent"
    );
    receive(&folder, &capture, options);
}

#[test]
fn scattered_and_weighted_tones_of_any_format_arrive() {
    let holes = "tone_bins=[0,1,2,3,4,5,14,15,16,17,18,19];tone_gains=[1,1,2,2,1,1,1,1,0.7,1,1,1];\
                 tone_phases_deg=[0,90,10,200,0,45,0,0,170,0,30,0]";
    let edited = PLAIN.replace("=12", "=14");
    let filtered = PLAIN
        .replace("cp-ofdm", "f-ofdm")
        .replace("=8", "=1;filter_length=4");
    for (keys, options) in [
        (
            format!("{edited};spreading='dft';{holes};[editing];mode='delete';count=2"),
            "",
        ),
        (format!("{filtered};{holes}"), ""),
        (
            format!("{PLAIN};[[format]];fft_size=128;[[format]];name='holes';{holes}"),
            "--format holes",
        ),
    ] {
        let options = format!("--code 1/2 {options}");
        arrives(&keys, &options, CHEAP);

        let folder = sender(&keys, 200);
        folder.succeed(&words(&format!(
            "encode tx.toml --payload sent -o tx.csv {options}"
        )));
        folder.succeed(&words("model tx.toml --input tx.csv --float -o tx"));
        let demod = format!("demod tx.toml tx --payload got -o rx.csv --json {options}");
        let evm_db = folder.json(&words(&demod))["evm_db"].as_f64().unwrap();
        assert_eq!(folder.bytes("got"), folder.bytes("sent"));
        assert!(
            keys.contains("editing") || evm_db < -40.0,
            "{keys}: {evm_db}"
        );
        folder.succeed(&words("model tx.toml --input rx.csv --float -o again"));
        assert_eq!(folder.samples("again").len(), folder.samples("tx").len());
    }
}

#[test]
fn what_model_writes_for_a_radio_is_read_back() {
    let keys = format!("sample_rate_hz=48000;{PLAIN};[core];positions=[5];level_dbfs=-12");
    let folder = sender(&keys, 200);
    folder.succeed(&words(
        "encode tx.toml --payload sent -o tx.csv --sync --code 1/2",
    ));
    for (name, both, only_model) in [
        ("a.cu8", "--sample-rate 60k", ""),
        ("a.CS8", "", ""),
        ("a.cs16", "", ""),
        ("a.cf32", "", ""),
        ("a.raw", "--sample-format cs8", ""),
        ("a.wav", "", ""),
        ("b.wav", "", "--real --sample-rate 44100"),
        ("c.wav", "", "--float"),
        ("pair", "", "--sample-rate 1e5"),
    ] {
        folder.succeed(&words(&format!(
            "model tx.toml --input tx.csv -o {name} {both} {only_model}"
        )));
        let demod = format!("demod tx.toml {name} --sync --code 1/2 --payload got --json {both}");
        let evm_db = folder.json(&words(&demod))["evm_db"].as_f64().unwrap();
        assert_eq!(folder.bytes("got"), folder.bytes("sent"));
        assert!(evm_db < -30.0, "{name}: {evm_db}");
    }
    let samples = folder.bytes("a.cs16");
    assert_eq!(folder.bytes("a.wav")[44..], samples);
    assert_eq!(
        folder.bytes("a.wav")[40..44],
        (samples.len() as u32).to_le_bytes()
    );

    let model = "model tx.toml --input tx.csv -o";
    folder.refuse(&words(&format!("{model} x.cs8 --float")), &["no scale"]);
    folder.refuse(
        &words(&format!("{model} x.cs8 --real")),
        &["only a WAV file"],
    );
    let folder = sender(PLAIN, 10);
    folder.refuse(
        &words("model tx.toml --payload sent -o x.wav"),
        &["sample_rate_hz"],
    );
}

#[test]
fn a_link_scenario_sends_bursts_that_must_be_found() {
    let folder = sender(&PLAIN.replace("=64", "=32"), 0);
    let top = "spec = 'tx.toml'\nes_n0_db = [-12, 5]\nmax_blocks = 40\n[[curve]]\nname = 'a'";
    folder.write(
        "a.toml",
        format!("{top}\ncode = '1/2'\nsync = {{ dc_offset = 1 }}"),
    );
    let report = folder.json(&words("link a.toml --json"));
    let [lost, found] = [0, 1].map(|index| &report["curves"][0]["points"][index]);
    assert_eq!(lost["block_errors"], lost["blocks"]);
    assert_eq!(
        (&found["block_errors"], &found["blocks"]),
        (&0.into(), &40.into())
    );

    folder.write("b.toml", format!("{top}\nsync = {{}}"));
    folder.refuse(&words("link b.toml"), &["b.toml:6", "needs a code"]);
    folder.write("c.toml", format!("{top}\nformat = 'wide'"));
    folder.refuse(&words("link c.toml"), &["c.toml:6", "no format `wide`"]);
}

#[test]
fn the_bit_exact_output_of_each_kind_of_core_is_received() {
    let formats =
        "phase_steps=4;[[format]];fft_size=32;[[format]];tone_bins=[0,1,2,3,4,5,9,10,11,12,13,20]";
    for (core, option, key) in [
        ("engine='transform'", "", ""),
        (formats, "--format 1", "format = 1"),
    ] {
        let folder = sender(&format!("{PLAIN};[core];{core}"), 100);
        // With no pilots, and no option that names the format, this rests on the scale and the notes.
        folder.succeed(&words(&format!(
            "model tx.toml --payload sent -o tx {option}"
        )));
        let report = folder.json(&words("demod tx.toml tx --payload got --json"));
        assert_eq!(folder.bytes("got"), folder.bytes("sent"));
        assert!(report["evm_db"].as_f64().unwrap() < -55.0, "{report}");

        let keys = format!("spec = 'tx.toml'\n{key}\nes_n0_db = [16]\nmax_blocks = 200");
        folder.write("link.toml", format!("{keys}\n[[curve]]\nname = 'a'"));
        let report = folder.json(&words("link link.toml --json"));
        assert_eq!(report["curves"][0]["points"][0]["bit_errors"], 0);
    }
}
