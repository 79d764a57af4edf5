//! The plots of a simulation.

use lutwave_golden::Spec;
use lutwave_sim::measure::Stretch;

use super::measurements::{Measurements, Signal};
use crate::plot::{Curve, Plot};

const SPECTRUM_POINTS: usize = 2048;

/// Each plot, with the word for it in its file's name.
pub fn all(spec: &Spec, measured: &Measurements) -> [(&'static str, Plot); 3] {
    [
        ("spectrum", spectrum(spec, measured)),
        ("ccdf", ccdf(spec, measured)),
        ("error", error(spec, measured)),
    ]
}

/// CP-OFDM comes first, so that the core is drawn over it.
fn signals<'a>(spec: &Spec, measured: &'a Measurements) -> [(String, &'a Signal); 2] {
    let own = format!("the core ({})", spec.waveform().kind);
    [
        ("ideal CP-OFDM".into(), &measured.cp_ofdm),
        (own, &measured.core),
    ]
}

fn with_figure(name: &str, figure: &str, db: Option<f64>) -> String {
    match db {
        Some(db) => format!("{name}: {figure} {db:.1} dB").replace(" -", " −"),
        None => name.into(),
    }
}

fn spectrum(spec: &Spec, measured: &Measurements) -> Plot {
    let waveform = spec.waveform();
    let (unit, span) = match waveform.sample_rate_hz {
        Some(rate) if rate >= 4e6 => ("MHz", rate / 1e6),
        Some(rate) if rate >= 4e3 => ("kHz", rate / 1e3),
        Some(rate) => ("Hz", rate),
        None => ("bins", waveform.fft_size as f64),
    };
    let curves = signals(spec, measured).map(|(name, signal)| {
        let levels = signal.spectrum.levels(SPECTRUM_POINTS).into_iter();
        let points = levels.map(|(bin, db)| (bin * span / waveform.fft_size as f64, db));
        Curve::line(
            with_figure(&name, "adjacent channel", signal.leakage_db()),
            points,
        )
    });
    let points = curves.iter().flat_map(|curve| &curve.points);
    let lowest = points.map(|(_, db)| *db).fold(-10.0, f64::min).max(-120.0);
    Plot {
        title: format!("{}: spectrum", spec.name()),
        x_label: format!("frequency ({unit})"),
        y_label: "power density (dB from the peak)".into(),
        y_range: Some((lowest / 10.0).floor() * 10.0..5.0),
        curves: curves.into(),
        ..Plot::default()
    }
}

fn ccdf(spec: &Spec, measured: &Measurements) -> Plot {
    let curves = signals(spec, measured).map(|(name, signal)| {
        let points = signal.peaks.ccdf();
        let name = with_figure(&name, "peak", signal.peaks.ratio_db());
        Curve {
            // A constant envelope leaves too few points for a line.
            markers: points.len() < 10,
            ..Curve::line(name, points)
        }
    });
    let points = curves.iter().flat_map(|curve| &curve.points);
    let rarest = points
        .map(|(_, share)| *share)
        .filter(|share| *share > 0.0)
        .fold(0.1, f64::min);
    Plot {
        y_range: Some(10_f64.powf(rarest.log10().floor())..1.0),
        title: format!("{}: peak-to-average power", spec.name()),
        x_label: "power over the mean (dB)".into(),
        y_label: "share of samples that reach it".into(),
        log_y: true,
        curves: curves.into(),
    }
}

fn error(spec: &Spec, measured: &Measurements) -> Plot {
    let accuracy = &measured.accuracy;
    let points = |value: fn(&Stretch) -> f64| {
        let stretches = accuracy.stretches().iter();
        stretches.map(move |stretch| (stretch.start as f64, value(stretch)))
    };
    let rms = with_figure("rms", "overall", accuracy.error_db());
    Plot {
        title: format!("{}: error against the golden model", spec.name()),
        x_label: "sample".into(),
        y_label: "magnitude (codes)".into(),
        y_range: Some(0.0..1.1 * accuracy.total().worst.max(1.0)),
        curves: vec![
            Curve::line("worst", points(|stretch| stretch.worst)),
            Curve::line(rms, points(Stretch::rms)),
        ],
        ..Plot::default()
    }
}
