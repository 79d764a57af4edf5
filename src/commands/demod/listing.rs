//! What `demod --sync` says of a capture.

use std::fmt;

use lutwave_link::burst::BurstReport;
use lutwave_spec::Waveform;
use serde::Serialize;

use super::summary::Summary;
use crate::console;
use crate::files::recording::RecordingReader;

#[derive(Serialize)]
pub struct Listing {
    /// That of the chosen burst.
    #[serde(flatten)]
    summary: Option<Summary>,
    /// Its index in `bursts`.
    pub chosen: Option<usize>,
    pub bursts: Vec<Entry>,
}

#[derive(Serialize)]
pub struct Entry {
    start_sample: f64,
    time_s: Option<f64>,
    /// In subcarrier spacings.
    carrier_offset: f64,
    carrier_offset_hz: Option<f64>,
    clock_ppm: f64,
    snr_db: f64,
    whole: bool,
    #[serde(flatten)]
    summary: Summary,
    #[serde(skip)]
    outcome: String,
}

impl Listing {
    pub fn new(
        mut reports: Vec<BurstReport>,
        chosen: Option<&BurstReport>,
        waveform: &Waveform,
        recording: &RecordingReader,
    ) -> Self {
        reports.sort_by_key(|report| report.burst);
        let rate = recording.sample_rate_hz().or(waveform.sample_rate_hz);
        let spacing = waveform
            .sample_rate_hz
            .or(rate)
            .map(|hz| hz / waveform.fft_size as f64);
        let summary = |report: &BurstReport| Summary::new(&report.summary, true, true);
        let entry = |report: &BurstReport| Entry {
            start_sample: report.start,
            time_s: rate.map(|rate| report.start / rate),
            carrier_offset: report.carrier_offset,
            carrier_offset_hz: spacing.map(|hz| report.carrier_offset * hz),
            clock_ppm: report.clock_ppm,
            snr_db: report.snr_db,
            whole: report.is_whole(),
            summary: summary(report),
            outcome: match report.summary.damage {
                Some(damage) => damage.to_string(),
                None => format!("whole, {}", console::counted(report.summary.bytes, "byte")),
            },
        };
        Self {
            summary: chosen.map(summary),
            chosen: reports.iter().position(|report| Some(report) == chosen),
            bursts: reports.iter().map(entry).collect(),
        }
    }
}

impl fmt::Display for Listing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((index, summary)) = self.chosen.zip(self.summary.as_ref()) else {
            return f.write_str("no burst");
        };
        let header = [
            "burst",
            "start",
            "carrier offset",
            "clock",
            "SNR",
            "EVM",
            "file",
        ];
        write_row(f, header.map(String::from))?;
        for (number, burst) in self.bursts.iter().enumerate() {
            let samples = || format!("sample {:.0}", burst.start_sample.max(0.0));
            let hertz = burst.carrier_offset_hz.map(|hz| format!(", {hz:+.1} Hz"));
            let evm = burst.summary.evm_db.map(|db| format!("{db:.1} dB"));
            let row = [
                number.to_string(),
                burst
                    .time_s
                    .map_or_else(samples, |s| format!("{:.6} s", s.max(0.0))),
                format!(
                    "{:+.3} bins{}",
                    burst.carrier_offset,
                    hertz.unwrap_or_default()
                ),
                format!("{:+.0} ppm", burst.clock_ppm),
                format!("{:.1} dB", burst.snr_db),
                evm.unwrap_or_default(),
                burst.outcome.clone(),
            ];
            write_row(f, row)?;
        }
        write!(f, "burst {index}: {summary}")
    }
}

fn write_row(f: &mut fmt::Formatter<'_>, cells: [String; 7]) -> fmt::Result {
    let [number, start, carrier, clock, snr, evm, file] = cells;
    writeln!(
        f,
        "{number:>5}  {start:>14}  {carrier:>26}  {clock:>8}  {snr:>8}  {evm:>8}  {file}"
    )
}
