//! `lutwave demod`

mod advice;
mod receiver_args;
mod rows;
mod summary;

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::ArgGroup;
use lutwave_link::framing::Framing;
use lutwave_link::receiver::Receiver;
use lutwave_spec::{Modulation, Spec, Waveform};

use self::receiver_args::ReceiverArgs;
use self::rows::{Columns, Rows};
use self::summary::Summary;
use super::framing::FramingArgs;
use super::values::position;
use super::watch::RecordingArgs;
use crate::console;
use crate::files::error_at;
use crate::files::output::Outputs;
use crate::files::recording::RecordingReader;
use crate::files::spec::{load_spec, plan};

/// Receive a SigMF recording that starts on a symbol, back to symbols or to a payload
#[derive(clap::Args)]
#[command(after_help = EXAMPLE, group = ArgGroup::new("result").required(true).multiple(true))]
pub struct Args {
    /// The spec (TOML)
    spec: PathBuf,
    /// The recording: a .sigmf-meta file, a .sigmf archive, or `-` for a pipe
    meta: PathBuf,
    #[command(flatten)]
    recording: RecordingArgs,
    /// The first bin of each sub-band [default: the recording's own, else as for `model`]
    #[arg(long, value_name = "K,...", value_delimiter = ',', value_parser = position)]
    #[arg(allow_hyphen_values = true)]
    positions: Vec<i32>,
    /// Write every symbol as `model`'s CSV
    #[arg(short, long, value_name = "CSV", group = "result")]
    output: Option<PathBuf>,
    /// Add each point as it was received, and the log-likelihood ratio of each of its bits
    #[arg(long, requires = "output")]
    soft: bool,
    /// Add a `mute` column, set where a point is nearer to zero than to any label
    #[arg(long, requires = "output")]
    mutes: bool,
    /// Write the bytes that `model --payload` or `encode` was given
    #[arg(long, value_name = "FILE", group = "result")]
    payload: Option<PathBuf>,
    /// The length of an uncoded payload [default: the recording's own, else all of it]
    #[arg(long, value_name = "N", requires = "payload", conflicts_with = "code")]
    bytes: Option<u64>,
    /// Write the payload even if it is cut short or fails its CRC
    #[arg(long, requires = "payload")]
    keep_damaged: bool,
    #[command(flatten)]
    framing: FramingArgs,
    #[command(flatten)]
    receiver: ReceiverArgs,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
}

const CHUNK_SAMPLES: usize = 1 << 14;

const EXAMPLE: &str = "Example:
  lutwave model examples/uf_ofdm.toml --payload LICENSE --positions -40 -o build/tx
  lutwave demod examples/uf_ofdm.toml build/tx.sigmf-meta --positions -40 -o build/rx.csv";

pub fn run(args: Args) -> Result<()> {
    let spec = load_spec(&args.spec)?;
    let mut recording = args.recording.open(&args.meta)?;
    check_recording(&spec, &recording)?;
    let positions = positions(&args, &spec, &recording)?;
    let framing = args.framing.framing(&spec, &positions)?;
    let pilots = args.framing.pilots(&framing)?;
    let columns = columns(&args, &framing, pilots.are_given());
    let (is_coded, has_payload) = (args.framing.code.is_some(), args.payload.is_some());

    let mut settings = args.receiver.settings(&framing)?;
    if !pilots.are_given() {
        settings.scale = Some(scale(&args, &spec, &recording)?);
    }
    let noted = recording.notes().payload_bytes;
    settings.payload_bytes = args.bytes.or(noted).filter(|_| has_payload);
    settings.pilots_are_payload = noted.is_some();
    settings.unlabelled = !(columns.labels || has_payload || is_coded);
    let mut receiver = Receiver::new(&framing, pilots, &settings);

    let inputs = recording.paths().into_iter().chain([&*args.spec]);
    let mut outputs = Outputs::sparing(inputs.chain(args.framing.pilots_path()));
    let mut create = |path: &Option<PathBuf>| path.as_ref().map(|p| outputs.create(p)).transpose();
    let rows = create(&args.output)?.map(|file| Rows::new(file, columns));
    let (mut rows, mut payload) = (rows.transpose()?, create(&args.payload)?);

    let mut has_ended = false;
    while !has_ended {
        let samples = recording.read(CHUNK_SAMPLES)?;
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
        advice::warn_of_wrong_labels(&seen, &framing);
    }
    outputs.commit()?;
    let summary = Summary::new(&seen, is_coded, has_payload);
    match args.json {
        true => console::print_json(&summary),
        false => console::print(summary),
    }
}

