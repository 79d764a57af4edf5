//! `demod`, and `encode` as its sender.

use std::f64::consts::TAU;

use lutwave::link::channel::add_noise;
use num_complex::Complex64;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::air::{encode, pass_through, record, sender};
use crate::support::{Folder, words};

/// Rows of random labels, as `symbol,position,label` and whatever `more` adds.
fn rows(
    symbols: u32,
    positions: &[i32],
    shape: (usize, u32),
    more: fn(u32, i32) -> String,
) -> Vec<String> {
    let (mut rng, mut rows, (subcarriers, labels)) =
        (ChaCha8Rng::seed_from_u64(3), Vec::new(), shape);
    for symbol in 0..symbols {
        for &position in positions {
            let more = more(symbol, position);
            let row = |_| format!("{symbol},{position},{}{more}\n", rng.gen_range(0..labels));
            rows.extend((0..subcarriers).map(row));
        }
    }
    rows
}

const UF: &str = "kind = 'uf-ofdm'; fft_size = 128; subcarriers = 12; filter_length = 10";
const CP: &str = "kind = 'cp-ofdm'; fft_size = 128; subcarriers = 12; cyclic_prefix = [10, 9, 9]";
const SEVERAL: &str = "[core]; max_subbands = 3; clocks_per_sample = 4";

#[test]
fn a_payload_comes_back_byte_for_byte_from_every_kind_of_core() {
    let small = "fft_size = 64; subcarriers = 8";
    for keys in [
        format!("{UF}; modulation = '256qam'; {SEVERAL}"),
        format!("{UF}; modulation = 'pi2-bpsk'; spreading = 'dft'; flatten = 'complex'"),
        format!(
            "{UF}; modulation = 'qpsk'; [core]; table = 'direct'; groups = [3, 3, 3, 3]; clip_db = 2"
        ),
        format!("{CP}; modulation = '64qam'; spreading = 'dft'; half_shift = true"),
        format!("{CP}; modulation = 'iq'; {SEVERAL}; level_dbfs = -9"),
        format!("kind = 'cp-ofdm'; {small}; modulation = '16qam'; spreading = 'dft'; stride = 8"),
        format!(
            "kind = 'cp-ofdm'; {small}; modulation = '16qam'; spreading = 'walsh'; stride = 2; {SEVERAL}"
        ),
        format!(
            "kind = 'w-ofdm'; {small}; modulation = 'bpsk'; window = 8; {SEVERAL}; addressing = 'contiguous'"
        ),
        format!(
            "kind = 'f-ofdm'; {small}; modulation = '256qam'; filter_length = 17; cyclic_prefix = 4; {SEVERAL}"
        ),
    ] {
        let folder = sender(&keys, 1001);
        for format in ["", "--float"] {
            folder.succeed(&words(&format!(
                "model tx.toml --payload sent -o tx {format}"
            )));
            folder.succeed(&words("demod tx.toml tx.sigmf-meta --payload got"));
            assert!(
                folder.bytes("got") == folder.bytes("sent"),
                "{keys} {format}"
            );
        }
    }
}

#[test]
fn any_positions_that_model_takes_are_read_back() {
    let keys = format!("{CP}; modulation = 'qpsk'; {SEVERAL}; addressing = 'contiguous'");
    let folder = sender(&keys, 100);
    for positions in ["120,132", "120,4", "0,140"] {
        let model = format!("model tx.toml --payload sent -o tx --positions {positions}");
        folder.succeed(&words(&model));
        folder.succeed(&words("demod tx.toml tx --payload got"));
        assert!(folder.bytes("got") == folder.bytes("sent"), "{positions}");
    }
}

