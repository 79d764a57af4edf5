//! `lutwave demod`

mod blocks;
mod payload;
mod rows;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::ArgGroup;
use lutwave_golden::{Gain, Modulation, Spec};
use lutwave_link::Format;
use lutwave_link::receiver::{Analyser, Demodulator, Equaliser, ReceiverOptions, Replica, Tracker};

use self::blocks::{Blocks, Summary};
use self::payload::Payload;
use self::rows::{Columns, Rows};
use super::format::{FormatArgs, Pilots, choice};
use super::input::{centred_positions, position};
use crate::console::{self, Progress};
use crate::files::error_at;
use crate::files::output::Outputs;
use crate::files::sigmf::RecordingReader;
use crate::files::spec::{load_spec, plan};

/// Receive a SigMF recording that starts on a symbol, back to symbols or to a payload
#[derive(clap::Args)]
#[command(after_help = EXAMPLE, group = ArgGroup::new("result").required(true).multiple(true))]
pub struct Args {
    /// The spec (TOML)
    spec: PathBuf,
    /// The recording's .sigmf-meta file
    meta: PathBuf,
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
    format: FormatArgs,
    #[command(flatten)]
    receiver: ReceiverArgs,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Receiver")]
struct ReceiverArgs {
    /// How tones are weighted before they are despread
    #[arg(long, alias = "equalizer", default_value = "mmse", ignore_case = true)]
    #[arg(value_parser = choice(Equaliser::NAMES))]
    equaliser: Equaliser,
    /// What an edited spectrum is rebuilt from
    #[arg(long, default_value = "soft", value_parser = choice(Replica::NAMES), ignore_case = true)]
    replica: Replica,
    /// Decode a block this often at most [default: 1, or with editing 2 if hard and 8 if soft]
    #[arg(long, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u8).range(1..=ReceiverOptions::MOST_PASSES as i64))]
    passes: Option<u8>,
    /// What a tone of amplitude 1 is in the recording [default: `model`'s scale]
    #[arg(long, value_parser = within(1e-20, 1e20), conflicts_with_all = ["pilots", "pilot_every"])]
    scale: Option<f64>,
    /// The gain of each sub-band's data [default: that of its latest pilot, else 1]
    #[arg(long, value_name = "G,...", value_delimiter = ',', value_parser = within(0.001, 2.0))]
    gains: Vec<f64>,
    /// The signal-to-noise ratio in a bin [default: measured]
    #[arg(long, value_name = "DB", value_parser = within(-50.0, 150.0), allow_hyphen_values = true)]
    snr_db: Option<f64>,
    /// Round the ends of the FFT's window, against neighbours that are not in step
    #[arg(long, value_name = "SAMPLES", default_value_t = 0)]
    taper: usize,
}

const EXAMPLE: &str = "Example:
  lutwave model examples/uf_ofdm.toml --payload LICENSE --positions -40 -o build/tx
  lutwave demod examples/uf_ofdm.toml build/tx.sigmf-meta --positions -40 -o build/rx.csv";

const CHUNK_SAMPLES: usize = 1 << 14;

fn within(low: f64, high: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text.trim().parse().ok();
        let wanted = || format!("must be a number from {low:?} to {high:?}");
        number
            .filter(|n| (low..=high).contains(n))
            .ok_or_else(wanted)
    }
}

