//! A planned core, with the state of its two models.

use std::path::PathBuf;
use std::sync::Arc;

use lutwave::files::error_at;
use lutwave::files::spec::plan;
use lutwave::sim::tagged_beats;
use lutwave::spec::{Addressing, SpecError, TaggedSymbol};
use lutwave::{Model, Modulator, Package, Plan, Spec, load_plan};
use numpy::{Complex32, Complex64, Element, PyArray1};
use pyo3::prelude::*;

use crate::error::raise;
use crate::fields;
use crate::symbols::Symbols;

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

    fn codes<'py>(&mut self, py: Python<'py>, symbols: Symbols) -> Output<'py, Complex32> {
        self.exact.with_dependent_mut(|plan, model| {
            run(py, plan.spec(), &symbols, model, |model, symbol, codes| {
                let samples = model.tagged(symbol).into_iter();
                codes.extend(samples.map(|one| Complex32::new(one.i.into(), one.q.into())));
            })
        })
    }

    fn samples<'py>(&mut self, py: Python<'py>, symbols: Symbols) -> Output<'py, u8> {
        self.exact.with_dependent_mut(|plan, model| {
            run(py, plan.spec(), &symbols, model, |model, symbol, bytes| {
                let samples = model.tagged(symbol);
                for (count, sample) in (1..).zip(&samples) {
                    let flags = [sample.saturated, count == samples.len()].map(u8::from);
                    let record = [sample.i.to_ne_bytes(), sample.q.to_ne_bytes(), flags];
                    bytes.extend(record.as_flattened());
                }
            })
        })
    }

    fn golden<'py>(&mut self, py: Python<'py>, symbols: Symbols) -> Output<'py, Complex64> {
        let (spec, model) = (self.exact.borrow_owner().spec(), &mut self.golden);
        run(py, spec, &symbols, model, |model, symbol, samples| {
            samples.extend(model.tagged(symbol));
        })
    }

    fn beats<'py>(&self, py: Python<'py>, symbols: Symbols) -> Output<'py, u8> {
        run(py, self.spec(), &symbols, &mut (), |(), symbol, bytes| {
            for beat in tagged_beats(symbol) {
                bytes.extend(beat.data.to_ne_bytes());
                bytes.extend(beat.user.to_ne_bytes());
                bytes.push(beat.last.into());
            }
        })
    }
}

type Output<'py, T> = PyResult<Bound<'py, PyArray1<T>>>;

/// Gathers what `step` makes of each symbol. It works on a copy of `model`, so that a refused call
/// leaves that as it was.
fn run<'py, M: Clone + Send, T: Element>(
    py: Python<'py>,
    spec: &Spec,
    symbols: &Symbols,
    model: &mut M,
    step: impl Fn(&mut M, &TaggedSymbol, &mut Vec<T>) + Sync,
) -> Output<'py, T> {
    let (mut next, mut output) = (model.clone(), Vec::new());
    let take = |symbol| step(&mut next, &symbol, &mut output);
    symbols.for_each(py, spec, take).map_err(raise)?;
    *model = next;
    Ok(PyArray1::from_vec(py, output))
}

impl Core {
    fn after_reset(plan: Arc<Plan>) -> Self {
        Self {
            golden: Modulator::new(plan.spec()),
            exact: PlannedModel::new(plan, |plan| Model::new(plan)),
        }
    }

    fn plan(&self) -> &Arc<Plan> {
        self.exact.borrow_owner()
    }

    fn spec(&self) -> &Spec {
        self.plan().spec()
    }
}