#[test]
fn another_tools_recording_is_read_at_the_models_scale() {
    let folder = sender(&format!("{UF}; modulation = '64qam'; {SEVERAL}"), 0);
    let sent = rows(5, &[17, -40, -28], (12, 64), |_, _| String::new()).concat();
    let sent = format!("symbol,position,label\n{sent}");
    folder.write("sent.csv", &sent);
    for (format, datatype) in [("", "ci16_le"), ("--float", "cf32_le")] {
        folder.succeed(&words(&format!(
            "model tx.toml --input sent.csv -o tx {format}"
        )));
        record(&folder, "rx", datatype, &folder.samples("tx"));
        let line = "demod tx.toml rx.sigmf-meta --positions 17,-40,-28 -o got.csv --json";
        let summary = folder.json(&words(line));
        assert_eq!(folder.text("got.csv"), sent);
        assert_eq!(summary["symbols"], 5);
        assert!(summary["evm_db"].as_f64().unwrap() < -60.0, "{summary}");
    }
}

#[test]
fn pilots_undo_a_channel_and_give_each_position_its_gain() {
    let keys = format!(
        "{CP}; modulation = '16qam'; spreading = 'dft'; {SEVERAL}; gain = true; bypass = true"
    );
    let folder = sender(&keys, 0);
    let more = |symbol: u32, position: i32| {
        let gain = if position < 0 { 0.5 } else { 1.0 };
        format!(",{gain},{}", u8::from(symbol % 7 == 3))
    };
    let (header, sent) = (
        "symbol,position,label,gain,bypass\n",
        rows(28, &[-12, 0], (12, 16), more),
    );
    let pilots: String = sent
        .iter()
        .filter(|row| row.ends_with("1\n"))
        .cloned()
        .collect();
    folder.write("sent.csv", format!("{header}{}", sent.concat()));
    folder.write("pilots.csv", format!("{header}{pilots}"));
    folder.succeed(&words("model tx.toml --input sent.csv -o tx"));
    pass_through(&folder, 0.5, 1e-4, 28.0);

    let line = "demod tx.toml rx.sigmf-meta --positions -12,0 -o got.csv";
    for equaliser in ["zf", "mmse"] {
        folder.succeed(&words(&format!(
            "{line} --pilots pilots.csv --equaliser {equaliser}"
        )));
        assert_eq!(folder.text("got.csv"), folder.text("sent.csv"));
    }
    let elsewhere = "demod tx.toml rx.sigmf-meta --positions -12,30 --pilots pilots.csv -o new.csv";
    folder.refuse(
        &words(elsewhere),
        &["pilots.csv", "position 30 has no pilot"],
    );
}

fn numbers(csv: &str) -> Vec<Vec<f64>> {
    let row = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect();
    csv.lines().skip(1).map(row).collect()
}

#[test]
fn soft_output_is_as_sure_as_it_has_reason_to_be() {
    let folder = sender(&format!("{CP}; modulation = 'qpsk'"), 6000);
    folder.succeed(&words("model tx.toml --payload sent -o tx --float"));
    let mut samples = folder.samples("tx");
    add_noise(&mut samples, 128.0 * 0.5, &mut ChaCha8Rng::seed_from_u64(1));
    record(&folder, "rx", "cf32_le", &samples);
    folder.succeed(&words("demod tx.toml tx.sigmf-meta -o sent.csv"));
    folder.succeed(&words("demod tx.toml rx.sigmf-meta -o got.csv --soft"));

    let got = folder.text("got.csv");
    assert!(got.starts_with("symbol,position,label,soft_i,soft_q,llr0,llr1\n"));
    let (mut expected, mut counted) = (0.0, 0.0);
    for (got, sent) in numbers(&got).iter().zip(numbers(&folder.text("sent.csv"))) {
        for (bit, llr) in got[5..].iter().enumerate() {
            expected += 1.0 / (1.0 + llr.abs().exp());
            counted += f64::from((*llr < 0.0) != (sent[2] as u32 >> bit & 1 == 1));
        }
    }
    assert!(
        counted > 3000.0 && (expected / counted - 1.0).abs() < 0.06,
        "{expected} {counted}"
    );
}

