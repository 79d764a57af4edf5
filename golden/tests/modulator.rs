//! The golden model against sums of tones that are written out by hand.

use std::f64::consts::{FRAC_1_SQRT_2, PI, TAU};

use lutwave_golden::Modulator;
use lutwave_spec::{Gain, Modulation, Packer, Spec, Subband, TaggedSymbol, Unpacker};
use num_complex::Complex64;

/// The point of label 0.
const POINT: Complex64 = Complex64::new(FRAC_1_SQRT_2, FRAC_1_SQRT_2);

fn modulator(kind: &str, subcarriers: usize, extra: &str) -> Modulator {
    let text = format!(
        "name = \"tx\"\n[waveform]\nkind = \"{kind}\"\nfft_size = 32\n\
         subcarriers = {subcarriers}\nmodulation = \"qpsk\"\n{extra}"
    );
    Modulator::new(&Spec::parse(&text).unwrap())
}

fn tone(bin: f64, time: i32) -> Complex64 {
    POINT * Complex64::cis(TAU * bin * f64::from(time) / 32.0)
}

#[track_caller]
fn assert_close(made: &[Complex64], expected: impl IntoIterator<Item = Complex64>) {
    let expected: Vec<_> = expected.into_iter().collect();
    assert_eq!(made.len(), expected.len());
    for (index, (made, expected)) in made.iter().zip(expected).enumerate() {
        assert!(
            (made - expected).norm() < 1e-12,
            "{index}: {made} for {expected}"
        );
    }
}

#[test]
fn tones_have_phase_zero_after_each_prefix_of_the_list() {
    let extra = "cyclic_prefix = [5, 2]\nstride = 3\nhalf_shift = true";
    let mut modulator = modulator("cp-ofdm", 2, extra);
    for prefix in [5, 2, 5] {
        let samples = modulator.symbol(&[Subband::new(30, [0, 3])]);
        assert_close(
            &samples,
            (-prefix..32).map(|n| tone(30.5, n) - tone(33.5, n)),
        );
    }
}

#[test]
fn scattered_tones_take_their_weights_and_the_subbands_phase() {
    let extra = "tone_bins = [0, 1, 7]\ntone_gains = [2, 0, 0.5]\ntone_phases_deg = [0, 10, -90]\n\
                 [core]\nphase_steps = 6";
    let symbol = TaggedSymbol::from(vec![Subband::new(-3, [0; 3])]).with_phases([1]);
    let samples = modulator("cp-ofdm", 3, extra).tagged(&symbol);
    let sum = |n| 2.0 * tone(-3.0, n) - 0.5 * Complex64::I * tone(4.0, n);
    assert_close(
        &samples,
        (0..32).map(|n| sum(n) * Complex64::cis(TAU / 6.0)),
    );
}

#[test]
fn a_tail_passes_into_another_format_and_an_illegal_one_is_muted() {
    let extra = "filter_taps = [0, 1]\n[[format]]\n[[format]]\nfft_size = 16";
    let mut modulator = modulator("f-ofdm", 1, extra);
    let mut send = |format, label| {
        modulator.tagged(&TaggedSymbol::from(vec![Subband::new(0, [label])]).with_format(format))
    };
    let after = |first, rest, length: usize| [first].into_iter().chain(vec![rest; length - 1]);
    assert_close(&send(0, 0), after(Complex64::ZERO, POINT, 32));
    assert_close(&send(1, 3), after(POINT, -POINT, 16));
    assert_close(&send(2, 0), after(-POINT, Complex64::ZERO, 32));
}

#[test]
fn the_filter_is_centred_on_the_subband() {
    let samples =
        modulator("uf-ofdm", 2, "filter_taps = [1, 3]").symbol(&[Subband::new(4, [0, 0])]);
    let input = |n| (tone(4.0, n) + tone(5.0, n)) * f64::from((0..32).contains(&n));
    let late_tap = 0.75 * tone(4.5, 1) / POINT;
    assert_close(
        &samples,
        (0..33).map(|n| 0.25 * input(n) + late_tap * input(n - 1)),
    );
}

#[test]
fn flattening_restores_the_tones_and_the_tail_is_flushed() {
    let extra = "filter_taps = [1, 2, 4]\ncyclic_prefix = 2\nflatten = \"complex\"";
    let mut modulator = modulator("f-ofdm", 2, extra);
    let samples = modulator.symbol(&[Subband::new(-7, [0, 0])]);
    assert_close(
        &samples[2..],
        (0..32).map(|n| tone(-7.0, n) + tone(-6.0, n)),
    );
    let flush = modulator.symbol(&[]);
    assert!(flush[..2].iter().all(|sample| sample.norm() > 0.5));
    assert_close(&flush[2..], [Complex64::ZERO; 32]);
}

