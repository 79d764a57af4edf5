//! The whole receiver against the golden model.

use lutwave_golden::{Modulation, Modulator, Spec, Subband, Symbol, random_word};
use num_complex::Complex64;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rustfft::FftPlanner;

use super::*;
use crate::channel::{Channel, Path, Profile, add_noise};
use crate::decibels::to_db;
use crate::{Mapping, MappingOptions};

/// Symbols of random labels, and the samples that they make.
struct Sending {
    spec: Spec,
    positions: Vec<i32>,
    symbols: Vec<Symbol>,
    samples: Vec<Complex64>,
    rng: ChaCha8Rng,
}

impl Sending {
    /// `keys` are those of `[waveform]`, with semicolons between them.
    fn new(keys: &str, positions: &[i32], count: usize) -> Self {
        let keys = keys.replace(';', "\n");
        let text = format!(
            "name = 'tx'\n[core]\nmax_subbands = 4\nclocks_per_sample = 4\n[waveform]\n{keys}"
        );
        let spec = Spec::parse(&text).unwrap();
        let (waveform, mut rng) = (spec.waveform(), ChaCha8Rng::seed_from_u64(1));
        let mut subband = |position| {
            let words =
                (0..waveform.subcarriers).map(|_| random_word(waveform.modulation, &mut rng));
            Subband::new(position, words)
        };
        let symbol = |_| positions.iter().map(|&p| subband(p)).collect();
        let symbols: Vec<Symbol> = (0..count).map(symbol).collect();
        let mut modulator = Modulator::new(&spec);
        Self {
            samples: symbols.iter().flat_map(|s| modulator.symbol(s)).collect(),
            positions: positions.to_vec(),
            spec,
            symbols,
            rng,
        }
    }

    /// An echo half as strong as the direct path, a carrier offset, and noise in each bin.
    fn disturb(&mut self, delay: usize, carrier_offset: f64, noise: f64) {
        let gains = [Complex64::new(0.6, 0.8), Complex64::new(0.0, -0.5)];
        let paths = [0, delay].into_iter().zip(gains);
        let profile = Profile {
            paths: paths.map(|(delay, gain)| Path { delay, gain }).collect(),
            carrier_offset,
            doppler: None,
        };
        let waveform = self.spec.waveform();
        Channel::new(&profile, waveform.fft_size, &mut self.rng).apply(&mut self.samples);
        let variance = noise / Analyser::new(waveform).noise_gain();
        add_noise(&mut self.samples, variance, &mut self.rng);
    }

    /// The mean squared error of each symbol's points.
    fn errors(&self, pilot_every: Option<usize>, equaliser: Equaliser) -> Vec<f64> {
        let waveform = self.spec.waveform();
        let mut demodulator = Demodulator::new(Analyser::new(waveform), &self.positions).unwrap();
        let pieces = self.samples.chunks(77);
        pieces.for_each(|piece| demodulator.push(piece));
        assert_eq!(demodulator.finish(), 0);

        let mut tracker = Tracker::new(&self.spec, &self.positions);
        if pilot_every.is_none() {
            tracker = tracker.with_scale(1.0);
        }
        for (number, symbol) in self.symbols.iter().enumerate() {
            let is_pilot = pilot_every.is_some_and(|every| number % every == 0);
            let pilots = if is_pilot { &symbol[..] } else { &[] };
            tracker.push(demodulator.pop().unwrap(), pilots);
        }

        let mapping = Mapping::new(waveform, 1, MappingOptions::default()).unwrap();
        let options = ReceiverOptions {
            equaliser,
            ..ReceiverOptions::default()
        };
        let receiver = BlockReceiver::new(&mapping, options);
        let symbol_error = |symbol: &Symbol| {
            let mut sum = 0.0;
            for (slot, sent) in tracker.pop(true).unwrap().unwrap().into_iter().zip(symbol) {
                let points = receiver.receive(&[slot.observation]).points;
                for (index, (got, sent)) in points.iter().zip(&sent.points).enumerate() {
                    sum += (got.value - waveform.modulation.point(sent.word, index)).norm_sqr();
                }
            }
            sum / (symbol.len() * waveform.subcarriers) as f64
        };
        self.symbols.iter().map(symbol_error).collect()
    }

