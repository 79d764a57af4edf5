//! The check of a core against both of its models.

use std::collections::VecDeque;
use std::io::Write;

use lutwave_golden::Modulator;
use lutwave_hdl::Plan;
use lutwave_spec::{Engine, Subband, SymbolFault, TaggedSymbol};
use num_complex::Complex64;

use crate::measure::{Accuracy, Occupancy, Signal, SignalMeter};
use crate::{Bench, BenchError, Counts, Model, Output, Sample, Traffic, tagged_beats};

/// An rms error of this many codes is always allowed, as rounding alone gives 0.41.
const ERROR_FLOOR: f64 = 0.6;

/// Runs a core clock by clock, as `lutwave sim` does.
///
/// Each sample must equal the bit-exact model's, the error against the golden model must stay
/// within the plan's limit, and a DAC at the stated rate must never starve.
pub struct Check<'a> {
    plan: &'a Plan,
    bench: Bench<'a>,
    model: Model<'a>,
    due: VecDeque<Output>,
    matched: u64,
    golden: Modulator,
    accuracy: Accuracy,
    plain: Modulator,
    occupancy: Occupancy<'a>,
    core: SignalMeter,
    cp_ofdm: SignalMeter,
    symbols: u64,
    saturated: u64,
}

/// What a [`Check`] measured on a core that passed it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Findings {
    pub symbols: u64,
    /// Samples that were clipped.
    pub saturated: u64,
    pub counts: Counts,
    /// The error against the golden model.
    pub accuracy: Accuracy,
    /// The limit that the error was held to, unless the signal was silent.
    pub error_limit_db: Option<f64>,
    /// The core's signal, in codes.
    pub core: Signal,
    /// Ideal CP-OFDM with the same input and symbol length, for comparison.
    pub cp_ofdm: Signal,
}

/// How a core failed its [`Check`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CheckError {
    #[error(transparent)]
    Bench(#[from] BenchError),
    #[error(transparent)]
    Input(#[from] SymbolFault),
    #[error("sample {index}: the core gave {core:?}, and its model {model:?}")]
    Differs {
        index: u64,
        core: Output,
        model: Output,
    },
    #[error("sample {0}: the core gave more samples than its model")]
    Surplus(u64),
    #[error("the core left out {0} samples")]
    Missing(usize),
    #[error(
        "the error against the golden model is {error_db:.1} dB, over the limit of \
         {limit_db:.1} dB; a larger `table_bits` may help"
    )]
    Inaccurate { error_db: f64, limit_db: f64 },
    #[error("the DAC starved {0} {times}", times = if *.0 == 1 { "time" } else { "times" })]
    Starved(u64),
}

impl<'a> Check<'a> {
    /// A core that has just been reset.
    pub fn new(plan: &'a Plan) -> Self {
        let spec = plan.spec();
        let meter = || SignalMeter::new(spec.finest_format().waveform().fft_size);
        Self {
            plan,
            bench: Bench::new(plan, Traffic::Paced),
            model: Model::new(plan),
            due: VecDeque::new(),
            matched: 0,
            golden: Modulator::new(spec),
            accuracy: Accuracy::new(plan.scale()),
            plain: Modulator::plain_cp_ofdm(spec),
            occupancy: Occupancy::new(spec),
            core: meter(),
            cp_ofdm: meter(),
            symbols: 0,
            saturated: 0,
        }
    }

    /// Writes every signal to a VCD from here on.
    pub fn trace_to(&mut self, file: impl Write + 'a) {
        self.bench.trace_to(file);
    }

    /// Feeds a symbol, and gives the samples that the core must have put out by the finish.
    pub fn send(&mut self, symbol: &[Subband]) -> Result<Vec<Sample>, CheckError> {
        self.send_tagged(&symbol.into())
    }

    /// As [`send`](Self::send), with a format and phases.
    pub fn send_tagged(&mut self, symbol: &TaggedSymbol) -> Result<Vec<Sample>, CheckError> {
        self.plan.spec().check_bins(symbol)?;
        let samples = self.model.tagged(symbol);
        let expected = samples.iter().enumerate().map(|(index, &sample)| Output {
            sample,
            last: index + 1 == samples.len(),
        });
        self.due.extend(expected);
        let outputs = self.bench.send_tagged(&tagged_beats(symbol))?;
        self.compare(&outputs)?;
        self.measure(symbol, &samples);
        Ok(samples)
    }