fn check_recording(spec: &Spec, recording: &RecordingReader) -> Result<()> {
    let ([meta, data], waveform) = (recording.paths(), spec.waveform());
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
    if let Some(key) = recording
        .spec()
        .and_then(|sent| differing_key(sent.waveform(), waveform))
    {
        let message = format!("it was made from a spec with another `{key}`");
        console::warn(error_at(meta, None, message));
    }
    Ok(())
}

/// The first key that the sender and the receiver disagree on. An `iq` core can send any points,
/// and a receiver can take any points as `iq`.
fn differing_key(sent: &Waveform, heard: &Waveform) -> Option<&'static str> {
    let has_labels = ![sent.modulation, heard.modulation].contains(&Modulation::Iq);
    let differences = [
        ("kind", sent.kind != heard.kind),
        ("fft_size", sent.fft_size != heard.fft_size),
        ("subcarriers", sent.subcarriers != heard.subcarriers),
        (
            "modulation",
            has_labels && sent.modulation != heard.modulation,
        ),
        ("filter_length", sent.taps.len() != heard.taps.len()),
        ("flatten", sent.flatten != heard.flatten),
        ("cyclic_prefix", sent.cyclic_prefix != heard.cyclic_prefix),
        ("window", sent.window != heard.window),
        ("stride", sent.stride != heard.stride),
        ("half_shift", sent.half_shift != heard.half_shift),
        ("spreading", sent.spreading != heard.spreading),
        ("editing", sent.editing != heard.editing),
    ];
    differences
        .into_iter()
        .find_map(|(key, differs)| differs.then_some(key))
}

/// A recording may hold several cores' sub-bands, so there can be more than `max_subbands`.
fn positions(args: &Args, spec: &Spec, recording: &RecordingReader) -> Result<Vec<i32>> {
    let noted = recording.notes().positions.clone();
    let (positions, source) = match noted.filter(|noted| !noted.is_empty()) {
        _ if !args.positions.is_empty() => (args.positions.clone(), "--positions"),
        Some(noted) => (noted, "the recording's `lutwave:positions`"),
        None => return Ok(spec.positions()),
    };
    let legal = spec.waveform().positions();
    let pitch = spec.waveform().subband_pitch() as i32;
    let bin = |position: i32| position.rem_euclid(legal.end);
    for (index, position) in positions.iter().enumerate() {
        // Contiguous sub-bands may run on past the last legal position.
        let follows = index > 0 && bin(*position) == bin(bin(positions[index - 1]) + pitch);
        let (low, high) = (legal.start, legal.end - 1);
        let is_legal = legal.contains(position) || follows;
        ensure!(
            is_legal,
            "{source}: {position} must be from {low} to {high}"
        );
    }
    Ok(positions)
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

fn columns(args: &Args, framing: &Framing, has_pilots: bool) -> Columns {
    let (spec, options) = (framing.spec(), args.framing.options());
    let has_labels = spec.waveform().modulation != Modulation::Iq
        || options
            .modulation
            .is_some_and(|given| given != Modulation::Iq)
        || options.spread_over.is_some();
    Columns {
        labels: has_labels,
        gain: spec.core().gain && (has_pilots || args.receiver.has_gains()),
        mute: args.mutes,
        bypass: spec.core().bypass && has_pilots,
        soft: args.soft.then(|| framing.mapping().modulation()),
    }
}