#[test]
fn iq_values_and_mutes_come_back() {
    let keys = "kind = 'cp-ofdm'; fft_size = 16; subcarriers = 2; spreading = 'dft'; modulation =";
    let folder = sender(&format!("{keys} 'iq'"), 0);
    folder.write(
        "sent.csv",
        "symbol,position,i,q\n0,3,0.25,-1.5\n0,3,0,0.123\n",
    );
    folder.succeed(&words("model tx.toml --input sent.csv -o tx"));
    folder.succeed(&words(
        "demod tx.toml tx.sigmf-meta --positions 3 -o got.csv",
    ));
    let [got, sent] = ["got.csv", "sent.csv"].map(|name| numbers(&folder.text(name)).concat());
    assert!(got.len() == 8 && got.iter().zip(sent).all(|(a, b)| (a - b).abs() < 1e-3));

    let folder = sender(&format!("{keys} '256qam'"), 0);
    folder.write("sent.csv", "symbol,position,label,mute\n0,3,0,0\n0,3,9,1\n");
    folder.succeed(&words("model tx.toml --input sent.csv -o tx"));
    folder.succeed(&words(
        "demod tx.toml tx.sigmf-meta --positions 3 -o got.csv --mutes",
    ));
    let got = numbers(&folder.text("got.csv"));
    assert_eq!([got[0][3], got[1][3]], [0.0, 1.0]);
}

#[test]
fn a_block_spread_over_symbols_by_other_software_is_recovered() {
    let folder = sender(&format!("{CP}; modulation = 'iq'"), 0);
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let labels: Vec<u32> = (0..36).map(|_| rng.gen_range(0..16)).collect();
    let mut csv = String::from("symbol,position,i,q\n");
    for bin in 0..36 {
        let term = |(&label, index): (&u32, u32)| {
            let point = lutwave::golden::Modulation::Qam16.point(label, 0);
            point * Complex64::cis(-TAU * f64::from(bin * index) / 36.0)
        };
        let value = labels.iter().zip(0..).map(term).sum::<Complex64>() / 12.0;
        csv += &format!("{},-6,{:.6},{:.6}\n", bin / 12, value.re, value.im);
    }
    folder.write("sent.csv", csv);
    folder.succeed(&words("model tx.toml --input sent.csv -o tx"));
    folder.succeed(&words(
        "demod tx.toml tx.sigmf-meta --spread-over 3 --modulation 16QAM -o got.csv",
    ));
    let got = numbers(&folder.text("got.csv"));
    assert_eq!(
        got.iter().map(|row| row[2] as u32).collect::<Vec<_>>(),
        labels
    );
}

#[test]
fn a_coded_file_comes_through_a_noisy_channel() {
    let filtered =
        "kind = 'f-ofdm'; fft_size = 128; subcarriers = 12; filter_length = 17; cyclic_prefix = 9";
    for (keys, options, bytes, snr_db) in [
        (
            format!("{UF}; modulation = 'qpsk'; {SEVERAL}"),
            "--code 1/2",
            900,
            4.0,
        ),
        (
            format!("{filtered}; modulation = '16qam'"),
            "--code 2/3 --block-bytes 8",
            301,
            12.0,
        ),
        (
            format!("{CP}; modulation = 'iq'; {SEVERAL}"),
            "--code 3/4 --spread-over 4",
            900,
            8.0,
        ),
        (
            format!("{CP}; modulation = 'iq'"),
            "--code crc --modulation 64qam",
            0,
            40.0,
        ),
    ] {
        let (folder, options) = (sender(&keys, bytes), format!("{options} --pilot-every 5"));
        encode(&folder, &options);
        pass_through(&folder, 0.3, 5e-5, snr_db);
        let line = format!("demod tx.toml rx.sigmf-meta --payload got -o got.csv --json {options}");
        let summary = folder.json(&words(&line));
        assert!(folder.bytes("got") == folder.bytes("sent"), "{keys}");
        assert_eq!(summary["failed_blocks"], 0);
        let [got, sent] = ["got.csv", "sent.csv"].map(|name| folder.text(name).lines().count());
        assert_eq!(got, sent);
    }
}

