//! The measurements, on signals whose figures are known.

use std::f64::consts::TAU;

use lutwave_golden::{Gain, Spec, Subband};
use lutwave_sim::Sample;
use lutwave_sim::measure::{Accuracy, Band, Occupancy, Peaks, SpectrumAnalyser};
use num_complex::Complex64;

#[track_caller]
fn assert_near(measured: f64, expected: f64) {
    assert!(
        (measured - expected).abs() < 0.01,
        "{measured} for {expected}"
    );
}

#[test]
fn the_error_is_taken_against_the_saturated_model() {
    let code = |i| Sample {
        i,
        ..Sample::default()
    };
    let mut accuracy = Accuracy::new(100.0);
    assert_eq!(accuracy.error_db(), None);
    accuracy.add(&[code(1001); 5000], &[10.0.into(); 5000]);
    assert_near(accuracy.error_db().unwrap(), -60.0);
    accuracy.add(&[code(i16::MAX), code(7)], &[1e6.into(), 0.0.into()]);
    assert_near(accuracy.total().worst, 7.0);
    let starts: Vec<_> = accuracy.stretches().iter().map(|part| part.start).collect();
    assert_eq!(starts, (0..5002).step_by(8).collect::<Vec<_>>());
}

#[test]
fn one_sample_in_a_hundred_reaches_the_peak() {
    let mut peaks = Peaks::default();
    peaks.add(&[Complex64::ONE; 99]);
    peaks.add(&[Complex64::new(10.0, 1.0)]);
    assert_near(peaks.ratio_db().unwrap(), 10.0 * 50.5_f64.log10());
    let (level, share) = peaks.ccdf().pop().unwrap();
    assert_near(level, 10.0 * 50.5_f64.log10());
    assert_eq!(share, 0.01);
}

#[test]
fn leakage_is_the_power_of_tones_beside_the_band() {
    let tone = |bin: f64, time: u32| Complex64::cis(TAU * bin * f64::from(time) / 64.0);
    let sample = |n| tone(30.0, n) + 0.01 * tone(-29.0, n) + 0.001 * tone(25.0, n);
    let signal: Vec<_> = (0..4000).map(sample).collect();
    let mut analyser = SpectrumAnalyser::new(64);
    signal.chunks(77).for_each(|piece| analyser.add(piece));
    let spectrum = analyser.finish();
    let (low, width) = (28.5, 4.0);
    let leakage = spectrum.leakage(Band { low, width }, 1.0).unwrap();
    assert_near(leakage.lower_db, -60.0);
    assert_near(leakage.upper_db, -40.0);
    assert!(spectrum.levels(512).contains(&(30.0, 0.0)));
    // A band of 48 bins leaves 6 on each side, an eighth of its width, with the weakest tone.
    let wide = spectrum.leakage(Band { low, width: 48.0 }, 2.0).unwrap();
    assert_near(wide.lower_db, -60.0 + 10.0 * 8_f64.log10());
    assert_eq!(spectrum.leakage(Band { low, width: 62.0 }, 1.0), None);
}

#[test]
fn the_occupied_band_may_wrap_and_leaves_out_muted_edges() {
    let text = "name = 'tx'\n[waveform]\nkind = 'cp-ofdm'\nfft_size = 64\nsubcarriers = 4\n\
                modulation = 'qpsk'";
    let spec = Spec::parse(text).unwrap();
    let mut occupancy = Occupancy::new(&spec);
    assert_eq!(occupancy.band(), None);
    let mut subband = Subband::new(-30, [0; 4]);
    subband.points[3].muted = true;
    occupancy.add(&[subband]);
    occupancy.add(&[Subband::new(28, [0; 4])]);
    let (low, width) = (27.5, 9.0);
    assert_eq!(occupancy.band(), Some(Band { low, width }));
}

#[test]
fn a_silenced_group_and_a_gain_of_zero_occupy_nothing() {
    let text = "name = 'tx'\n[waveform]\nkind = 'cp-ofdm'\nfft_size = 64\nsubcarriers = 4\n\
                modulation = 'qpsk'\n[core]\ntable = 'direct'\ngroups = [1, 3]\ngain = true";
    let spec = Spec::parse(text).unwrap();
    let mut occupancy = Occupancy::new(&spec);
    let mut subband = Subband::new(20, [0; 4]);
    subband.gain = Gain::ZERO;
    occupancy.add(&[subband]);
    assert_eq!(occupancy.band(), None);
    let mut subband = Subband::new(5, [0; 4]);
    subband.points[1].muted = true;
    occupancy.add(&[subband]);
    let (low, width) = (4.5, 1.0);
    assert_eq!(occupancy.band(), Some(Band { low, width }));
}
