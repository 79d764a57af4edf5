//! What a newcomer gets wrong is refused with help, or warned of where it is legal.

use crate::support::{Folder, repository, spec, words};

const WAVEFORM: &str = "kind = 'f-ofdm'\nfft_size = 64\nsubcarriers = 4\nmodulation = 'qpsk'\n\
    filter_taps = [1, 2, 1]\ncyclic_prefix = 8\nsample_rate_hz = 64e3";
const MASK: &str = "offset_hz;limit_db\n-20000;-10\n-9000;0\n9000;0\n20000;-10\n";
const PLAN: &str = "plan guards tx.toml --mask mask.csv";

fn folder(waveform: &str) -> Folder {
    let folder = Folder::new();
    folder.write("tx.toml", spec(waveform, "max_subbands = 8"));
    folder.write("mask.csv", MASK);
    folder
}

fn warnings(folder: &Folder, line: &str) -> String {
    String::from_utf8(folder.run(&words(line)).stderr).unwrap()
}

#[test]
fn a_wrong_value_gets_the_right_hint() {
    for (right, wrong, hint) in [
        ("f-ofdm", "SC-FDMA", "`spreading = \"dft\"`"),
        ("64e3", "64 kHz", "without its unit"),
        ("[1, 2, 1]", "[0.25 0.5 0.25]", "commas between"),
        ("subcarriers = 4", "subcarriers = 600", "`max_subbands`"),
    ] {
        let folder = folder(&WAVEFORM.replace(right, wrong));
        folder.refuse(&["explore", "tx.toml"], &[hint]);
    }
}

#[test]
fn decimal_commas_in_a_list_are_warned_of() {
    for (taps, is_doubtful) in [
        ("[0,25, 0,5, 0,25]", true),
        ("[1, 0,5]", true),
        ("[1,2,1]", false),
        ("[1, 2, 1]", false),
    ] {
        let folder = folder(&WAVEFORM.replace("[1, 2, 1]", taps));
        let said = warnings(&folder, "model tx.toml --payload mask.csv -o tx");
        assert_eq!(said.contains("with a point"), is_doubtful, "{taps}: {said}");
    }
}

#[test]
fn a_spreadsheets_error_in_any_language_is_no_comment() {
    let folder = folder(WAVEFORM);
    for error in ["#NV", "#¡VALOR!", "#¿NOMBRE?", "#N/A", "#Н/Д"] {
        folder.write("mask.csv", MASK.replace("\n9000", &format!("\n{error}")));
        folder.refuse(&words(PLAN), &["mask.csv", "4", "offset_hz"]);
    }
}

#[test]
fn a_comment_may_follow_a_row() {
    let folder = folder(WAVEFORM);
    let clean = folder.succeed(&words(PLAN));
    for separator in [";", ",", "\t", " "] {
        let noted = MASK.replace("-10\n", "-10  # outer; see 4.2, 4.3\n#TODO 5\n");
        folder.write("mask.csv", noted.replace(';', separator));
        assert_eq!(folder.succeed(&words(PLAN)), clean, "{separator:?}");
    }
}

#[test]
fn a_mask_with_the_wrong_sign_or_unit_is_warned_of() {
    let folder = folder(WAVEFORM);
    assert_eq!(warnings(&folder, PLAN), "");
    for (right, wrong, hint) in [
        ("-10", "10", "negative `limit_db`"),
        ("000;", ";", "in hertz"),
    ] {
        folder.write("mask.csv", MASK.replace(right, wrong));
        assert!(warnings(&folder, PLAN).contains(hint), "{hint}");
    }
}

#[test]
fn demod_warns_of_a_recording_from_another_waveform() {
    let folder = folder(WAVEFORM);
    folder.write("other.toml", folder.text("tx.toml").replace("qpsk", "bpsk"));
    folder.succeed(&words("model other.toml --payload mask.csv -o sent"));
    assert_eq!(warnings(&folder, "demod other.toml sent --payload got"), "");
    let said = warnings(&folder, "demod tx.toml sent --payload got");
    assert!(said.contains("another `modulation`"), "{said}");
}

#[test]
fn an_option_is_spelt_as_freely_as_a_key() {
    let folder = folder(&WAVEFORM.replace("qpsk", "iq"));
    let encode = |name| {
        format!("encode tx.toml --payload mask.csv --code 1/2 --modulation {name} -o {name}.csv")
    };
    folder.succeed(&words(&encode("16qam")));
    folder.succeed(&words(&encode("16-QAM")));
    assert_eq!(folder.text("16qam.csv"), folder.text("16-QAM.csv"));
    assert!(warnings(&folder, &encode("17qam")).contains("possible values"));
}

#[test]
fn the_other_familys_constraints_are_refused_before_synthesis() {
    let pins = repository("constraints/icebreaker.pcf");
    let mut arguments = words("build tx.toml --board ulx3s-85f -o out --constraints");
    arguments.push(&pins);
    folder(WAVEFORM).refuse(&arguments, &["icebreaker.pcf", "an LPF file"]);
}