pub fn run(args: Args) -> Result<()> {
    let spec = load_spec(&args.spec)?;
    let mut recording = RecordingReader::open(&args.meta)?;
    check_recording(&spec, &recording)?;
    let positions = positions(&args, &spec, &recording)?;
    let format = Format::new(spec.waveform(), positions.len(), args.format.options())?;
    let pilots = args.format.pilots(&spec, &format, &positions)?;
    let mut front = FrontEnd {
        demodulator: demodulator(&args, &spec, &positions)?,
        tracker: tracker(&args, &spec, &positions, &recording, &pilots)?,
        pilots,
        symbols: 0,
    };

    let inputs = recording.paths().into_iter().chain([&*args.spec]);
    let mut outputs = Outputs::sparing(inputs.chain(args.format.pilots_path()));
    let columns = columns(&args, &spec, &format, &front.pilots);
    let rows = (args.output.as_ref()).map(|path| Rows::create(&mut outputs, path, &spec, columns));
    let rows = rows.transpose()?;
    let file = args.payload.as_ref().map(|path| outputs.create(path));
    let payload = Payload::new(
        file.transpose()?,
        &spec,
        &format,
        args.bytes,
        recording.notes(),
    );
    let has_labels = columns.labels.is_some() || args.payload.is_some() || format.code().is_some();
    let mut blocks = Blocks::new(
        &spec,
        &format,
        has_labels,
        args.receiver.options(),
        rows,
        payload,
    )?;

    front.receive(&mut recording, &mut blocks)?;
    let (summary, damage) = blocks.finish(front.symbols)?;
    if let Some(damage) = damage {
        let is_refused = args.payload.is_some() && !args.keep_damaged;
        let advice = "check that the options are the sender's, or add --keep-damaged";
        ensure!(!is_refused, "{}: {damage}; {advice}", args.meta.display());
        console::warn(damage);
    }
    if has_labels && format.code().is_none() {
        warn_of_doubt(&spec, format.modulation(), summary.evm_db);
    }
    outputs.commit()?;
    report(&summary, args.json)
}

/// From samples to sub-bands that each have their channel.
struct FrontEnd {
    demodulator: Demodulator,
    tracker: Tracker,
    pilots: Pilots,
    symbols: u64,
}

impl FrontEnd {
    fn receive(&mut self, recording: &mut RecordingReader, blocks: &mut Blocks) -> Result<()> {
        let name = recording.paths()[1].display().to_string();
        let progress = Progress::bar(&name, recording.samples());
        for _ in 0..recording.samples().div_ceil(CHUNK_SAMPLES as u64) {
            let samples = recording.read(CHUNK_SAMPLES)?;
            self.demodulator.push(&samples);
            self.pass_on(blocks)?;
            progress.advance(samples.len() as u64);
        }
        let left_over = self.demodulator.finish();
        self.pass_on(blocks)?;
        self.release(true, blocks)?;
        drop(progress);

        if left_over > 0 {
            console::warn(format_args!(
                "{name}: the last {left_over} samples are no whole symbol, and were left out"
            ));
        }
        if self.demodulator.is_smeared() {
            console::warn(
                "the filter outlasts the prefix and all but removes some tones, so symbols cannot \
                 be parted; expect errors",
            );
        }
        Ok(())
    }

    fn pass_on(&mut self, blocks: &mut Blocks) -> Result<()> {
        while let Some(spectrum) = self.demodulator.pop() {
            self.tracker.push(spectrum, &self.pilots.of(self.symbols)?);
            self.symbols += 1;
            self.release(false, blocks)?;
        }
        Ok(())
    }

    fn release(&mut self, finished: bool, blocks: &mut Blocks) -> Result<()> {
        while let Some(slots) = (self.tracker.pop(finished)).map_err(|e| self.pilots.error(e))? {
            slots.into_iter().try_for_each(|slot| blocks.push(slot))?;
        }
        Ok(())
    }
}

impl ReceiverArgs {
    fn options(&self) -> ReceiverOptions {
        ReceiverOptions {
            equaliser: self.equaliser,
            replica: self.replica,
            passes: self.passes.map(usize::from),
        }
    }
}