#[test]
fn a_damaged_payload_is_refused_and_leaves_the_earlier_file() {
    let folder = sender(&format!("{CP}; modulation = 'qpsk'"), 500);
    encode(&folder, "--code 3/4");
    folder.write("got", "earlier");
    let line = "demod tx.toml rx.sigmf-meta --code 3/4 --payload got";
    let mut samples = folder.samples("tx");

    record(&folder, "rx", "ci16_le", &samples[..samples.len() / 2]);
    folder.refuse(
        &words(line),
        &["rx.sigmf-meta", "of the payload's 500 bytes"],
    );
    samples[8000..10_000].reverse();
    record(&folder, "rx", "ci16_le", &samples);
    folder.refuse(&words(line), &["1 of 10 blocks failed their CRC"]);
    assert_eq!(folder.text("got"), "earlier");

    folder.succeed(&words(&format!("{line} --keep-damaged")));
    let (got, sent) = (folder.bytes("got"), folder.bytes("sent"));
    assert!(got != sent && got[..100] == sent[..100] && got[154..] == sent[154..]);
}

#[test]
fn doubtful_labels_get_a_warning() {
    let folder = sender(&format!("{CP}; modulation = '16qam'"), 100);
    folder.succeed(&words("model tx.toml --payload sent -o tx --float"));
    let said = |options| {
        let output = folder.run(&words(&format!("demod tx.toml tx -o got.csv {options}")));
        String::from_utf8(output.stderr).unwrap()
    };
    assert_eq!(said(""), "");
    assert!(said("--scale 1.3").contains("high for 16qam"));
    assert!(said("--positions 30").contains("no data was heard"));
}

#[test]
fn options_that_cannot_work_are_refused() {
    let folder = sender(&format!("{CP}; modulation = 'qpsk'"), 100);
    folder.succeed(&words("model tx.toml --payload sent -o tx"));
    record(&folder, "short", "cf32_le", &[Complex64::ONE; 100]);
    for (options, cause) in [
        ("tx --positions 0,5", "0 and 5 share a bin"),
        ("tx --positions 128", "from -64 to 127"),
        ("tx --gains 1,1", "--gains has 2 values"),
        ("tx --taper 10", "room for 9 samples"),
        ("tx --spread-over 2", "modulation = \"iq\""),
        ("tx --modulation 16qam", "which is qpsk"),
        ("tx --code 1/2 --block-bytes 5000", "8 to 4096 bytes"),
        ("tx --payload sent.bin --bytes 200", "after 102 of"),
        ("tx --payload tx.sigmf-data", "one of the inputs"),
        ("short", "less than one symbol"),
    ] {
        folder.refuse(
            &words(&format!("demod tx.toml {options} -o got.csv")),
            &[cause],
        );
    }
}

#[test]
fn a_recording_of_silence_or_rubbish_gives_finite_rows() {
    let edited = "spreading = 'dft'; [editing]; mode = 'spread'; count = 3";
    let folder = sender(&format!("{CP}; modulation = '16qam'; {edited}"), 0);
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for level in [0.0, 1e-40, 1.0, 1e37] {
        let mut samples = vec![Complex64::ZERO; 137 * 40];
        add_noise(&mut samples[1000..], level * level, &mut rng);
        record(&folder, "rx", "cf32_le", &samples);
        for options in [
            "",
            "--pilot-every 9 --code 1/2",
            "--replica hard --equaliser zf",
        ] {
            folder.succeed(&words(&format!(
                "demod tx.toml rx -o got.csv --soft {options}"
            )));
            assert!(!folder.text("got.csv").contains("NaN"), "{level} {options}");
        }
    }
}

/// What a command that succeeds says on standard error.
fn warnings(folder: &Folder, line: &str) -> String {
    let output = folder.run(&words(line));
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{said}");
    said
}

#[test]
fn what_follows_a_burst_does_not_harm_it() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for bytes in [40, 100, 200] {
        let folder = sender(&format!("{UF}; modulation = '16qam'"), bytes);
        encode(&folder, "--code 3/4 --pilot-every 13");
        let line = "demod tx.toml rx --pilot-every 13";
        folder.succeed(&words("demod tx.toml tx --pilot-every 13 -o clean.csv"));
        for power in [1.0, 1e6, 1e10] {
            let (mut samples, mut after) = (folder.samples("tx"), vec![Complex64::ZERO; 4000]);
            add_noise(&mut after, power, &mut rng);
            samples.extend(after);
            record(&folder, "rx", "cf32_le", &samples);
            folder.succeed(&words(&format!("{line} --code 3/4 --payload got")));
            assert!(folder.bytes("got") == folder.bytes("sent"), "{power}");
            if power == 1.0 {
                folder.succeed(&words(&format!("{line} -o got.csv")));
                assert!(
                    folder
                        .text("got.csv")
                        .starts_with(&folder.text("clean.csv"))
                );
            }
        }
    }
}