    /// Runs until the last sample is out, and judges the whole run.
    pub fn finish(mut self) -> Result<Findings, CheckError> {
        let outputs = self.bench.drain()?;
        self.compare(&outputs)?;
        if !self.due.is_empty() {
            return Err(CheckError::Missing(self.due.len()));
        }
        let floor_db = self.accuracy.relative_db(self.error_floor());
        let error_limit_db = floor_db.map(|floor_db| floor_db.max(self.plan.error_db()));
        if let Some((error_db, limit_db)) = self.accuracy.error_db().zip(error_limit_db)
            && error_db > limit_db
        {
            return Err(CheckError::Inaccurate { error_db, limit_db });
        }
        let counts = self.bench.counts();
        // Surplus beats may take longer to drop than a symbol lasts.
        if counts.starved > 0 && counts.bad_inputs == 0 {
            return Err(CheckError::Starved(counts.starved));
        }
        let band = self.occupancy.band();
        Ok(Findings {
            symbols: self.symbols,
            saturated: self.saturated,
            counts,
            accuracy: self.accuracy,
            error_limit_db,
            core: self.core.finish(band),
            cp_ofdm: self.cp_ofdm.finish(band),
        })
    }

    /// The rms error in codes that is allowed however weak the signal is. A transform rounds at the
    /// size of the level that it was planned for.
    fn error_floor(&self) -> f64 {
        let spec = self.plan.spec();
        let level_dbfs = spec
            .core()
            .level_dbfs
            .filter(|_| spec.engine() == Engine::Transform);
        let codes = |dbfs: f64| f64::from(i16::MAX) * 10_f64.powf(dbfs / 20.0);
        level_dbfs
            .map_or(0.0, |level| codes(level + self.plan.error_db()))
            .max(ERROR_FLOOR)
    }

    fn compare(&mut self, outputs: &[Output]) -> Result<(), CheckError> {
        for &core in outputs {
            let index = self.matched;
            let model = self.due.pop_front().ok_or(CheckError::Surplus(index))?;
            if core != model {
                return Err(CheckError::Differs { index, core, model });
            }
            self.matched += 1;
        }
        Ok(())
    }

    fn measure(&mut self, symbol: &TaggedSymbol, samples: &[Sample]) {
        let code = |sample: &Sample| Complex64::new(sample.i.into(), sample.q.into());
        self.accuracy.add(samples, &self.golden.tagged(symbol));
        self.occupancy.add_tagged(symbol);
        self.core.add(&samples.iter().map(code).collect::<Vec<_>>());
        self.cp_ofdm.add(&self.plain.tagged(symbol));
        self.symbols += 1;
        self.saturated += samples.iter().filter(|sample| sample.saturated).count() as u64;
    }
}

#[cfg(test)]
mod tests {
    use lutwave_spec::Spec;

    use super::*;

    /// The error of a short run, after `spoil` has changed what the check expects.
    fn failure(spoil: impl Fn(&mut Check)) -> String {
        let spec = "name = 'tx'\n[waveform]\nkind = 'cp-ofdm'\nfft_size = 16\nsubcarriers = 3\n\
                    modulation = 'qpsk'";
        let plan = Plan::new(&Spec::parse(spec).unwrap()).unwrap();
        let mut check = Check::new(&plan);
        check.send(&[Subband::new(0, [0, 1, 2])]).unwrap();
        spoil(&mut check);
        check.finish().unwrap_err().to_string()
    }

    #[test]
    fn any_difference_from_the_bit_exact_model_is_an_error() {
        assert!(failure(|check| check.due[10].sample.q ^= 1).starts_with("sample 10:"));
        assert!(failure(|check| check.due.truncate(5)).contains("more samples"));
        assert!(failure(|check| check.due.push_back(check.due[0])).contains("left out 1"));
    }

    #[test]
    fn an_error_over_the_limit_is_an_error() {
        let off = |check: &mut Check| check.accuracy.add(&[check.due[0].sample], &[Complex64::I]);
        assert!(failure(off).contains("over the limit"));
    }
}