#[test]
fn a_window_rises_in_its_symbol_and_falls_in_the_next() {
    let mut modulator = modulator("w-ofdm", 1, "window = 4\ncyclic_prefix = 3");
    let rise = |n: i32| {
        (PI * (f64::from(n.min(4)) + 0.5).min(4.0) / 8.0)
            .sin()
            .powi(2)
    };
    let samples = modulator.symbol(&[Subband::new(3, [0])]);
    assert_close(&samples, (0..39).map(|n| rise(n) * tone(3.0, n - 7)));
    assert_close(
        &modulator.symbol(&[])[..4],
        (0..4).map(|n| rise(3 - n) * tone(3.0, n)),
    );
}

#[test]
fn spreading_is_unitary_and_can_be_bypassed() {
    for spreading in ["dft", "walsh"] {
        let extra = format!("spreading = \"{spreading}\"\n[core]\nbypass = true\ngain = true");
        let mut modulator = modulator("cp-ofdm", 4, &extra);
        let mut subband = Subband::new(2, [0; 4]);
        assert_close(
            &modulator.symbol(&[subband.clone()]),
            (0..32).map(|n| 2.0 * tone(2.0, n)),
        );
        (subband.bypass, subband.gain) = (true, Gain::from_num(0.5));
        let sum = |n| (2..6).map(|bin| 0.5 * tone(bin.into(), n)).sum();
        assert_close(&modulator.symbol(&[subband]), (0..32).map(sum));
    }
}

#[test]
fn a_muted_or_missing_point_silences_its_group() {
    let mut modulator = modulator(
        "cp-ofdm",
        5,
        "[core]\ntable = \"direct\"\ngroups = [2, 1, 2]",
    );
    let mut subband = Subband::new(0, [0; 4]);
    subband.points[1].muted = true;
    assert_close(&modulator.symbol(&[subband]), (0..32).map(|n| tone(2.0, n)));
}

#[test]
fn illegal_and_surplus_subbands_are_dropped() {
    let at = |positions: [i32; 3]| positions.map(|position| Subband::new(position, [0]));
    let mut positioned = modulator("cp-ofdm", 1, "[core]\nmax_subbands = 2");
    assert_close(
        &positioned.symbol(&at([32, -16, 9])),
        (0..32).map(|n| tone(-16.0, n)),
    );

    let extra = "stride = 2\n[core]\nmax_subbands = 2\naddressing = \"contiguous\"";
    let mut contiguous = modulator("cp-ofdm", 1, extra);
    let both = (0..32).map(|n| tone(31.0, n) + tone(1.0, n));
    assert_close(&contiguous.symbol(&at([31, 99, 0])), both);
    assert_close(&contiguous.symbol(&at([-17, 0, 0])), [Complex64::ZERO; 32]);
}

#[test]
fn a_payload_is_cut_highest_bit_first_and_joined_again() {
    let words = |modulation, payload: &[u8]| {
        let (mut packer, mut bytes) = (Packer::new(modulation), payload.iter().copied());
        std::iter::from_fn(|| packer.word(&mut bytes)).collect::<Vec<_>>()
    };
    assert_eq!(words(Modulation::Qam64, &[0b1000_0011]), [0b1, 0b11]);
    assert_eq!(words(Modulation::Iq, &[0b1000_0000])[0], 0x2d41_d2bf);

    let payload: Vec<u8> = (0..=255).collect();
    for (_, modulation) in Modulation::NAMES.iter().filter(|(name, _)| *name != "iq") {
        let mut unpacker = Unpacker::new(*modulation);
        let labels = words(*modulation, &payload).into_iter();
        let bytes: Vec<_> = labels.filter_map(|label| unpacker.push(label)).collect();
        assert_eq!(bytes, payload);
    }
}

#[test]
fn the_plain_baseline_is_not_spread() {
    let text = "name = 'tx'\n[waveform]\nkind = 'cp-ofdm'\nfft_size = 32\nsubcarriers = 3\n\
                modulation = 'qpsk'\nspreading = 'dft'\n[editing]\nmode = 'add'\ncount = 1";
    let mut plain = Modulator::plain_cp_ofdm(&Spec::parse(text).unwrap());
    let samples = plain.symbol(&[Subband::new(5, [0; 3])]);
    for (sample, time) in samples.iter().zip(0..) {
        assert!((sample - tone(5.0, time) - tone(6.0, time)).norm() < 1e-12);
    }
}
