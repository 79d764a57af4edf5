//! A planned core, with the state of its two models.

use std::path::PathBuf;
use std::sync::Arc;

use lutwave::files::error_at;
use lutwave::files::spec::plan;
use lutwave::sim::tagged_beats;
use lutwave::spec::{Addressing, PrefixCounter, SpecError};
use lutwave::{Model, Modulator, Package, Plan, Sample, Spec, load_plan};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::error::raise;
use crate::fields;
use crate::symbols::{Columns, Symbols};

self_cell::self_cell!(
    struct PlannedModel {
        owner: Arc<Plan>,
        #[covariant]
        dependent: Model,
    }
);

#[pyclass(module = "lutwave._native")]
pub struct Core {
    exact: PlannedModel,
    /// In step with `exact`, to tell the length of its output beforehand.
    prefixes: PrefixCounter,
    golden: Modulator,
}

#[pymethods]
impl Core {
    #[staticmethod]
    fn load(py: Python, path: PathBuf) -> PyResult<Self> {
        let plan = py.detach(|| load_plan(path)).map_err(raise)?;
        Ok(Self::after_reset(plan.into()))
    }

    #[staticmethod]
    fn parse(py: Python, text: &str) -> PyResult<Self> {
        let name = "the spec".as_ref();
        let located = |error: &SpecError| error_at(name, error.line(), error.message());
        let spec = Spec::parse(text).map_err(|error| raise(located(&error)))?;
        for warning in spec.warnings() {
            log::warn!("{}", located(&warning));
        }
        let plan = py.detach(|| plan(name, &spec));
        Ok(Self::after_reset(plan.map_err(raise)?.into()))
    }

    fn fresh(&self) -> Self {
        Self::after_reset(self.plan().clone())
    }

    fn facts(&self) -> PyResult<String> {
        serde_json::to_string(&self.plan().facts()).map_err(raise)
    }

    fn inputs(&self) -> Vec<fields::Input> {
        fields::inputs(self.spec())
    }

    fn user_bits(&self) -> usize {
        self.spec().user_bits()
    }

    fn samples_per_clock(&self) -> usize {
        self.spec().samples_per_clock()
    }

    fn longest_symbol(&self) -> usize {
        self.spec().longest_symbol()
    }

    fn formats(&self) -> Vec<(usize, Vec<i32>)> {
        let spec = self.spec();
        let own = (0..spec.formats().len()).map(|index| spec.of_format(index));
        own.map(|own| (own.waveform().subcarriers, own.positions()))
            .collect()
    }

    fn is_contiguous(&self) -> bool {
        self.spec().core().addressing == Addressing::Contiguous
    }

    fn format_named(&self, word: &str) -> PyResult<usize> {
        self.spec().format_named(word).map_err(raise)
    }

    fn verilog(&self) -> PyResult<String> {
        let package = Package::new(self.plan()).map_err(raise)?;
        Ok(package.verilog().into())
    }

    fn bytes_verilog(&self, format: &str) -> PyResult<String> {
        let package = Package::with_bytes(self.plan(), self.format_named(format)?);
        Ok(package
            .map_err(raise)?
            .bytes_verilog()
            .unwrap_or_default()
            .into())
    }

    fn write(&self, folder: PathBuf) -> PyResult<Vec<PathBuf>> {
        let written = Package::new(self.plan()).and_then(|package| package.write(folder));
        written.map_err(raise)
    }

    fn symbols(&self, columns: Columns, allow_bad_input: bool) -> PyResult<Symbols> {
        Symbols::from_columns(self.spec(), &columns, allow_bad_input).map_err(raise)
    }

    fn payload(&self, bytes: &[u8], positions: Vec<i32>, format: &str) -> PyResult<Symbols> {
        let format = self.format_named(format)?;
        Symbols::from_payload(self.spec(), bytes.into(), positions, format).map_err(raise)
    }

    fn codes<'py>(&mut self, py: Python<'py>, symbols: &Symbols) -> PyResult<Array<'py>> {
        self.run_exact(py, symbols, |sample, _| {
            [sample.i, sample.q].map(|code| f32::from(code).to_ne_bytes())
        })
    }

    fn samples<'py>(&mut self, py: Python<'py>, symbols: &Symbols) -> PyResult<Array<'py>> {
        self.run_exact(py, symbols, |sample, is_last| {
            let flags = [sample.saturated.into(), is_last.into()];
            [sample.i.to_ne_bytes(), sample.q.to_ne_bytes(), flags]
        })
    }

    fn golden<'py>(&mut self, py: Python<'py>, symbols: &Symbols) -> Array<'py> {
        let parts: Vec<_> = py.detach(|| {
            let samples = symbols.0.iter().flat_map(|one| self.golden.tagged(one));
            let parts = samples.map(|sample| [sample.re, sample.im].map(f64::to_ne_bytes));
            parts.collect()
        });
        PyByteArray::new(py, parts.as_flattened().as_flattened())
    }

    fn beats<'py>(&self, py: Python<'py>, symbols: &Symbols) -> Array<'py> {
        let mut bytes = Vec::new();
        for beat in symbols.0.iter().flat_map(tagged_beats) {
            bytes.extend(beat.data.to_ne_bytes());
            bytes.extend(beat.user.to_ne_bytes());
            bytes.push(beat.last.into());
        }
        PyByteArray::new(py, &bytes)
    }
}

/// The memory of a NumPy array.
type Array<'py> = Bound<'py, PyByteArray>;

impl Core {
    fn after_reset(plan: Arc<Plan>) -> Self {
        Self {
            golden: Modulator::new(plan.spec()),
            prefixes: PrefixCounter::default(),
            exact: PlannedModel::new(plan, |plan| Model::new(plan)),
        }
    }

    fn plan(&self) -> &Arc<Plan> {
        self.exact.borrow_owner()
    }

    fn spec(&self) -> &Spec {
        self.plan().spec()
    }

    /// Writes a record for each sample straight into the result: a copy would cost a fifth of the
    /// time. `record` is told whether the sample ends its symbol.
    fn run_exact<'py, const WIDTH: usize, const PARTS: usize>(
        &mut self,
        py: Python<'py>,
        symbols: &Symbols,
        record: impl Fn(&Sample, bool) -> [[u8; WIDTH]; PARTS] + Sync,
    ) -> PyResult<Array<'py>> {
        let (spec, mut prefixes) = (self.spec(), self.prefixes);
        let lengths = symbols.0.iter().map(|symbol| {
            let waveform = spec.formats()[spec.format_of(symbol)].waveform();
            waveform.symbol_length(prefixes.advance(spec, symbol))
        });
        let size = lengths.sum::<usize>() * WIDTH * PARTS;
        PyByteArray::new_with(py, size, |bytes| {
            self.prefixes = prefixes;
            let mut places = bytes.chunks_exact_mut(WIDTH * PARTS);
            py.detach(|| {
                for symbol in &symbols.0 {
                    let samples = self
                        .exact
                        .with_dependent_mut(|_, model| model.tagged(symbol));
                    for ((count, sample), place) in (1..).zip(&samples).zip(&mut places) {
                        place
                            .copy_from_slice(record(sample, count == samples.len()).as_flattened());
                    }
                }
            });
            Ok(())
        })
    }
}
