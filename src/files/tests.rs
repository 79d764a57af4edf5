//! Other tools' recordings, and broken copies of each format: no reader may panic.

use std::fs;
use std::path::Path;

use anyhow::Result;
use lutwave_golden::{Modulator, Spec, random_symbol};
use num_complex::Complex64;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::leftovers::Scratch;
use super::output::Outputs;
use super::sigmf::RecordingReader;
use super::spec::load_spec;
use super::symbols::{Leniency, SymbolReader, SymbolWriter};

const SPEC: &str = "name = 'tx'\n[waveform]\nkind = 'f-ofdm'\nfft_size = 16\nsubcarriers = 2\n\
    modulation = 'iq'\nfilter_taps = [1, 2.5]\ncyclic_prefix = [4, 2]\nflatten = 'complex'\n\
    [core]\nmax_subbands = 2\ngain = true\nbypass = true\n";
const ROWS: &str = "symbol;position;i;q;gain;mute\n0;-4;0,5;1;1;0\n0;-4;\"1\";2e-1;1;1\n";
const META: &str = r#"{"global": {"core:datatype": "ci16_le", "core:sample_rate": 1e6,
    "core:trailing_bytes": 0, "lutwave:positions": [1]}, "captures": [{"core:header_bytes": 4}]}"#;

fn read_recording(meta: impl AsRef<[u8]>, data: &[u8]) -> Result<Vec<Complex64>> {
    let scratch = Scratch::new()?;
    fs::write(scratch.path().join("a.sigmf-meta"), meta)?;
    fs::write(scratch.path().join("a.sigmf-data"), data)?;
    RecordingReader::open(&scratch.path().join("a"))?.read(100)
}