    fn error_db(&self, pilot_every: Option<usize>, equaliser: Equaliser) -> f64 {
        let errors = self.errors(pilot_every, equaliser);
        to_db(errors.iter().sum::<f64>() / errors.len() as f64)
    }
}

#[test]
fn every_kind_of_waveform_comes_back_exactly() {
    let kinds = [
        "kind = 'uf-ofdm'; filter_length = 9",
        "kind = 'uf-ofdm'; filter_taps = [1, 3, 7, 2]; flatten = 'magnitude'",
        "kind = 'uf-ofdm'; filter_length = 10; flatten = 'complex'",
        "kind = 'cp-ofdm'; cyclic_prefix = [10, 0, 96]",
        "kind = 'w-ofdm'; cyclic_prefix = 3; window = 40",
        "kind = 'f-ofdm'; cyclic_prefix = 8; filter_length = 9",
    ];
    let layouts = [
        "modulation = 'iq'",
        "modulation = '256qam'; spreading = 'dft'; half_shift = true",
        "modulation = 'pi2-bpsk'; spreading = 'walsh'; stride = 2",
    ];
    for (kind, layout) in kinds.iter().flat_map(|k| layouts.map(|l| (k, l))) {
        let keys = format!("fft_size = 96; subcarriers = 8; {kind}; {layout}");
        let error_db =
            Sending::new(&keys, &[-48, 90, 20], 7).error_db(None, Equaliser::ZeroForcing);
        assert!(error_db < -200.0, "{keys}: {error_db}");
    }
}

#[test]
fn uf_ofdm_bins_are_those_of_the_2n_point_fft() {
    for half_shift in [false, true] {
        let keys = format!(
            "kind = 'uf-ofdm'; fft_size = 32; subcarriers = 4; filter_length = 9; \
             modulation = 'qpsk'; half_shift = {half_shift}"
        );
        let mut sending = Sending::new(&keys, &[3], 1);
        sending.disturb(2, 0.3, 0.1);
        let bins = Analyser::new(sending.spec.waveform()).bins(0, &sending.samples);
        let mut long = sending.samples;
        long.resize(64, Complex64::ZERO);
        FftPlanner::new().plan_fft_forward(64).process(&mut long);
        for (index, bin) in bins.iter().enumerate() {
            assert!((bin - long[2 * index + usize::from(half_shift)] / 32.0).norm() < 1e-12);
        }
    }
}

#[test]
fn a_points_energy_is_what_the_bins_hold() {
    for editing in [
        "",
        "[editing]; mode = 'delete'; count = 4",
        "[editing]; mode = 'add'; count = 4",
        "[editing]; mode = 'spread'; count = 4",
    ] {
        let keys = format!(
            "kind = 'uf-ofdm'; fft_size = 32; subcarriers = 12; filter_length = 5; \
             modulation = 'qpsk'; spreading = 'dft'; {editing}"
        );
        let sending = Sending::new(&keys, &[3], 2000);
        let analyser = Analyser::new(sending.spec.waveform());
        let bins = sending.samples.chunks(36).flat_map(|s| analyser.bins(0, s));
        let measured = bins.map(|bin| bin.norm_sqr()).sum::<f64>() / (2000.0 * 12.0);
        let excess_db = to_db(analyser.point_energy() / measured);
        assert!(excess_db.abs() < 0.1, "{editing}: {excess_db}");
    }
}

#[test]
fn a_filter_that_outlasts_the_prefix_is_undone() {
    let tap = |index: i32| {
        let angle = std::f64::consts::PI * (f64::from(index) - 63.5) / 128.0;
        angle.cos() * (7.0 * angle).sin() / angle
    };
    let windowed_sinc: Vec<_> = (0..128).map(tap).collect();
    for keys in [
        "filter_length = 19; cyclic_prefix = 0",
        "filter_length = 33; cyclic_prefix = [18, 9]; half_shift = true",
        "filter_length = 65; cyclic_prefix = 18; flatten = 'complex'",
        &format!("filter_taps = {windowed_sinc:?}; cyclic_prefix = 18"),
        "filter_length = 74; cyclic_prefix = 18",
        "filter_taps = [9, 8, 6, 5, 3, 2, 1, 1]; cyclic_prefix = 1; stride = 2",
    ] {
        let keys = format!(
            "kind = 'f-ofdm'; fft_size = 256; subcarriers = 12; modulation = '64qam'; {keys}"
        );
        let errors = Sending::new(&keys, &[-40, -16, 8], 30).errors(None, Equaliser::ZeroForcing);
        let worst_db = to_db(errors.iter().copied().fold(0.0, f64::max));
        assert!(worst_db < -40.0, "{keys}: {errors:?}");
    }
}

