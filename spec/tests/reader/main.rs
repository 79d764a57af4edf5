//! Reading specs: what is accepted, and what each refusal says.

mod engines;
mod formats;
mod support;

use lutwave_spec::{Kind, Modulation, Spec, Table};

use self::support::{assert_refused, text};

#[test]
fn defaults_are_filled_in() {
    let spec = Spec::parse(&text("cp-ofdm", "[core]\ntable = \"direct\"")).unwrap();
    let (waveform, core) = (spec.waveform(), spec.core());
    assert_eq!((&waveform.cyclic_prefix, waveform.stride), (&vec![0], 1));
    assert_eq!((core.max_subbands, core.clocks_per_sample), (1, 1));
    let (groups, clip_db) = (vec![1; 12], None);
    assert_eq!(core.table, Table::Direct { groups, clip_db });
    assert_eq!(spec.line_of("core.table"), Some(8));
    assert_eq!(spec.line_of("core.groups"), None);
}

#[test]
fn usual_spellings_are_understood() {
    let spellings = [
        ("QPSK", Modulation::Qpsk),
        ("16-QAM", Modulation::Qam16),
        ("QAM 64", Modulation::Qam64),
        ("pi/2-BPSK", Modulation::Pi2Bpsk),
        ("π/2 BPSK", Modulation::Pi2Bpsk),
    ];
    for (spelling, modulation) in spellings {
        let text = text("UFMC", "Filter_Length = 5.0e0").replace("qpsk", spelling);
        let spec = Spec::parse(&text.replace("[waveform]", "[Waveform]")).unwrap();
        let waveform = spec.waveform();
        assert_eq!((waveform.kind, waveform.taps.len()), (Kind::UfOfdm, 5));
        assert_eq!(waveform.modulation, modulation);
    }
}

#[test]
fn each_range_holds_at_both_ends() {
    let direct = "[core]\ntable = \"direct\"\n";
    let ranges = [
        ("uf-ofdm", "", "filter_length", 1, 64),
        (
            "f-ofdm",
            "filter_length = 5\n",
            "filter_sidelobe_db",
            20,
            120,
        ),
        ("cp-ofdm", "", "cyclic_prefix", 0, 64),
        ("w-ofdm", "", "window", 1, 64),
        ("cp-ofdm", "", "stride", 1, 5),
        (
            "cp-ofdm",
            "[core]\nclocks_per_sample = 99\n",
            "max_subbands",
            1,
            275,
        ),
        ("cp-ofdm", "[core]\n", "clocks_per_sample", 1, 4096),
        ("cp-ofdm", "[core]\n", "table_bits", 8, 18),
        ("cp-ofdm", "[core]\n", "phase_steps", 2, 65536),
        ("cp-ofdm", "[core]\n", "level_dbfs", -40, 0),
        ("cp-ofdm", direct, "clip_db", 0, 20),
    ];
    for (kind, before, key, low, high) in ranges {
        let with = |value: i32| text(kind, &format!("{before}{key} = {value}"));
        for value in [low, high] {
            assert_eq!(Spec::parse(&with(value)).err(), None);
        }
        for value in [low - 1, high + 1] {
            let parts = [format!("{key} = {value}"), format!("{low} to {high}")];
            assert_refused(
                &with(value),
                7 + before.lines().count(),
                &[&parts[0], &parts[1]],
            );
        }
    }
}