fn meta_with(datatype: &str, more: &str) -> String {
    format!(r#"{{"global": {{"core:datatype": "{datatype}"{more}}}}}"#)
}

#[test]
fn letters_of_a_code_page_are_recovered() -> Result<()> {
    let scratch = Scratch::new()?;
    let path = scratch.path().join("a.toml");
    let (western, cyrillic) = ("name = 'Estación móvil'\n", "name = 'Скорый поезд'\n");
    let cases = [
        (
            encoding_rs::WINDOWS_1252.encode(western).0.to_vec(),
            western,
        ),
        (
            encoding_rs::WINDOWS_1251.encode(cyrillic).0.to_vec(),
            cyrillic,
        ),
        (["é ö ü ".as_bytes(), b"\xf1"].concat(), "é ö ü ñ\n"),
    ];
    for (bytes, text) in cases {
        fs::write(&path, bytes)?;
        assert_eq!(super::text::read(&path, 1000)?, text);
    }
    Ok(())
}

#[test]
fn each_datatype_is_decoded() {
    let cases = [
        ("ci8", vec![3, 0xfe]),
        ("ci16_be", vec![0, 3, 0xff, 0xfe]),
        ("ci32_le", [3, -2].map(i32::to_le_bytes).concat()),
        ("CF32_LE", [3.0, -2.0].map(f32::to_le_bytes).concat()),
        ("cf64_be", [3.0, -2.0].map(f64::to_be_bytes).concat()),
    ];
    for (datatype, data) in cases {
        let samples = read_recording(meta_with(datatype, ""), &data).unwrap();
        assert_eq!(samples, [Complex64::new(3.0, -2.0)], "{datatype}");
    }
    let marked = format!("\u{feff}{META}");
    let utf16: Vec<_> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let behind_a_header = read_recording(utf16, &[9, 9, 9, 9, 1, 0, 2, 0]).unwrap();
    assert_eq!(behind_a_header, [Complex64::new(1.0, 2.0)]);
}

#[test]
fn recordings_that_would_be_misread_are_refused() {
    let cases = [
        (
            meta_with("rf32_le", ""),
            8,
            "`core:datatype` is \"rf32_le\"",
        ),
        (
            meta_with("ci16_le", ", \"core:num_channels\": 2"),
            8,
            "must be 1",
        ),
        (
            meta_with("ci16_le", ", \"core:dataset\": \"../a\""),
            8,
            "same folder",
        ),
        (meta_with("ci16_le", ""), 6, "cut short"),
        (meta_with("ci16_le", ""), 0, "no samples"),
        (meta_with("cf32_le", ""), 8, "sample 0 is not a number"),
        ("{\n\"global\": {},\n}".into(), 8, "a.sigmf-meta:3: "),
    ];
    for (meta, length, part) in cases {
        let error = format!(
            "{:#}",
            read_recording(meta, &vec![0xff; length]).unwrap_err()
        );
        assert!(error.contains(part), "`{part}` is not in: {error}");
    }
}

#[test]
fn a_sample_whose_square_overflows_is_refused() {
    let data = [1.0, 1.0, 1.0, 1e300].map(f64::to_le_bytes).concat();
    let error = read_recording(meta_with("cf64_le", ""), &data).unwrap_err();
    assert!(error.to_string().contains("sample 1 "), "{error}");
}

#[test]
fn written_symbols_are_read_back() -> Result<()> {
    let (scratch, spec) = (Scratch::new()?, Spec::parse(SPEC)?);
    let (path, mut outputs) = (scratch.path().join("a.csv"), Outputs::default());
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let symbols: Vec<_> = (0..300)
        .map(|n| (n, random_symbol(&spec, &mut rng)))
        .collect();
    let mut writer = SymbolWriter::create(&mut outputs, &path, &spec)?;
    symbols
        .iter()
        .try_for_each(|(_, symbol)| writer.write(symbol))?;
    writer.finish()?;
    outputs.commit()?;
    let reader = SymbolReader::open(&path, &spec, Leniency::default())?;
    assert_eq!(reader.collect::<Result<Vec<_>>>()?, symbols);
    Ok(())
}

/// The text with a few pieces cut out, or replaced by stray bytes and awkward words.
pub(super) fn broken(text: &'static str) -> impl Strategy<Value = Vec<u8>> {
    let words =
        "0 -1 9 1e308 nan -inf 99999999999999999999 \" ' [ ] { } , ; . # = é \u{feff} \r \n \t";
    let word = select(words.split(' ').map(Vec::from).collect::<Vec<_>>());
    let piece = prop_oneof![3 => word, 1 => prop::collection::vec(any::<u8>(), 0..3)];
    let edits = prop::collection::vec((any::<Index>(), 0..4_usize, piece), 1..4);
    edits.prop_map(move |edits| {
        let mut bytes = Vec::from(text);
        for (place, length, piece) in edits {
            let start = place.index(bytes.len());
            bytes.splice(start..bytes.len().min(start + length), piece);
        }
        bytes
    })
}

/// Reads the bytes from a file: a refusal must name it.
pub(super) fn assert_survives(bytes: &[u8], read: impl FnOnce(&Path) -> Result<()>) {
    let scratch = Scratch::new().unwrap();
    let path = scratch.path().join("broken");
    fs::write(&path, bytes).unwrap();
    if let Err(error) = read(&path) {
        assert!(error.to_string().contains("broken"), "{error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1500,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_broken_spec_is_refused_or_makes_a_waveform(bytes in broken(SPEC)) {
        assert_survives(&bytes, |path| {
            let spec = load_spec(path)?;
            let symbol = random_symbol(&spec, &mut ChaCha8Rng::seed_from_u64(1));
            assert!(Modulator::new(&spec).symbol(&symbol).iter().all(|x| x.is_finite()));
            Ok(())
        });
    }

    #[test]
    fn broken_rows_are_read_or_refused(bytes in broken(ROWS)) {
        assert_survives(&bytes, |path| {
            let mut reader = SymbolReader::open(path, &Spec::parse(SPEC)?, Leniency::default())?;
            reader.try_for_each(|symbol| symbol.map(drop))
        });
    }

    #[test]
    fn broken_metadata_is_read_or_refused(bytes in broken(META)) {
        if let Err(error) = read_recording(bytes, &[1; 20]) {
            prop_assert!(error.to_string().contains("a.sigmf-"), "{error}");
        }
    }
}