#[test]
fn clamped_points_and_a_dc_offset_get_a_warning() {
    let folder = sender(&format!("{CP}; modulation = 'iq'"), 100);
    folder.succeed(&words("model tx.toml --payload sent -o tx --float"));
    let said = warnings(&folder, "demod tx.toml tx -o got.csv --scale 0.1");
    assert!(
        said.contains("clamped") && said.contains("--scale"),
        "{said}"
    );
    assert_eq!(warnings(&folder, "demod tx.toml tx -o got.csv"), "");

    let wide = "[core]; max_subbands = 10; clocks_per_sample = 4";
    let folder = sender(&format!("{CP}; modulation = 'qpsk'; {wide}"), 2000);
    folder.succeed(&words("model tx.toml --payload sent -o tx --float"));
    let shifted: Vec<_> = folder.samples("tx").iter().map(|s| s - 1.5).collect();
    record(&folder, "rx", "cf32_le", &shifted);
    let said = warnings(&folder, "demod tx.toml rx --payload got --bytes 2000");
    assert!(folder.bytes("got") != folder.bytes("sent"));
    assert!(said.contains("subcarrier 0 at position 0") && said.contains("DC offset"));
}

#[test]
fn pilots_may_lie_among_the_data() {
    let row = |beat: usize| {
        let is_known = beat < 12 || [1, 6, 10].contains(&(beat % 12));
        let label = if is_known {
            ["0", "1"][beat / 5 % 2]
        } else {
            ""
        };
        format!("{},-6,{label}\n", beat / 12)
    };
    let pilots: String = (0..12 * 400).map(row).collect();
    let pilots = format!("symbol,position,label\n{pilots}");
    let options = "--code crc --pilots pilots.csv";
    for modulation in ["pi2-bpsk", "16qam"] {
        let folder = sender(&format!("{CP}; modulation = '{modulation}'"), 300);
        folder.write("pilots.csv", &pilots);
        encode(&folder, options);
        pass_through(&folder, 0.6, 1e-4, 30.0);
        let line = format!("demod tx.toml rx {options} --payload got -o got.csv");
        folder.succeed(&words(&line));
        assert!(folder.bytes("got") == folder.bytes("sent"), "{modulation}");
        let [got, sent] = ["got.csv", "sent.csv"].map(|name| numbers(&folder.text(name)));
        let mut unmuted = got.iter().zip(&sent).filter(|(_, sent)| sent[4] == 0.0);
        assert!(got.len() == sent.len() && unmuted.all(|(got, sent)| got[..] == sent[..3]));
    }
    let folder = sender(&format!("{CP}; modulation = 'qpsk'; spreading = 'dft'"), 9);
    folder.write("pilots.csv", &pilots);
    let line = format!("encode tx.toml --payload sent -o sent.csv {options}");
    folder.refuse(&words(&line), &["pilots.csv", "symbol 1", "spreading"]);
}

#[test]
fn a_failed_crc_names_its_likely_cause() {
    let folder = sender(&format!("{CP}; modulation = 'qpsk'"), 300);
    encode(&folder, "--code 1/2 --pilot-every 7");
    let line = "demod tx.toml rx --pilot-every 7 --payload got --code";
    record(&folder, "rx", "ci16_le", &folder.samples("tx"));
    folder.refuse(&words(&format!("{line} 3/4")), &["check that --code"]);
    record(&folder, "rx", "ci16_le", &folder.samples("tx")[200..]);
    folder.refuse(&words(&format!("{line} 1/2")), &["cause is timing"]);
    pass_through(&folder, 0.0, 0.4 / 128.0, 40.0);
    folder.refuse(&words(&format!("{line} 1/2")), &["a carrier offset"]);
}
