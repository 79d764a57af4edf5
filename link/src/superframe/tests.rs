use std::f64::consts::PI;

use lutwave_golden::{Modulator, Spec};
use lutwave_spec::TaggedSymbol;
use num_complex::Complex64;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::channel::{Channel, Path, Profile, add_noise};
use crate::sync::Interpolator;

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
fn send(preamble: &Preamble, layouts: &str, payload: &[u8]) -> (Vec<Complex64>, Vec<Header>) {
    let layouts = Header::parse(layouts, preamble.spec).unwrap();
    let mut sender = Sender::new(preamble, payload.len() as u32);
    let (mut bytes, mut symbols, mut sent) = (payload.iter(), Vec::new(), Vec::new());
    while sent.is_empty() || sender.bytes_left() > 0 {
        let fill = |block: &mut [u8]| {
            block.fill_with(|| *bytes.next().unwrap());
            Ok::<_, HeaderError>(())
        };
        let layout = sender.announce(&layouts[sent.len() % layouts.len()], fill, |symbol| {
            symbols.push(symbol.clone());
            Ok(())
        });
        sent.push(layout.unwrap());
    }
    symbols.extend(sender.flush().map(Into::into));
    let mut modulator = Modulator::new(preamble.spec);
    (
        symbols
            .iter()
            .flat_map(|symbol| modulator.tagged(symbol))
            .collect(),
        sent,
    )
}

/// The headers, the bytes, and how many frames were lost.
type Outcome = (Vec<Header>, Vec<u8>, usize);

fn outcome(events: Vec<Event>) -> Outcome {
    let (mut headers, mut payload, mut lost) = Outcome::default();
    for event in events {
        match event {
            Event::Preamble { header, .. } => headers.push(header),
            Event::Frame { bytes, .. } => payload.extend(bytes),
            Event::LostFrame { .. } => lost += 1,
        }
    }
    (headers, payload, lost)
}

fn search(preamble: &Preamble, samples: &[Complex64]) -> Outcome {
    let (mut search, mut events) = (Search::new(preamble, 1.0).unwrap(), Vec::new());
    for piece in samples.chunks(1000).chain([&[][..]]) {
        match piece {
            [] => search.finish(),
            _ => search.push(piece),
        }
        events.extend(std::iter::from_fn(|| search.next_event().unwrap()));
    }
    outcome(events)
}

/// What a reader makes of samples that start on a symbol. A search must make the same of them.
fn receive(preamble: &Preamble, samples: &[Complex64]) -> Outcome {
    let (mut reader, mut events) = (Reader::new(preamble), Vec::new());
    for piece in samples.chunks(1000) {
        reader.push(piece);
        events.extend(std::iter::from_fn(|| reader.next_event().unwrap()));
    }
    let read = outcome(events);
    assert!(
        search(preamble, samples) == read,
        "{}",
        preamble.spec.text()
    );
    read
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
        ("hops = [0, 20]\nguards = [20, 19]", "`20` in `hops`"),
        ("format = 1\nguards = [20, 19]", "no [[format]] tables"),
    ] {
        let error = Header::parse(&format!("[[superframe]]\n{keys}"), &spec).unwrap_err();
        assert!(
            error.line() == Some(2) && error.message().contains(cause),
            "{error}"
        );
    }
}

const FORMATS: &str = "[[format]]; [[format]]; name = 'long'; fft_size = 512; cyclic_prefix = [40, 32]; modulation = '64qam'
    [[format]]; fft_size = 64; subcarriers = 3; cyclic_prefix = [5, 4, 4]; half_shift = true; spreading = 'dft'";

const ANNOUNCING: &str = "
    [[superframe]]
    format = 2
    guards = [10, 12]
    frames = 3
    data_symbols = 4
    hops = [-10, 12]
    [[superframe]]
    format = 'long'
    guards = [300, 150]
    frames = 1
    data_symbols = 3
    [[superframe]]
    guards = [61, 7]
    frames = 2
    data_symbols = 3
    hops = [-50]
    [[superframe]]
    guards = [61, 7]
    frames = 1";

#[test]
fn a_header_announces_the_format_and_the_hops() {
    for kind in [
        "'cp-ofdm'",
        "'w-ofdm'; window = 6",
        "'f-ofdm'; filter_length = 7",
    ] {
        let waveform = format!(
            "kind = {kind}; subcarriers = 7; cyclic_prefix = [10, 9, 9, 9, 9]; modulation = 'qpsk'"
        );
        let spec = spec(&waveform, FORMATS);
        let preamble = Preamble::new(&spec, -12, 24).unwrap();
        let (samples, sent) = send(&preamble, ANNOUNCING, &payload());
        assert!(sent.len() > 4 && (sent[0].format, &sent[0].hops[..]) == (2, &[-10, 12]));
        assert!(
            receive(&preamble, &samples) == (sent, payload(), 0),
            "{kind}"
        );
    }
}

