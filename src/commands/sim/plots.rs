//! The plots of a simulation.

use std::ops::Range;

use lutwave_sim::Findings;
use lutwave_sim::measure::{Band, Signal, Stretch};
use lutwave_spec::Spec;

use crate::plot::{Curve, Plot, frequency_unit};

const SPECTRUM_POINTS: usize = 2048;

/// The second figure of leakage is for the channel this many band widths away.
const FAR_GUARD: f64 = 4.0;

/// The close view reaches this many band widths to each side of the band's centre.
const CLOSE_REACH: f64 = 8.5;

/// Each plot, with the word for it in its file's name.
pub fn all(spec: &Spec, measured: &Findings, guard: Option<f64>) -> [(&'static str, Plot); 4] {
    let size = spec.finest_format().waveform().fft_size as f64;
    let whole = -size / 2.0..size / 2.0;
    let close = measured.core.band.map_or(whole.clone(), |band| {
        let reach = whole.end.min(CLOSE_REACH * band.width);
        let centre = band.low + band.width / 2.0;
        centre - reach..centre + reach
    });
    [
        ("spectrum", spectrum(spec, measured, guard, close)),
        ("full_spectrum", spectrum(spec, measured, guard, whole)),
        ("ccdf", ccdf(spec, measured)),
        ("error", error(spec, measured)),
    ]
}

/// CP-OFDM comes first, so that the core is drawn over it.
fn signals<'a>(spec: &Spec, measured: &'a Findings) -> [(String, &'a Signal); 2] {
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

/// A filter may gain little right beside the band and much further out, so the legend has both.
fn with_leakage(name: &str, signal: &Signal, guard: Option<f64>) -> String {
    let worse_db = |guard| Some(signal.leakage(guard)?.worse_db());
    let near = with_figure(name, "adjacent channel", worse_db(guard));
    let far_db = |band: Band| worse_db(Some(FAR_GUARD * band.width));
    match signal.band.and_then(far_db) {
        Some(db) => format!("{near}, {FAR_GUARD} band widths away {db:.1} dB").replace(" -", " −"),
        None => near,
    }
}

/// `bins` may run past half the sample rate, where the spectrum repeats.
fn spectrum(spec: &Spec, measured: &Findings, guard: Option<f64>, bins: Range<f64>) -> Plot {
    let waveform = spec.finest_format().waveform();
    let (unit, span) = frequency_unit(waveform.sample_rate_hz, waveform.fft_size);
    let curves = signals(spec, measured).map(|(name, signal)| {
        let size = waveform.fft_size as f64;
        let most = SPECTRUM_POINTS as f64 * size / (bins.end - bins.start);
        let levels = signal.spectrum.levels(most as usize);
        let repeated = |shift| levels.iter().map(move |(bin, db)| (bin + shift, *db));
        let levels = [-size, 0.0, size].into_iter().flat_map(repeated);
        let shown = levels.filter(|(bin, _)| bins.contains(bin));
        let points = shown.map(|(bin, db)| (bin * span / size, db));
        Curve::line(with_leakage(&name, signal, guard), points)
    });
    Plot::spectrum(format!("{}: spectrum", spec.name()), unit, curves.into())
}

fn ccdf(spec: &Spec, measured: &Findings) -> Plot {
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
        ..Plot::default()
    }
}

fn error(spec: &Spec, measured: &Findings) -> Plot {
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
