//! The options of `demod`, and the outputs that they ask for.

use std::path::PathBuf;

use anyhow::Result;
use clap::ArgGroup;
use lutwave_link::framing::Framing;
use lutwave_spec::Modulation;

use super::receiver_args::ReceiverArgs;
use super::rows::Columns;
use super::user_args::UserArgs;
use crate::commands::framing::FramingArgs;
use crate::commands::input::FormatArg;
use crate::commands::values::position;
use crate::commands::watch::RecordingArgs;
use crate::files::output::{OutputFile, Outputs};
use crate::files::recording::RecordingReader;

/// Receive a recording, back to symbols or to a payload
#[derive(clap::Args)]
#[command(after_help = EXAMPLE, group = ArgGroup::new("result").required(true).multiple(true))]
#[command(mut_arg("sync", |sync| sync.group("result").conflicts_with("scale")))]
pub struct Args {
    /// The spec (TOML)
    pub(super) spec: PathBuf,
    /// The recording: SigMF, WAV, .cu8, .cs8, .cs16, .cf32, or `-` for a pipe. Without --sync it
    /// starts on a symbol
    pub(super) meta: PathBuf,
    #[command(flatten)]
    pub(super) recording: RecordingArgs,
    /// The first bin of each sub-band [default: the recording's own, else as for `model`]
    #[arg(long, value_name = "K,...", value_delimiter = ',', value_parser = position)]
    #[arg(allow_hyphen_values = true)]
    pub(super) positions: Vec<i32>,
    #[command(flatten)]
    pub(super) format: FormatArg,
    /// Write every symbol as `model`'s CSV
    #[arg(short, long, value_name = "CSV", group = "result")]
    pub(super) output: Option<PathBuf>,
    /// Add each point as it was received, and the log-likelihood ratio of each of its bits
    #[arg(long, requires = "output")]
    soft: bool,
    /// Add a `mute` column, set where a point is nearer to zero than to any label
    #[arg(long, requires = "output")]
    mutes: bool,
    /// Write the bytes that `model --payload` or `encode` was given
    #[arg(long, value_name = "FILE", group = "result")]
    pub(super) payload: Option<PathBuf>,
    /// The length of an uncoded payload [default: the recording's own, else all of it]
    #[arg(long, value_name = "N", requires = "payload", conflicts_with = "code")]
    pub(super) bytes: Option<u64>,
    /// Write the payload even if it is cut short or fails its CRC
    #[arg(long, requires = "payload")]
    pub(super) keep_damaged: bool,
    /// Stop after the first burst that is whole, as a radio's pipe never ends
    #[arg(long, requires = "sync")]
    pub(super) first: bool,
    /// Draw the constellation and the spectrum as NAME_received_*.svg in this folder
    #[arg(long, value_name = "DIR", requires = "sync")]
    pub(super) plots: Option<PathBuf>,
    #[command(flatten)]
    pub(super) framing: FramingArgs,
    #[command(flatten)]
    pub(super) receiver: ReceiverArgs,
    #[command(flatten)]
    pub(super) user: UserArgs,
    /// Print the summary as JSON
    #[arg(long)]
    pub(super) json: bool,
}

const EXAMPLE: &str = "Example:
  lutwave model examples/uf_ofdm.toml --payload LICENSE --positions -40 -o build/tx
  lutwave demod examples/uf_ofdm.toml build/tx.sigmf-meta --positions -40 -o build/rx.csv";

impl Args {
    /// Outputs that spare every input.
    pub(super) fn outputs(&self, recording: &RecordingReader) -> Outputs {
        let inputs = recording.paths().into_iter().chain([&*self.spec]);
        Outputs::sparing(
            inputs
                .chain(self.framing.pilots_path())
                .chain(self.user.plan.as_deref()),
        )
    }

    /// Starts the CSV and the payload, where they are asked for.
    pub(super) fn create(&self, outputs: &mut Outputs) -> Result<[Option<OutputFile>; 2]> {
        let mut create =
            |path: &Option<PathBuf>| path.as_ref().map(|p| outputs.create(p)).transpose();
        Ok([create(&self.output)?, create(&self.payload)?])
    }

    pub(super) fn columns(&self, framing: &Framing, has_pilots: bool) -> Columns {
        let (spec, options) = (framing.spec(), self.framing.options());
        let has_labels = spec.waveform().modulation != Modulation::Iq
            || options
                .modulation
                .is_some_and(|given| given != Modulation::Iq)
            || options.spread_over.is_some();
        Columns {
            labels: has_labels,
            gain: spec.core().gain && (has_pilots || self.receiver.has_gains()),
            mute: self.mutes,
            bypass: spec.core().bypass && has_pilots,
            phase: spec.phase_steps().is_some() && self.framing.pilots_path().is_some(),
            format: Some(spec.format().number()).filter(|&number| number > 0),
            soft: self.soft.then(|| framing.mapping().modulation()),
        }
    }
}
