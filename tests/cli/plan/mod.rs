//! `plan guards`, `plan doppler` and `plan estimate`.

mod doppler;
mod doppler_loop;
mod guards;

use num_complex::Complex64;

use crate::support::Folder;

/// One bin is 1 kHz.
fn spec_text(keys: &str) -> String {
    let shared = "fft_size = 128\nsample_rate_hz = 128e3\nsubcarriers = 6\nmodulation = 'qpsk'";
    format!("name = 'tx'\n[waveform]\n{shared}\n{keys}\n[core]\nmax_subbands = 20 # at most\n")
}

/// Replaces the samples of a `cf32_le` recording.
fn overwrite(folder: &Folder, base: &str, samples: &[Complex64]) {
    let parts = samples
        .iter()
        .flat_map(|sample| [sample.re as f32, sample.im as f32]);
    let bytes: Vec<u8> = parts.flat_map(f32::to_le_bytes).collect();
    folder.write(&format!("{base}.sigmf-data"), bytes);
}
