//! The plots of a capture.

use anyhow::Result;
use lutwave_link::framing::Framing;
use lutwave_link::receiver::ReceivedSubband;
use lutwave_sim::measure::SpectrumAnalyser;
use lutwave_spec::Spec;
use num_complex::Complex64;

use crate::files::recording::RecordingReader;
use crate::plot::{Curve, Plot, frequency_unit};

const MOST_POINTS: usize = 4000;
/// A spectrum is analysed as that of a waveform with this many bins.
const BINS: usize = 256;

/// The first points of data in a burst, after equalising.
#[derive(Default)]
pub struct Constellation(Vec<Complex64>);

impl Constellation {
    pub fn add(&mut self, subbands: &[ReceivedSubband]) {
        let points = subbands.iter().flat_map(|subband| &subband.points);
        let data = points.filter(|point| point.pilot.is_none());
        let room = MOST_POINTS - self.0.len();
        self.0.extend(data.map(|point| point.value).take(room));
    }

    pub fn svg(&self, framing: &Framing) -> Result<String> {
        let modulation = framing.mapping().modulation();
        let labels =
            (0..2 << modulation.bits()).map(|n: u32| modulation.point(n / 2, n as usize % 2));
        let parts = |point: Complex64| (point.re, point.im);
        let plot = Plot {
            title: format!("{}: constellation", framing.spec().name()),
            x_label: "I".into(),
            y_label: "Q".into(),
            y_range: Some(-1.6..1.6),
            curves: vec![
                Curve::line("received", self.0.iter().copied().map(parts)),
                Curve::line(modulation.to_string(), labels.map(parts)),
            ],
            ..Plot::default()
        };
        plot.scatter_svg()
    }
}

/// The spectrum of the whole capture, and of its pieces in which a burst was being read.
pub struct Spectra {
    all: SpectrumAnalyser,
    bursts: Option<SpectrumAnalyser>,
}

impl Default for Spectra {
    fn default() -> Self {
        Self {
            all: SpectrumAnalyser::new(BINS),
            bursts: None,
        }
    }
}

impl Spectra {
    pub fn add(&mut self, samples: &[Complex64], has_a_burst: bool) {
        self.all.add(samples);
        if has_a_burst && !samples.is_empty() {
            let bursts = self
                .bursts
                .get_or_insert_with(|| SpectrumAnalyser::new(BINS));
            bursts.add(samples);
        }
    }

    pub fn svg(self, spec: &Spec, recording: &RecordingReader) -> Result<String> {
        let rate = recording
            .sample_rate_hz()
            .or(spec.waveform().sample_rate_hz);
        let (unit, span) = frequency_unit(rate, spec.waveform().fft_size);
        let curve = |(name, analyser): (&str, Option<SpectrumAnalyser>)| {
            let levels = analyser?.finish().levels(usize::MAX).into_iter();
            let shown = levels.filter(|(bin, _)| *bin >= 0.0 || !recording.is_real());
            Some(Curve::line(
                name,
                shown.map(|(bin, db)| (bin * span / BINS as f64, db)),
            ))
        };
        let named = [
            ("the whole capture", Some(self.all)),
            ("during bursts", self.bursts),
        ];
        let curves = named.into_iter().filter_map(curve).collect();
        Plot::spectrum(format!("{}: received spectrum", spec.name()), unit, curves).svg()
    }
}