#[test]
fn keys_that_clash_are_refused_on_their_line() {
    let cases = [
        (
            "uf-ofdm",
            "filter_length = 5\ncyclic_prefix = 4",
            "does not apply to uf-ofdm",
        ),
        ("cp-ofdm", "filter_length = 5", "does not apply to cp-ofdm"),
        (
            "cp-ofdm",
            "flatten = \"complex\"",
            "does not apply to cp-ofdm",
        ),
        ("cp-ofdm", "window = 5", "only w-ofdm"),
        ("cp-ofdm", "cyclic_prefix = []", "1 to 4096 items"),
        (
            "cp-ofdm",
            "cyclic_prefix = [4, 65]",
            "`65` in `cyclic_prefix`",
        ),
        ("cp-ofdm", "spreading = \"walsh\"", "power of two"),
        ("cp-ofdm", "sample_rate_hz = nan", "must be a number"),
        ("cp-ofdm", "stride = \"2\"", "without quotes"),
        (
            "f-ofdm",
            "filter_taps = [1]\nfilter_length = 5",
            "beside `filter_taps`",
        ),
        ("f-ofdm", "filter_taps = [0.1, 0.2, -0.3]", "sum to zero"),
        (
            "f-ofdm",
            "filter_length = 64\nflatten = \"magnitude\"",
            "-40 dB",
        ),
        ("cp-ofdm", "[core]\ngroups = [12]", "table = \"direct\""),
        (
            "cp-ofdm",
            "[core]\ntable = \"direct\"\ngroups = [6, 5]",
            "not 11",
        ),
        (
            "cp-ofdm",
            "[core]\nmax_subbands = 6",
            "`clocks_per_sample` to 2 or more",
        ),
        (
            "cp-ofdm",
            "[core]\naddressing = \"contiguous\"\nmax_subbands = 6",
            "at most 5",
        ),
    ];
    for (kind, extra, part) in cases {
        assert_refused(&text(kind, extra), 6 + extra.lines().count(), &[part]);
    }
    let iq = text("cp-ofdm", "[core]\ntable = \"direct\"").replace("qpsk", "iq");
    assert_refused(&iq, 8, &["compact"]);
    assert_refused(
        &text("cp-ofdm", "").replace("64", "66"),
        4,
        &["multiple of 4"],
    );
    assert_refused(&text("w-ofdm", ""), 2, &["`window` is missing"]);
    assert_refused(&text("uf-ofdm", ""), 2, &["`filter_length` or"]);
}

#[test]
fn mistakes_get_help() {
    let cases = [
        ("cyclic_prefx = 4", "did you mean `cyclic_prefix`?"),
        ("sample_rate = 1e6", "did you mean `sample_rate_hz`?"),
        ("half-shift = true", "did you mean `half_shift`?"),
        ("[cores]", "did you mean `core`?"),
        ("zzz = 1", "[waveform] takes kind, fft_size"),
        ("max_subbands = 2", "belongs under [core]"),
        ("spreading = \"dtf\"", "did you mean \"dft\"?"),
        ("spreading = “dft”", "straight quotes"),
        ("sample_rate_hz = 1,92e6", "decimal point"),
        ("KIND = \"cp-ofdm\"", "already set on line 3"),
    ];
    for (extra, part) in cases {
        assert_refused(&text("cp-ofdm", extra), 7, &[part]);
    }
}

#[test]
fn a_name_is_a_verilog_identifier_and_no_keyword() {
    let named = |name: &str| text("cp-ofdm", "").replace("tx", name);
    for name in [
        "",
        "5g",
        "my-core",
        "a b",
        "../up",
        "señal",
        &"x".repeat(101),
    ] {
        assert_refused(&named(name), 1, &["Verilog identifier"]);
    }
    for name in ["module", "table", "logic", "xor", "accept_on"] {
        assert_refused(&named(name), 1, &["keyword"]);
    }
    for name in ["_a1", "Module", "tables"] {
        assert_eq!(Spec::parse(&named(name)).unwrap().name(), name);
    }
}

