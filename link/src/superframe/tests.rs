use lutwave_golden::{Modulator, Spec};
use num_complex::Complex64;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::channel::{Channel, Path, Profile, add_noise};

/// Every number of subcarriers here is a multiple of 6, and every span suits a stride of 1.
const LAYOUTS: &str = "
    [[superframe]]
    pilot_guards = [10, 22]
    control_guards = [50, 30]
    data_guards = [13, 25]
    frames = 2
    data_symbols = 4
    [[superframe]]
    guards = [61, 7]
    frames = 3
    data_symbols = 5
    code = '3/4'";

fn spec(waveform: &str, core: &str) -> Spec {
    let text = format!(
        "name = 'tx'\n[waveform]\nfft_size = 128\n{waveform}\n[core]\nclocks_per_sample = 4\nmax_subbands = 20\n{core}"
    );
    Spec::parse(&text.replace("; ", "\n")).unwrap()
}

fn plain_spec() -> Spec {
    spec(
        "kind = 'cp-ofdm'; subcarriers = 7; cyclic_prefix = 16; modulation = '16qam'",
        "",
    )
}

fn payload() -> Vec<u8> {
    (0..700_u32)
        .map(|index| (index * index / 3) as u8)
        .collect()
}

/// The samples, and the layouts that were sent.
fn send(preamble: &Preamble, layouts: &str, payload: &[u8]) -> (Vec<Complex64>, Vec<Layout>) {
    let layouts = Layout::parse(layouts, preamble.spec).unwrap();
    let mut sender = Sender::new(preamble, payload.len() as u32);
    let (mut bytes, mut symbols, mut sent) = (payload.iter(), Vec::new(), Vec::new());
    while sent.is_empty() || sender.bytes_left() > 0 {
        let fill = |block: &mut [u8]| {
            block.fill_with(|| *bytes.next().unwrap());
            Ok::<_, SuperframeError>(())
        };
        let layout = sender.superframe(&layouts[sent.len() % layouts.len()], fill, |symbol| {
            symbols.push(symbol.clone());
            Ok(())
        });
        sent.push(layout.unwrap());
    }
    symbols.extend(sender.flush());
    let mut modulator = Modulator::new(preamble.spec);
    (
        symbols
            .iter()
            .flat_map(|symbol| modulator.symbol(symbol))
            .collect(),
        sent,
    )
}

/// The layouts, the bytes, and how many frames were lost.
fn receive(preamble: &Preamble, samples: &[Complex64]) -> (Vec<Layout>, Vec<u8>, usize) {
    let mut reader = Reader::new(preamble);
    let (mut layouts, mut payload, mut lost) = (Vec::new(), Vec::new(), 0);
    for piece in samples.chunks(1000) {
        reader.push(piece);
        while let Some(heard) = reader.pop().unwrap() {
            match heard {
                Heard::Preamble { layout, .. } => layouts.push(layout),
                Heard::Frame { bytes, .. } => payload.extend(bytes),
                Heard::LostFrame { .. } => lost += 1,
            }
        }
    }
    (layouts, payload, lost)
}

#[test]
fn every_waveform_carries_a_superframe() {
    let cases = [
        (
            "kind = 'uf-ofdm'; subcarriers = 12; filter_length = 17; modulation = '256qam'",
            "",
        ),
        (
            "kind = 'cp-ofdm'; subcarriers = 6; cyclic_prefix = [10, 9, 9]; spreading = 'dft'; half_shift = true; modulation = 'pi2-bpsk'",
            "",
        ),
        (
            "kind = 'w-ofdm'; subcarriers = 5; window = 8; modulation = 'iq'",
            "addressing = 'contiguous'; gain = true",
        ),
        (
            "kind = 'f-ofdm'; subcarriers = 7; cyclic_prefix = 9; filter_length = 33; half_shift = true; modulation = 'qpsk'",
            "",
        ),
        (
            "kind = 'f-ofdm'; subcarriers = 7; cyclic_prefix = 9; filter_taps = [4, 2, 1]; flatten = 'complex'; modulation = '64qam'",
            "",
        ),
        (
            "kind = 'cp-ofdm'; subcarriers = 6; modulation = 'bpsk'",
            "table = 'direct'; groups = [4, 2]",
        ),
    ];
    for (waveform, core) in cases {
        let spec = spec(waveform, core);
        let preamble = Preamble::new(&spec, -12, 24).unwrap();
        let (samples, sent) = send(&preamble, LAYOUTS, &payload());
        assert!(
            receive(&preamble, &samples) == (sent, payload(), 0),
            "{waveform}"
        );
    }
}