#[test]
fn hops_move_each_frame_in_turn() {
    let spec = plain_spec();
    let preamble = Preamble::new(&spec, -12, 24).unwrap();
    let text = "[[superframe]]\nguards = [50, 50]\nframes = 3\nhops = [-40, 25]";
    let (header, mut firsts) = (&Header::parse(text, &spec).unwrap()[0], Vec::new());
    let send = |symbol: &TaggedSymbol| {
        firsts.push(symbol.subbands[0].position);
        Ok::<_, HeaderError>(())
    };
    Sender::new(&preamble, u32::MAX)
        .announce(header, |_| Ok(()), send)
        .unwrap();
    firsts.dedup();
    assert_eq!(firsts, [-12, -54, 11, -54]);
}

#[test]
fn a_format_that_the_readers_spec_lacks_is_named() {
    let waveform = "kind = 'cp-ofdm'; subcarriers = 7; modulation = 'qpsk'";
    let [full, plain] = [FORMATS, ""].map(|formats| spec(waveform, formats));
    let (samples, _) = send(
        &Preamble::new(&full, -12, 24).unwrap(),
        ANNOUNCING,
        &payload(),
    );
    let preamble = Preamble::new(&plain, -12, 24).unwrap();
    let mut reader = Reader::new(&preamble);
    reader.push(&samples);
    assert_eq!(reader.next_event(), Err(HeaderError::NoFormat(2)));
}

/// The samples as a cheap receiver has them at 28 dB.
fn captured(samples: &[Complex64], offset: f64, ppm: f64, echo: f64) -> Vec<Complex64> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let silence = vec![Complex64::ZERO; 333];
    let air = [&silence, samples, &silence].concat();
    let (sampler, step) = (Interpolator::new(PI), 1.0 + ppm * 1e-6);
    let times = (60..air.len() - 100).map(|index| 0.3 + index as f64 * step);
    let mut capture: Vec<_> = times.map(|time| sampler.at(&air, time)).collect();
    let path = |delay, gain: f64| Path {
        delay,
        gain: gain.into(),
    };
    let profile = Profile {
        paths: vec![path(0, 1.0), path(3, echo)],
        carrier_offset: offset,
        doppler: None,
    };
    Channel::new(&profile, 128, &mut rng).apply(&mut capture);
    add_noise(&mut capture, 0.2, &mut rng);
    capture.iter().map(|sample| 1e-3 * (sample + 4.0)).collect()
}

#[test]
fn a_search_overcomes_a_cheap_receiver() {
    let layouts =
        "[[superframe]]\nguards = [20, 54]\nframes = 7\ndata_symbols = 30\nhops = [0, 40, -10]";
    let payload = payload().repeat(8);
    for (waveform, first) in [
        (
            "kind = 'cp-ofdm'; cyclic_prefix = [10, 9, 9, 9, 9, 9, 9]; modulation = '64qam'",
            -12,
        ),
        (
            "kind = 'cp-ofdm'; cyclic_prefix = [24, 12]; half_shift = true; spreading = 'dft'; modulation = '16qam'",
            30,
        ),
        (
            "kind = 'uf-ofdm'; filter_length = 9; modulation = 'qpsk'",
            -50,
        ),
        (
            "kind = 'w-ofdm'; window = 8; cyclic_prefix = 12; modulation = '16qam'",
            -12,
        ),
        (
            "kind = 'f-ofdm'; filter_length = 17; cyclic_prefix = 12; modulation = 'qpsk'",
            -12,
        ),
    ] {
        let spec = spec(&format!("{waveform}; subcarriers = 6"), "");
        let preamble = Preamble::new(&spec, first, 24).unwrap();
        let (samples, sent) = send(&preamble, layouts, &payload);
        for (offset, ppm, echo) in [(7.6, 100.0, 0.0), (-3.5, -100.0, 0.4), (0.0, 60.0, 0.0)] {
            let (headers, bytes, lost) = search(&preamble, &captured(&samples, offset, ppm, echo));
            assert_eq!(
                (headers.len(), lost),
                (sent.len(), 0),
                "{waveform}: {offset}"
            );
            assert!(headers == sent && bytes == payload, "{waveform}: {offset}");
        }
    }
}

#[test]
fn a_search_that_starts_late_finds_its_place_in_the_list_of_prefixes() {
    let waveform = "kind = 'cp-ofdm'; subcarriers = 6; cyclic_prefix = [10, 9, 9, 9, 9, 9, 9]; modulation = '16qam'";
    let spec = spec(waveform, "");
    let preamble = Preamble::new(&spec, -12, 24).unwrap();
    let (samples, sent) = send(
        &preamble,
        "[[superframe]]\nguards = [10, 22]\nframes = 1\ndata_symbols = 3",
        &payload(),
    );
    let superframe = samples.len() / sent.len();
    for missed in 1..sent.len() {
        let late = &samples[missed * superframe - 500..];
        let (headers, bytes, lost) = search(&preamble, &captured(late, 2.2, 30.0, 0.0));
        assert_eq!((headers.len(), lost), (sent.len() - missed, 0));
        assert!(!bytes.is_empty() && payload().ends_with(&bytes));
    }
}
