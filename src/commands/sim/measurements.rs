//! Measures the core's signal, and that of plain CP-OFDM with the same input.

use lutwave_golden::{Modulator, Subband};
use lutwave_hdl::Plan;
use lutwave_sim::Sample;
use lutwave_sim::measure::{Accuracy, Leakage, Occupancy, Peaks, Spectrum, SpectrumAnalyser};
use num_complex::Complex64;

/// LTE and NR fill about nine tenths of a channel.
const USUAL_GUARD: f64 = 1.0 / 9.0;

pub struct Meters<'a> {
    golden: Modulator,
    plain: Modulator,
    accuracy: Accuracy,
    occupancy: Occupancy<'a>,
    core: (SpectrumAnalyser, Peaks),
    cp_ofdm: (SpectrumAnalyser, Peaks),
    symbols: u64,
    saturated: u64,
}

pub struct Measurements {
    pub symbols: u64,
    pub saturated: u64,
    pub accuracy: Accuracy,
    pub core: Signal,
    pub cp_ofdm: Signal,
}

pub struct Signal {
    pub spectrum: Spectrum,
    pub peaks: Peaks,
    pub leakage: Option<Leakage>,
}

impl<'a> Meters<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let spec = plan.spec();
        let meters = (
            SpectrumAnalyser::new(spec.waveform().fft_size),
            Peaks::default(),
        );
        Self {
            golden: Modulator::new(spec),
            plain: Modulator::plain_cp_ofdm(spec),
            accuracy: Accuracy::new(plan.scale()),
            occupancy: Occupancy::new(spec),
            core: meters.clone(),
            cp_ofdm: meters,
            symbols: 0,
            saturated: 0,
        }
    }

    pub fn add(&mut self, symbol: &[Subband], samples: &[Sample]) {
        self.accuracy.add(samples, &self.golden.symbol(symbol));
        self.occupancy.add(symbol);
        let code = |sample: &Sample| Complex64::new(sample.i.into(), sample.q.into());
        let signals = [
            samples.iter().map(code).collect(),
            self.plain.symbol(symbol),
        ];
        for ((analyser, peaks), signal) in
            [&mut self.core, &mut self.cp_ofdm].into_iter().zip(signals)
        {
            analyser.add(&signal);
            peaks.add(&signal);
        }
        self.symbols += 1;
        self.saturated += samples.iter().filter(|sample| sample.saturated).count() as u64;
    }

    /// `guard` is the gap in bins between the used band and the adjacent channels.
    pub fn finish(self, guard: Option<f64>) -> Measurements {
        let band = self.occupancy.band();
        let signal = |(analyser, peaks): (SpectrumAnalyser, Peaks)| {
            let spectrum = analyser.finish();
            let leakage = band
                .and_then(|band| spectrum.leakage(band, guard.unwrap_or(band.width * USUAL_GUARD)));
            Signal {
                spectrum,
                peaks,
                leakage,
            }
        };
        Measurements {
            symbols: self.symbols,
            saturated: self.saturated,
            accuracy: self.accuracy,
            core: signal(self.core),
            cp_ofdm: signal(self.cp_ofdm),
        }
    }
}

impl Signal {
    /// The leakage on the worse side.
    pub fn leakage_db(&self) -> Option<f64> {
        self.leakage.map(|sides| sides.lower_db.max(sides.upper_db))
    }
}
