//! Every waveform, pilot pattern, core and file that the sender offers is received.

use super::{CHEAP, Faults, PLAIN, arrives, receive, send};
use crate::air::sender;
use crate::support::words;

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
