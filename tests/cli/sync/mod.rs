//! `encode --sync` and `demod --sync`, through the faults of a cheap receiver.

mod bursts;
mod offsets;
mod signals;

use std::f64::consts::{PI, TAU};

use lutwave::link::channel::add_noise;
use num_complex::Complex64;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::air::sender;
use crate::support::{Folder, words};

const RATE_HZ: f64 = 48000.0;
const PLAIN: &str = "kind='cp-ofdm';fft_size=64;subcarriers=12;cyclic_prefix=8;modulation='qpsk'";

/// What a capture does to a signal.
#[derive(Clone, Copy)]
struct Faults {
    /// Its sample rate over the sender's.
    ratio: f64,
    offset_bins: f64,
    clock_ppm: f64,
    /// Both against the signal's rms.
    dc: f64,
    noise_db: f64,
    /// The sender's samples before the signal.
    lead: f64,
}

const CHEAP: Faults = Faults {
    ratio: 1.0,
    offset_bins: -7.7,
    clock_ppm: 100.0,
    dc: 1.0,
    noise_db: -15.0,
    lead: 1234.4,
};

impl Faults {
    /// Samples the signal with a plain windowed sinc, which shares nothing with the receiver's.
    fn capture(self, sent: &[Complex64], fft_size: f64) -> Vec<Complex64> {
        let reach = 12;
        let at = |time: f64| -> Complex64 {
            let (whole, sine) = (time.floor() as i64, (PI * time).sin());
            let near = (whole + 1 - reach).max(0)..(whole + 1 + reach).min(sent.len() as i64);
            let term = |index: i64| {
                let distance = time - index as f64;
                let window = (1.0 - (distance / reach as f64).powi(2)).powi(3);
                let sine = if index % 2 == 0 { sine } else { -sine };
                let sinc = if distance.abs() < 1e-9 {
                    1.0
                } else {
                    sine / (PI * distance)
                };
                sent[index as usize] * (window * sinc)
            };
            near.map(term).sum()
        };
        let step = (self.ratio * (1.0 + self.clock_ppm * 1e-6)).recip();
        let rms = (sent.iter().map(Complex64::norm_sqr).sum::<f64>() / sent.len() as f64).sqrt();
        let heard = |index| {
            let time = index as f64 * step - self.lead;
            at(time) * Complex64::cis(1.0 + TAU * self.offset_bins * time / fft_size) / rms
                + self.dc
        };
        let count = ((sent.len() as f64 + 2.0 * self.lead) / step) as usize;
        let mut heard: Vec<_> = (0..count).map(heard).collect();
        let variance = self.ratio * 10_f64.powf(self.noise_db / 10.0);
        add_noise(&mut heard, variance, &mut ChaCha8Rng::seed_from_u64(3));
        heard
    }
}

/// A sender of one burst, and that burst's samples.
fn burst(keys: &str, bytes: usize, options: &str) -> (Folder, Vec<Complex64>) {
    let folder = sender(&format!("sample_rate_hz={RATE_HZ};{keys}"), bytes);
    let samples = send(&folder, options);
    (folder, samples)
}

fn send(folder: &Folder, options: &str) -> Vec<Complex64> {
    let encode = format!("encode tx.toml --payload sent -o sent.csv --sync {options}");
    folder.succeed(&words(&encode));
    folder.succeed(&words("model tx.toml --input sent.csv --float -o tx"));
    folder.samples("tx")
}

fn save(folder: &Folder, samples: &[Complex64]) {
    let parts = samples.iter().flat_map(|x| [x.re as f32, x.im as f32]);
    folder.write(
        "rx.cf32",
        parts.flat_map(f32::to_le_bytes).collect::<Vec<_>>(),
    );
}

/// Receives a capture in which the file must arrive, and returns the report.
#[track_caller]
fn receive(folder: &Folder, capture: &[Complex64], options: &str) -> Value {
    save(folder, capture);
    let demod = format!("demod tx.toml rx.cf32 --sync --payload got --json {options}");
    let report = folder.json(&words(&demod));
    assert_eq!(folder.bytes("got"), folder.bytes("sent"), "{options}");
    report
}

#[track_caller]
fn arrives(keys: &str, options: &str, faults: Faults) {
    let (folder, sent) = burst(keys, 300, options);
    let size = keys
        .split(';')
        .find_map(|key| key.strip_prefix("fft_size="));
    let capture = faults.capture(&sent, size.unwrap().parse().unwrap());
    let rate = faults.ratio * RATE_HZ;
    let report = receive(
        &folder,
        &capture,
        &format!("{options} --sample-rate {rate}"),
    );
    assert_eq!(report["bursts"].as_array().unwrap().len(), 1, "{keys}");
}