const SPREAD: &str = "kind = 'cp-ofdm'; fft_size = 128; cyclic_prefix = 16; spreading = 'dft'";

#[test]
fn one_spread_pilot_sounds_an_echo_though_its_tones_have_nulls() {
    for (subcarriers, modulation) in [(4, "bpsk"), (12, "qpsk"), (40, "64qam")] {
        let keys = format!("{SPREAD}; subcarriers = {subcarriers}; modulation = '{modulation}'");
        let mut sending = Sending::new(&keys, &[-60, -20, 20], 6);
        sending.disturb(9, 0.0, 1e-7);
        let error_db = sending.error_db(Some(6), Equaliser::Mmse);
        assert!(error_db < -30.0, "{keys}: {error_db}");
    }
}

#[test]
fn pilots_follow_a_carrier_offset_at_little_cost() {
    let keys = "kind = 'cp-ofdm'; fft_size = 128; cyclic_prefix = 16; subcarriers = 24; \
                modulation = 'qpsk'";
    let mut sending = Sending::new(keys, &[-30, 0], 200);
    sending.disturb(5, 0.02, 0.01);
    // Noise and leakage between tones leave −17.3 dB to a receiver that knows this channel.
    let error_db = sending.error_db(Some(7), Equaliser::Mmse);
    assert!(error_db < -16.3, "{error_db}");
}

#[test]
fn mmse_beats_zero_forcing_on_a_spread_signal() {
    let keys = format!("{SPREAD}; subcarriers = 48; modulation = 'qpsk'");
    let mut sending = Sending::new(&keys, &[-24], 200);
    sending.disturb(5, 0.0, 0.2);
    let error_db = |equaliser| sending.error_db(Some(4), equaliser);
    let (mmse, zero_forcing) = (error_db(Equaliser::Mmse), error_db(Equaliser::ZeroForcing));
    assert!(mmse < zero_forcing - 0.7, "{mmse} {zero_forcing}");
}

#[test]
fn subbands_that_share_a_bin_are_refused() {
    let sending = Sending::new(
        &format!("{SPREAD}; subcarriers = 8; modulation = 'qpsk'"),
        &[0],
        1,
    );
    let demodulator = Demodulator::new(Analyser::new(sending.spec.waveform()), &[-4, 30, 127]);
    assert_eq!(demodulator.err(), Some(Overlap(-4, 127)));
}

#[test]
fn the_demapper_agrees_with_a_search_of_the_constellation() {
    let labelled = Modulation::NAMES.iter().filter(|m| m.1 != Modulation::Iq);
    for (index, &(name, modulation)) in labelled.enumerate() {
        let (demapper, value) = (Demapper::new(modulation), Complex64::new(0.41, -0.93));
        let (mut llrs, variance) = (Vec::new(), 0.3);
        demapper.append_llrs(Estimate { value, variance }, index, &mut llrs);

        let labels = || 0..1 << modulation.bits();
        let distance = |label| (modulation.point(label, index) - value).norm_sqr();
        for (bit, llr) in llrs.iter().enumerate() {
            let nearest = |wanted| {
                let fitting = labels().filter(|label| label >> bit & 1 == wanted);
                fitting.map(distance).fold(f64::MAX, f64::min)
            };
            let exact = (nearest(1) - nearest(0)) / variance;
            assert!((f64::from(*llr) - exact).abs() < 1e-4, "{name}");
        }
        let nearest = labels().min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        assert_eq!(Some(demapper.label(value, index)), nearest, "{name}");

        let certain: Vec<_> = llrs.iter().map(|llr| llr * 1e6).collect();
        let point = modulation.point(nearest.unwrap(), index);
        assert!((demapper.expected(&certain, index).value - point).norm() < 1e-9);
        let unknown = demapper.expected(&vec![0.0; llrs.len()], index);
        assert!(unknown.value.norm() < 1e-9 && (unknown.variance - 1.0).abs() < 1e-9);
    }
}
