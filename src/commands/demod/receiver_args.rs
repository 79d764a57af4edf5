//! The options that are the receiver's alone, and the settings that they make.

use anyhow::{Result, ensure};
use lutwave_link::framing::Framing;
use lutwave_link::receiver::{Analyser, Equaliser, ReceiverOptions, Replica, Settings};
use lutwave_spec::Gain;

use crate::commands::values::{choice, within};

const LEAST_SCALE: f64 = 1e-20;
const MOST_SCALE: f64 = 1e20;

#[derive(clap::Args)]
#[command(next_help_heading = "Receiver")]
pub struct ReceiverArgs {
    /// How tones are weighted before they are despread
    #[arg(long, alias = "equalizer", default_value = "mmse")]
    #[arg(value_parser = choice(Equaliser::NAMES))]
    equaliser: Equaliser,
    /// What an edited spectrum is rebuilt from
    #[arg(long, default_value = "soft", value_parser = choice(Replica::NAMES))]
    replica: Replica,
    /// Decode a block this often at most [default: 1, or with editing 2 if hard and 8 if soft]
    #[arg(long, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u8).range(1..=ReceiverOptions::MOST_PASSES as i64))]
    passes: Option<u8>,
    /// What a tone of amplitude 1 is in the recording [default: `model`'s scale]
    #[arg(long, value_parser = within(LEAST_SCALE, MOST_SCALE))]
    #[arg(conflicts_with_all = ["pilots", "pilot_every"])]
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

impl ReceiverArgs {
    pub fn has_gains(&self) -> bool {
        !self.gains.is_empty()
    }

    /// `--scale`, or else the one that a recording has noted if `--scale` would take it.
    pub fn scale_or(&self, noted: Option<f64>) -> Option<f64> {
        let is_legal = |scale: &f64| (LEAST_SCALE..=MOST_SCALE).contains(scale);
        self.scale.or(noted.filter(is_legal))
    }

    pub fn settings(&self, framing: &Framing) -> Result<Settings> {
        let longest = Analyser::longest_taper(framing.spec().waveform());
        ensure!(
            self.taper <= longest,
            "--taper: this waveform has room for {longest} samples at most"
        );
        let (given, wanted) = (self.gains.len(), framing.positions().len());
        ensure!(
            given == 0 || given == wanted,
            "--gains has {given} values, for {wanted} positions"
        );
        let mut settings = Settings::default();
        settings.options = ReceiverOptions {
            equaliser: self.equaliser,
            replica: self.replica,
            passes: self.passes.map(usize::from),
        };
        settings.taper = self.taper;
        settings.gains = self.gains.iter().copied().map(Gain::from_num).collect();
        settings.snr_db = self.snr_db;
        Ok(settings)
    }
}
