//! The figures of a simulation, as text and as JSON.

use std::fmt;

use lutwave_sim::Findings;
use lutwave_sim::measure::Signal;
use lutwave_spec::Spec;
use serde::Serialize;

use crate::console::counted;

/// A figure is null if there is nothing to measure it on.
#[derive(Serialize)]
pub struct Report {
    name: String,
    symbols: u64,
    samples: u64,
    clocks: u64,
    error_db: Option<f64>,
    error_limit_db: Option<f64>,
    worst_error_codes: f64,
    latency_clocks: Option<u64>,
    clocks_per_sample: f64,
    starved: u64,
    bad_symbols: u64,
    saturated: u64,
    level_dbfs: Option<f64>,
    #[serde(flatten)]
    core: Figures,
    cp_ofdm: Figures,
}

#[derive(Serialize)]
struct Figures {
    papr_db: Option<f64>,
    leakage_lower_db: Option<f64>,
    leakage_upper_db: Option<f64>,
}

impl Figures {
    fn of(signal: &Signal, guard: Option<f64>) -> Self {
        let leakage = signal.leakage(guard);
        Self {
            papr_db: signal.peaks.ratio_db(),
            leakage_lower_db: leakage.map(|sides| sides.lower_db),
            leakage_upper_db: leakage.map(|sides| sides.upper_db),
        }
    }

    fn leakage(&self) -> Option<String> {
        let (lower, upper) = self.leakage_lower_db.zip(self.leakage_upper_db)?;
        Some(format!("{lower:.1} dB below the band, {upper:.1} dB above"))
    }
}

impl Report {
    pub fn new(spec: &Spec, found: &Findings, guard: Option<f64>) -> Self {
        let counts = found.counts;
        // Those after the first beat. A run of one beat counts as one clock.
        let lanes = spec.samples_per_clock() as u64;
        let later_samples = counts.samples.saturating_sub(lanes).max(lanes);
        let full_scale_db = 20.0 * f64::from(i16::MAX).log10();
        Self {
            name: spec.name().into(),
            symbols: found.symbols,
            samples: counts.samples,
            clocks: counts.clocks,
            error_db: found.accuracy.error_db(),
            error_limit_db: found.error_limit_db,
            worst_error_codes: found.accuracy.total().worst,
            latency_clocks: counts.latency,
            clocks_per_sample: counts.output_clocks.max(1) as f64 / later_samples as f64,
            starved: counts.starved,
            bad_symbols: counts.bad_inputs,
            saturated: found.saturated,
            level_dbfs: found.core.peaks.mean_db().map(|db| db - full_scale_db),
            core: Figures::of(&found.core, guard),
            cp_ofdm: Figures::of(&found.cp_ofdm, guard),
        }
    }

    fn rows(&self) -> [(&'static str, Option<String>); 7] {
        let worst = self.worst_error_codes;
        let error = self.error_db.zip(self.error_limit_db).map(|(error, limit)| {
            format!("{error:.1} dB against the golden model (limit {limit:.1}), {worst:.1} codes at worst")
        });
        let latency = self
            .latency_clocks
            .map(|clocks| format!("{clocks} clocks from a symbol's last beat to its first sample"));
        let (pace, starved) = (self.clocks_per_sample, counted(self.starved, "time"));
        let rate = match pace < 1.0 {
            true => format!(
                "{:.2} samples a clock; the DAC starved {starved}",
                pace.recip()
            ),
            false => format!("{pace:.2} clocks a sample; the DAC starved {starved}"),
        };
        let saturated = counted(self.saturated, "sample");
        let level = self
            .level_dbfs
            .map(|db| format!("{db:.1} dBFS rms, {saturated} saturated"));
        let peaks = self.core.papr_db.zip(self.cp_ofdm.papr_db);
        let peaks =
            peaks.map(|(own, plain)| format!("{own:.2} dB over the mean (CP-OFDM: {plain:.2} dB)"));
        let leakage = self.core.leakage().zip(self.cp_ofdm.leakage());
        let leakage = leakage.map(|(own, plain)| format!("{own} (CP-OFDM: {plain})"));
        let no_room = || "not measured: the band fills the sample rate".into();
        let leakage = level.is_some().then(|| leakage.unwrap_or_else(no_room));
        let flagged = (self.bad_symbols > 0).then(|| counted(self.bad_symbols, "symbol"));
        [
            ("error", error),
            ("latency", latency),
            ("rate", Some(rate)),
            ("level", level.or(Some("silent".into()))),
            ("peak", peaks),
            ("leakage", leakage),
            ("bad input", flagged),
        ]
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, symbols, samples) = (&self.name, counted(self.symbols, "symbol"), self.samples);
        write!(
            f,
            "{name}: {symbols}, {samples} samples, all equal to the bit-exact model"
        )?;
        let rows = self.rows().into_iter();
        let mut rows = rows.filter_map(|(label, text)| Some((label, text?)));
        rows.try_for_each(|(label, text)| write!(f, "\n  {label:<10} {text}"))
    }
}
