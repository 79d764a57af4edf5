//! `demod` without `--sync`: a recording that starts on symbol 0, at the spec's sample rate.

use std::io::Write;

use anyhow::{Result, ensure};
use lutwave_link::framing::{Framing, Pilots};
use lutwave_link::receiver::Receiver;
use lutwave_spec::{Spec, Waveform};

use super::advice;
use super::args::Args;
use super::rows::Rows;
use super::summary::Summary;
use crate::commands::watch::Recording;
use crate::console;
use crate::files::error_at;
use crate::files::recording::RecordingReader;
use crate::files::spec::plan;

/// `spec` has all its formats, since they share one scale.
pub fn run(
    args: &Args,
    spec: &Spec,
    framing: &Framing,
    pilots: Pilots,
    mut recording: Recording,
) -> Result<()> {
    check_timing(framing.spec().waveform(), &recording)?;
    let columns = args.columns(framing, pilots.are_given());
    let (is_coded, has_payload) = (framing.mapping().code().is_some(), args.payload.is_some());

    let mut settings = args.receiver.settings(framing)?;
    if !pilots.are_given() {
        settings.scale = Some(scale(args, spec, &recording)?);
    }
    let noted = recording.notes().payload_bytes;
    settings.payload_bytes = args.bytes.or(noted).filter(|_| has_payload);
    settings.pilots_are_payload = noted.is_some();
    settings.unlabelled = !(columns.labels || has_payload || is_coded);
    let mut receiver = Receiver::new(framing, pilots, &settings);

    let mut outputs = args.outputs(&recording);
    let [rows, mut payload] = args.create(&mut outputs)?;
    let mut rows = rows.map(|file| Rows::new(file, columns)).transpose()?;

    let mut has_ended = false;
    while !has_ended {
        let samples = recording.read(Recording::CHUNK_SAMPLES)?;
        has_ended = samples.is_empty();
        let outcome = match has_ended {
            true => receiver.finish(),
            false => receiver.push(&samples),
        };
        outcome.map_err(|error| args.framing.blame(error))?;
        let (subbands, bytes) = (receiver.take_subbands(), receiver.take_bytes());
        rows.iter_mut().try_for_each(|rows| rows.write(&subbands))?;
        payload
            .iter_mut()
            .try_for_each(|file| file.write_all(&bytes))?;
    }
    for file in rows.map(Rows::finish).into_iter().chain(payload) {
        file.finish()?;
    }

    let (seen, name) = (receiver.summary(), recording.name());
    ensure!(
        seen.symbols > 0,
        "{name}: {} samples are less than one symbol",
        seen.left_over
    );
    if seen.left_over > 0 {
        console::warn(format_args!(
            "{name}: the last {} samples are no whole symbol, and were left out",
            seen.left_over
        ));
    }
    if seen.has_residual_isi {
        console::warn(
            "the filter outlasts the prefix and all but removes some tones, so symbols cannot be \
             parted; expect errors",
        );
    }
    if let Some(damage) = seen.damage {
        let message = format!("{damage}; {}", advice::likely_cause(&seen, damage));
        let (is_refused, path) = (has_payload && !args.keep_damaged, args.meta.display());
        ensure!(
            !is_refused,
            "{path}: {message}. --keep-damaged writes what there is"
        );
        console::warn(message);
    }
    if !settings.unlabelled && !is_coded {
        advice::warn_of_wrong_labels(&seen, framing);
    }
    outputs.commit()?;
    let summary = Summary::new(&seen, is_coded, has_payload);
    match args.json {
        true => console::print_json(&summary),
        false => console::print(summary),
    }
}

fn check_timing(waveform: &Waveform, recording: &RecordingReader) -> Result<()> {
    let [meta, data] = recording.paths();
    let (samples, symbol) = (recording.samples(), waveform.symbol_length(0));
    if let Some(samples) = samples.filter(|samples| *samples < symbol as u64) {
        let message = format!("{samples} samples are less than one symbol, which has {symbol}");
        return Err(error_at(data, None, message));
    }
    let rates = recording.sample_rate_hz().zip(waveform.sample_rate_hz);
    if let Some((given, wanted)) = rates.filter(|(a, b)| (a / b - 1.0).abs() > 1e-4) {
        let message = format!("the sample rate is {given} Hz, but the spec's is {wanted} Hz");
        console::warn(error_at(meta, None, message));
    }
    Ok(())
}

/// What a tone of amplitude 1 is in a recording that has no pilots to show it.
fn scale(args: &Args, spec: &Spec, recording: &RecordingReader) -> Result<f64> {
    let stated = args.receiver.scale_or(recording.notes().scale);
    Ok(match (stated, recording.core_code()) {
        (Some(scale), _) => scale,
        (None, Some(code)) => code * plan(&args.spec, spec)?.scale(),
        (None, None) => 1.0,
    })
}
