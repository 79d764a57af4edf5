//! `lutwave superframe read`

use std::fmt;
use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use lutwave_link::guards::Allocation;
use lutwave_link::superframe::{Event, Header, Place, Search};
use serde::Serialize;

use super::band::Band;
use crate::commands::watch::{Recording, RecordingArgs};
use crate::console;
use crate::files::error_at;
use crate::files::output::Outputs;
use crate::files::spec::load_spec;

/// List a recording's superframes and take out their payload, knowing only the preamble's band
#[derive(clap::Args)]
pub struct Args {
    /// The spec (TOML)
    spec: PathBuf,
    /// The recording: SigMF, WAV, .cu8, .cs8, .cs16, .cf32, or `-` for a pipe
    #[arg(value_name = "META")]
    recording: PathBuf,
    #[command(flatten)]
    recording_args: RecordingArgs,
    #[command(flatten)]
    band: Band,
    /// Write the payload here. It is an error if any of it is lost
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print the superframes as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Default, Serialize)]
struct Summary {
    superframes: Vec<Superframe>,
    lost_frames: u64,
    /// Bytes that have arrived without a gap from the payload's start.
    bytes: u32,
    /// The payload's length, once a frame has stated it.
    payload_bytes: Option<u32>,
}

#[derive(Serialize)]
struct Superframe {
    symbol: usize,
    /// In the recording's own samples.
    start: f64,
    /// In subcarrier spacings.
    carrier_offset: f64,
    #[serde(flatten)]
    header: Header,
}

pub fn run(args: Args) -> Result<()> {
    let spec = load_spec(&args.spec)?;
    let preamble = args.band.preamble(&spec)?;
    let mut recording = args.recording_args.open(&args.recording)?;
    let mut outputs = Outputs::sparing(recording.paths().into_iter().chain([&*args.spec]));
    let mut payload = args
        .output
        .as_ref()
        .map(|path| outputs.create(path))
        .transpose()?;
    let refuse = |message: String| error_at(&args.recording, None, message);
    let unfit = |error| {
        refuse(format!(
            "a header does not suit {}: {error}",
            args.spec.display()
        ))
    };

    let search = Search::new(&preamble, recording.rate_ratio(spec.waveform()));
    let mut search = search.map_err(|error| refuse(error.to_string()))?;
    let (mut summary, mut has_ended) = (Summary::default(), false);
    while !has_ended {
        let samples = recording.read(Recording::CHUNK_SAMPLES)?;
        has_ended = samples.is_empty();
        match has_ended {
            true => search.finish(),
            false => search.push(&samples),
        }
        while let Some(event) = search.next_event().map_err(unfit)? {
            if let Some((bytes, file)) = summary.take(event).zip(payload.as_mut()) {
                file.write_all(&bytes)?;
            }
        }
    }

    if summary.superframes.is_empty() {
        return Err(refuse(
            "no preamble was found; check --preamble, the spec and the recording's sample rate"
                .into(),
        ));
    }
    if let Some(file) = payload {
        if summary.payload_bytes != Some(summary.bytes) {
            return Err(refuse(format!(
                "the payload is not whole: {}",
                summary.outcome()
            )));
        }
        file.finish()?;
    }
    outputs.commit()?;
    match args.json {
        true => console::print_json(&summary),
        false => console::print(summary),
    }
}

impl Summary {
    /// Counts what was heard, and returns its bytes if they are the payload's next.
    fn take(&mut self, event: Event) -> Option<Vec<u8>> {
        match event {
            Event::Preamble {
                symbol,
                start,
                carrier_offset,
                header,
                ..
            } => self.superframes.push(Superframe {
                symbol,
                start,
                carrier_offset,
                header,
            }),
            Event::Frame { place, bytes, .. } => {
                let total = *self.payload_bytes.get_or_insert(place.total);
                if place
                    == (Place {
                        offset: self.bytes,
                        total,
                    })
                {
                    self.bytes += bytes.len() as u32;
                    return Some(bytes);
                }
            }
            _ => self.lost_frames += 1,
        }
        None
    }

    fn outcome(&self) -> String {
        let lost = console::counted(self.lost_frames, "frame");
        match self.payload_bytes {
            Some(total) if total == self.bytes => format!("all {total} bytes arrived, {lost} lost"),
            Some(total) => format!(
                "byte {} of {total} is the first that is missing, {lost} lost",
                self.bytes
            ),
            None => format!("no data arrived, {lost} lost"),
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "  symbol  frames  pilot guards    control guards  data guards"
        )?;
        let guards = |band: Allocation| format!("{}, {}", band.guard_low, band.guard_high);
        for Superframe { symbol, header, .. } in &self.superframes {
            let layout = header.layout;
            let [pilot, control, data] = [layout.pilot, layout.control, layout.data].map(guards);
            let mut line = format!(
                "{symbol:8}  {:6}  {pilot:14}  {control:14}  {data:11}",
                layout.frames
            );
            if header.format != 0 {
                line += &format!("  format {}", header.format);
            }
            if !header.hops.is_empty() {
                line += &format!("  hops {:?}", header.hops);
            }
            writeln!(f, "{}", line.trim_end())?;
        }
        f.write_str(&self.outcome())
    }
}