#[test]
fn strides_and_pilots_narrower_than_the_data_work() {
    let spec = spec(
        "kind = 'cp-ofdm'; subcarriers = 4; stride = 3; modulation = 'qpsk'",
        "",
    );
    let preamble = Preamble::new(&spec, 5, 9).unwrap();
    let (samples, sent) = send(
        &preamble,
        "[[superframe]]\nguards = [1, 3]\npilot_guards = [30, 40]",
        &payload(),
    );
    assert_eq!(receive(&preamble, &samples), (sent, payload(), 0));
}

#[test]
fn echoes_noise_and_a_carrier_offset_are_overcome() {
    let spec = plain_spec();
    let preamble = Preamble::new(&spec, -12, 24).unwrap();
    let (mut samples, sent) = send(&preamble, LAYOUTS, &payload());
    let path = |delay, gain| Path {
        delay,
        gain: Complex64::new(0.0, gain),
    };
    let profile = Profile {
        paths: vec![path(1, 1.0), path(9, -0.5)],
        carrier_offset: 0.04,
        doppler: None,
    };
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    Channel::new(&profile, 128, &mut rng).apply(&mut samples);
    add_noise(&mut samples, 128.0 / 500.0, &mut rng);
    assert_eq!(receive(&preamble, &samples), (sent, payload(), 0));
}

#[test]
fn a_late_start_finds_the_next_superframe_and_damage_loses_one_frame() {
    let spec = plain_spec();
    let preamble = Preamble::new(&spec, -12, 24).unwrap();
    let (mut samples, sent) = send(&preamble, LAYOUTS, &payload());
    let (layouts, bytes, lost) = receive(&preamble, &samples[3 * 144..]);
    assert_eq!((&layouts[..], lost), (&sent[1..], 0));
    assert!(!bytes.is_empty() && payload().ends_with(&bytes));

    samples[preamble.symbols() * 144..][..144].fill(Complex64::ZERO);
    let (layouts, bytes, lost) = receive(&preamble, &samples);
    assert_eq!((layouts, lost), (sent, 1));
    assert!(!bytes.is_empty() && payload().ends_with(&bytes));
}

#[test]
fn noise_and_silence_hold_no_superframe() {
    let spec = plain_spec();
    let mut samples = vec![Complex64::ZERO; 200 * 144];
    add_noise(
        &mut samples[50 * 144..],
        1.0,
        &mut ChaCha8Rng::seed_from_u64(1),
    );
    assert_eq!(
        receive(&Preamble::new(&spec, -12, 24).unwrap(), &samples),
        (vec![], vec![], 0)
    );
}

#[test]
fn guards_that_the_core_cannot_send_are_refused_with_their_line() {
    let spec = spec(
        "kind = 'cp-ofdm'; subcarriers = 3; stride = 2; spreading = 'dft'; modulation = 'bpsk'",
        "",
    );
    for (keys, cause) in [
        ("guards = [64, 64]", "leave none"),
        ("guards = [0, 1]", "more than the 60"),
        ("guards = [20, 20]", "the next that can be is 21"),
        ("guards = [20, 21]", "nearest number that it can is 45"),
        ("data_symbols = 1\nguards = [20, 19]", "no room"),
        ("guards = 5", "[low, high]"),
    ] {
        let error = Layout::parse(&format!("[[superframe]]\n{keys}"), &spec).unwrap_err();
        assert!(
            error.line() == Some(2) && error.message().contains(cause),
            "{error}"
        );
    }
}