#[test]
fn advice_never_leads_to_another_waveform() {
    let plain = text("cp-ofdm", "");
    let others = [
        "1024qam",
        "32-QAM",
        "8psk",
        "oqpsk",
        "pi/4-QPSK",
        "dbpsk",
        "psk",
    ];
    let mut texts = others.map(|name| plain.replace("qpsk", name)).to_vec();
    texts.extend(["zp-ofdm", "uw-ofdm", "dco-ofdm"].map(|kind| text(kind, "")));
    let keys = [
        "spreading = 'dct'",
        "subcarrier_spacing = 15e3",
        "filter_order = 8",
    ];
    texts.extend(keys.map(|key| text("cp-ofdm", key)));
    for text in texts {
        let error = Spec::parse(&text).unwrap_err();
        assert!(!error.message().contains("did you mean"), "{error}");
    }
    assert_refused(&plain.replace("qpsk", "8psk"), 6, &["use \"iq\""]);
    assert_refused(&plain.replace("qpsk", "qspk"), 6, &["mean \"qpsk\""]);
    assert_refused(&text("ifdma", ""), 3, &["`stride`"]);
    for (kind, extra, advice) in [
        ("cp-ofdm", "", "allows more sub-bands"),
        ("cp-ofdm", "spreading = 'dft'", "spread on its own"),
        ("f-ofdm", "filter_length = 5", "filtered on its own"),
    ] {
        assert_refused(&text(kind, extra).replace("12", "144"), 5, &[advice]);
    }
}

#[test]
fn positions_are_the_given_ones_or_lie_around_dc() {
    let with = |keys: &str| text("cp-ofdm", &format!("[core]\nmax_subbands = 2\n{keys}"));
    let positions = |keys| Spec::parse(&with(keys)).unwrap().positions();
    assert_eq!(positions(""), [-12, 0]);
    assert_eq!(positions("positions = [1, -12]"), [1, -12]);
    assert_eq!(positions("positions = 63"), [63]);
    for (keys, cause) in [
        ("positions = []", "1 to 275 items"),
        ("positions = [0, 12, 24]", "`max_subbands` is 2"),
        ("positions = [0, 64]", "64 must be from -32 to 63"),
        (
            "positions = [0, 13]\naddressing = 'contiguous'",
            "13 must be 12",
        ),
    ] {
        assert_refused(&with(keys), 9, &[cause]);
    }
}

#[test]
fn what_cannot_be_meant_is_warned_of_on_its_line() {
    let wide = |extra| text("cp-ofdm", extra);
    let single = |extra| wide(extra).replace("12", "1");
    let cases = [
        (single("").replace("qpsk", "pi2-bpsk"), 6, "pi2-bpsk"),
        (single("spreading = 'dft'"), 7, "`spreading`"),
        (text("uf-ofdm", "filter_length = 1"), 7, "one tap"),
        (text("uf-ofdm", "filter_length = 40"), 7, "narrower"),
        (wide("sample_rate_hz = 30.72"), 7, "30.72e6"),
        (wide("sample_rate_hz = 15360"), 7, "15360e3"),
        (
            wide("sample_rate_hz = 2e7\n[core]\nclocks_per_sample = 50"),
            9,
            "1000 MHz",
        ),
        (
            wide("[core]\nmax_subbands = 6\nclocks_per_sample = 2"),
            8,
            "hold 5",
        ),
        (
            wide("[core]\nmax_subbands = 2\npositions = [0, 60]"),
            9,
            "bin 64",
        ),
        (wide("[core]\nbypass = true"), 8, "`bypass`"),
        (
            wide("[core]\ntable = 'direct'\nclip_db = 3"),
            9,
            "`clip_db`",
        ),
        (wide("[core]\nlevel_dbfs = 0"), 8, "saturate"),
    ];
    for (text, line, part) in cases {
        let warnings = Spec::parse(&text).unwrap().warnings();
        assert_eq!(warnings.len(), 1, "{text}: {warnings:?}");
        assert_eq!(warnings[0].line(), Some(line), "{text}");
        assert!(warnings[0].message().contains(part), "{warnings:?}");
    }
    let audio = Spec::parse(&wide("sample_rate_hz = 48000")).unwrap();
    assert_eq!(audio.warnings(), []);
}
