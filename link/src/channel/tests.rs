use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::*;

fn rng() -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(1)
}

fn rough_profile() -> Profile {
    let path = |delay, re, im| {
        let gain = Complex64::new(re, im);
        Path { delay, gain }
    };
    Profile {
        paths: vec![path(0, 1.0, 0.0), path(5, 0.0, -0.5)],
        carrier_offset: 0.1,
        doppler: Some(0.05),
    }
}

#[test]
fn noise_has_its_variance_and_gaussian_tails() {
    let mut samples = vec![Complex64::ZERO; 200_000];
    add_noise(&mut samples, 2.0, &mut rng());
    let power = samples.iter().map(Complex64::norm_sqr).sum::<f64>() / 2e5;
    assert!((power - 2.0).abs() < 0.02, "{power}");
    let past_two_sigma = samples.iter().filter(|sample| sample.re > 2.0).count();
    assert!((past_two_sigma as f64 / 2e5 - 0.02275).abs() < 0.001);
}

#[test]
fn fading_is_rayleigh_and_correlates_as_bessel_j0() {
    let (mut rng, draws) = (rng(), 4000);
    let mut draw = || Jakes::new(1.0 / TAU, &mut rng);
    let processes: Vec<_> = (0..draws).map(|_| draw()).collect();
    for (lag, j0) in [(0.0, 1.0), (1.0, 0.7652), (2.4048, 0.0), (3.8317, -0.4028)] {
        let products = processes.iter().map(|p| p.gain(lag) * p.gain(0.0).conj());
        let correlation = products.sum::<Complex64>() / f64::from(draws);
        assert!((correlation - j0).norm() < 0.05, "{lag}: {correlation}");
    }
    let faded = processes.iter().filter(|p| p.gain(9.0).norm_sqr() < 0.1);
    assert!((faded.count() as f64 / f64::from(draws) - 0.0952).abs() < 0.015);
}

#[test]
fn quick_gains_follow_the_exact_ones() {
    let fading = Jakes::new(1e-4, &mut rng());
    let gains = fading.gains(1001..3000);
    assert_eq!(gains.len(), 1999);
    for (gain, time) in gains.iter().zip(1001..) {
        assert!((gain - fading.gain(f64::from(time))).norm() < 1e-3);
    }
}

#[test]
fn pieces_give_the_same_as_the_whole() {
    let mut rng = rng();
    let mut whole: Vec<_> = (0..500).map(|_| gaussian(&mut rng)).collect();
    let mut pieces = whole.clone();
    let mut channel = Channel::new(&rough_profile(), 64, &mut rng);
    channel.clone().apply(&mut whole);
    pieces.chunks_mut(3).for_each(|piece| channel.apply(piece));
    assert!(whole.iter().zip(pieces).all(|(a, b)| (a - b).norm() < 1e-9));
}

#[test]
fn the_response_is_what_a_tone_meets() {
    let tone = |time: u32| Complex64::cis(TAU * 7.5 * f64::from(time) / 64.0);
    let mut samples: Vec<_> = (0..80).map(tone).collect();
    let mut channel = Channel::new(&rough_profile(), 64, &mut rng());
    channel.apply(&mut samples);
    let met = (16..80).map(|time| samples[time as usize] / tone(time));
    let met = met.sum::<Complex64>() / 64.0;
    assert!((met - channel.response(&[7.5], 16..80)[0]).norm() < 1e-9);
}
