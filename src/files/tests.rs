//! Text in any encoding, and broken copies of each format: no reader may panic.

use std::fs;
use std::path::Path;

use anyhow::Result;
use lutwave_golden::Modulator;
use lutwave_spec::{Spec, random_tagged_symbol};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::Input;
use super::leftovers::Scratch;
use super::output::Outputs;
use super::spec::load_spec;
use super::symbols::{Leniency, SymbolReader, SymbolWriter};

const SPEC: &str = "name = 'tx'\n[waveform]\nkind = 'f-ofdm'\nfft_size = 16\nsubcarriers = 2\n\
    modulation = 'iq'\nfilter_taps = [1, 2.5]\ncyclic_prefix = [4, 2]\nflatten = 'complex'\n\
    [core]\nmax_subbands = 2\ngain = true\nbypass = true\n";
const TAGGED_SPEC: &str = "name = 'tx'\n[waveform]\nkind = 'cp-ofdm'\nfft_size = 16\nsubcarriers = 2\n\
    modulation = 'qpsk'\ntone_gains = 2\n[core]\nmax_subbands = 2\nphase_steps = 12\n\
    samples_per_clock = 2\ntable = 'kernel'\n[[format]]\nname = 'a'\ncyclic_prefix = [4, 2]\n\
    [[format]]\nsubcarriers = 3\nmodulation = '16qam'\ntone_bins = [0, 1, 5]\n\
    tone_phases_deg = [0, 9, -1]\n";
const TAGGED_ROWS: &str = "symbol,position,label,phase,format,restart\n0,-4,3,11,a,1\n0,-4,2,,,\n\
    1,0,15,0,1,0\n1,0,9,0,1,0\n1,0,1,0,1,0\n";
const ROWS: &str = "symbol;position;i;q;gain;mute\n0;-4;0,5;1;1;0\n0;-4;\"1\";2e-1;1;1\n";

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
        assert_eq!(super::text::read(&path, 1000, &mut Vec::new())?, text);
    }
    Ok(())
}

#[test]
fn written_symbols_are_read_back() -> Result<()> {
    [SPEC, TAGGED_SPEC].into_iter().try_for_each(read_back)
}

fn read_back(spec: &str) -> Result<()> {
    let (scratch, spec) = (Scratch::new()?, Spec::parse(spec)?);
    let (path, mut outputs) = (scratch.path().join("a.csv"), Outputs::default());
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let symbols: Vec<_> = (0..300)
        .map(|n| (n, random_tagged_symbol(&spec, &mut rng)))
        .collect();
    let mut writer = SymbolWriter::create(&mut outputs, &path, &spec)?;
    symbols
        .iter()
        .try_for_each(|(_, symbol)| writer.write_tagged(symbol))?;
    writer.finish()?;
    outputs.commit()?;
    let reader = SymbolReader::new(Input::open(&path)?, &spec, Leniency::default())?;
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
    fn a_broken_spec_is_refused_or_makes_a_waveform(bytes in prop_oneof![broken(SPEC), broken(TAGGED_SPEC)]) {
        assert_survives(&bytes, |path| {
            let spec = load_spec(path)?;
            let symbol = random_tagged_symbol(&spec, &mut ChaCha8Rng::seed_from_u64(1));
            assert!(Modulator::new(&spec).tagged(&symbol).iter().all(|x| x.is_finite()));
            Ok(())
        });
    }

    #[test]
    fn broken_rows_are_read_or_refused(bytes in broken(ROWS)) {
        assert_survives(&bytes, |path| {
            let mut reader = SymbolReader::new(Input::open(path)?, &Spec::parse(SPEC)?, Leniency::default())?;
            reader.try_for_each(|symbol| symbol.map(drop))
        });
    }

    #[test]
    fn broken_tags_are_refused_or_legal(bytes in broken(TAGGED_ROWS)) {
        assert_survives(&bytes, |path| {
            let spec = Spec::parse(TAGGED_SPEC)?;
            for read in SymbolReader::new(Input::open(path)?, &spec, Leniency::default())? {
                assert_eq!(spec.check_symbol(&read?.1), Ok(()));
            }
            Ok(())
        });
    }
}
