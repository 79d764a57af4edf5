//! A sender and a channel, for the tests of receivers.

use std::f64::consts::TAU;

use lutwave::link::channel::add_noise;
use num_complex::Complex64;
use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{Folder, words};

/// A folder with `tx.toml`, whose `keys` have semicolons between them, and a file `sent`.
pub fn sender(keys: &str, bytes: usize) -> Folder {
    let folder = Folder::new();
    let keys = keys.replace(';', "\n");
    folder.write("tx.toml", format!("name = 'tx'\n[waveform]\n{keys}"));
    let mut payload = vec![0; bytes];
    ChaCha8Rng::seed_from_u64(1).fill_bytes(&mut payload[..bytes / 2]);
    folder.write("sent", payload);
    folder
}

/// Writes `base` as another tool would, with none of lutwave's notes.
pub fn record(folder: &Folder, base: &str, datatype: &str, samples: &[Complex64]) {
    let global = format!(r#""core:datatype": "{datatype}", "core:version": "1.0.0""#);
    let meta = format!(r#"{{"global": {{{global}}}, "captures": [], "annotations": []}}"#);
    folder.write(&format!("{base}.sigmf-meta"), meta);
    let parts = samples.iter().flat_map(|sample| [sample.re, sample.im]);
    let bytes = parts.flat_map(|part| match datatype {
        "cf32_le" => (part as f32).to_le_bytes().to_vec(),
        _ => (part.round() as i16).to_le_bytes().to_vec(),
    });
    folder.write(&format!("{base}.sigmf-data"), bytes.collect::<Vec<_>>());
}

/// Recording `tx`, through a turned and weakened path, an echo and noise, as recording `rx`.
/// `snr_db` is for a sample, and `offset` is in cycles a sample.
pub fn pass_through(folder: &Folder, echo: f64, offset: f64, snr_db: f64) {
    let sent = folder.samples("tx");
    let heard = |time: usize| {
        let late = time.checked_sub(3).map_or(Complex64::ZERO, |t| sent[t]);
        let turn = Complex64::from_polar(0.3, 2.0 + TAU * offset * time as f64);
        (sent[time] + late * Complex64::I * echo) * turn
    };
    let mut heard: Vec<_> = (0..sent.len()).map(heard).collect();
    let power = heard.iter().map(Complex64::norm_sqr).sum::<f64>() / heard.len() as f64;
    let variance = power / 10_f64.powf(snr_db / 10.0);
    add_noise(&mut heard, variance, &mut ChaCha8Rng::seed_from_u64(2));
    record(folder, "rx", "cf32_le", &heard);
}

/// Codes `sent` with these options, and makes recording `tx` of it.
pub fn encode(folder: &Folder, options: &str) {
    folder.succeed(&words(&format!(
        "encode tx.toml --payload sent -o sent.csv {options}"
    )));
    folder.succeed(&words("model tx.toml --input sent.csv -o tx"));
}