fn check_recording(spec: &Spec, recording: &RecordingReader) -> Result<()> {
    let ([meta, data], waveform) = (recording.paths(), spec.waveform());
    let (samples, symbol) = (recording.samples(), waveform.symbol_length(0));
    if samples < symbol as u64 {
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

/// A recording may hold several cores' sub-bands, so there can be more than `max_subbands`.
fn positions(args: &Args, spec: &Spec, recording: &RecordingReader) -> Result<Vec<i32>> {
    let noted = recording.notes().positions.clone();
    let (positions, source) = match noted.filter(|noted| !noted.is_empty()) {
        _ if !args.positions.is_empty() => (args.positions.clone(), "--positions"),
        Some(noted) => (noted, "the recording's `lutwave:positions`"),
        None => return Ok(centred_positions(spec)),
    };
    let legal = spec.waveform().positions();
    let pitch = spec.waveform().subband_pitch() as i32;
    for (index, position) in positions.iter().enumerate() {
        let follows = index > 0 && *position == positions[index - 1] + pitch;
        let (low, high) = (legal.start, legal.end - 1);
        let is_legal = legal.contains(position) || follows;
        ensure!(
            is_legal,
            "{source}: {position} must be from {low} to {high}"
        );
    }
    Ok(positions)
}

fn demodulator(args: &Args, spec: &Spec, positions: &[i32]) -> Result<Demodulator> {
    let (taper, longest) = (
        args.receiver.taper,
        Analyser::longest_taper(spec.waveform()),
    );
    ensure!(
        taper <= longest,
        "--taper: this waveform has room for {longest} samples at most"
    );
    let analyser = Analyser::new(spec.waveform()).tapered(taper);
    Demodulator::new(analyser, positions).context("--positions")
}

fn tracker(
    args: &Args,
    spec: &Spec,
    positions: &[i32],
    recording: &RecordingReader,
    pilots: &Pilots,
) -> Result<Tracker> {
    let gains: Vec<_> = args
        .receiver
        .gains
        .iter()
        .map(|&g| Gain::from_num(g))
        .collect();
    let (given, wanted) = (gains.len(), positions.len());
    ensure!(
        given == 0 || given == wanted,
        "--gains has {given} values, for {wanted} positions"
    );
    let mut tracker = Tracker::new(spec, positions).with_gains(&gains);
    if let Some(snr_db) = args.receiver.snr_db {
        tracker = tracker.with_snr_db(snr_db);
    }
    if !matches!(pilots, Pilots::None) {
        return Ok(tracker);
    }
    let noted = recording
        .notes()
        .scale
        .filter(|s| (1e-20..=1e20).contains(s));
    let scale = match args.receiver.scale.or(noted) {
        Some(scale) => scale,
        None if recording.is_float() => 1.0,
        None => plan(&args.spec, spec)?.scale(),
    };
    Ok(tracker.with_scale(scale))
}

fn columns(args: &Args, spec: &Spec, format: &Format, pilots: &Pilots) -> Columns {
    let (options, has_pilots) = (args.format.options(), !matches!(pilots, Pilots::None));
    let has_labels = spec.waveform().modulation != Modulation::Iq
        || options
            .modulation
            .is_some_and(|given| given != Modulation::Iq)
        || options.spread_over.is_some();
    Columns {
        labels: has_labels.then(|| format.modulation()),
        gain: spec.core().gain && (has_pilots || !args.receiver.gains.is_empty()),
        mute: args.mutes,
        bypass: spec.core().bypass && has_pilots,
        soft: args.soft.then(|| format.modulation()),
    }
}

/// Without a CRC, the scatter of the points is the only sign of wrong labels.
fn warn_of_doubt(spec: &Spec, modulation: Modulation, evm_db: Option<f64>) {
    let distance = |label| (modulation.point(label, 0) - modulation.point(0, 0)).norm();
    let nearest = (1..1 << modulation.bits())
        .map(distance)
        .fold(2.0, f64::min);
    // Here a decision's boundary is four standard deviations away.
    let safe_db = 10.0 * (nearest * nearest / 32.0).log10();
    match evm_db {
        None => console::warn("no data was heard at these positions and this scale"),
        Some(evm_db) if evm_db > safe_db => console::warn(format_args!(
            "an EVM of {evm_db:.1} dB is high for {modulation}, so some labels may be wrong"
        )),
        Some(_) if spec.waveform().editing.is_some() => {
            console::warn("editing loses information, so some labels may be wrong; see `encode`");
        }
        Some(_) => {}
    }
}

fn report(summary: &Summary, json: bool) -> Result<()> {
    if json {
        return console::print_json(summary);
    }
    let mut parts = vec![console::counted(summary.symbols, "symbol")];
    parts.extend(summary.evm_db.map(|evm| format!("EVM {evm:.1} dB")));
    let blocks = summary.blocks.zip(summary.failed_blocks);
    parts.extend(blocks.map(|(all, failed)| format!("{failed} of {all} blocks failed")));
    parts.extend(summary.bytes.map(|bytes| console::counted(bytes, "byte")));
    console::print(parts.join(", "))
}
