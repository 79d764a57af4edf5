//! `lutwave._native`: what the Python package needs of the crates. `lutwave/_native.pyi`
//! describes each call.

mod core;
mod error;
mod fields;
mod symbols;

use std::ffi::OsString;

use pyo3::prelude::*;

#[pymodule(name = "_native")]
fn native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("Error", module.py().get_type::<error::Error>())?;
    module.add_class::<core::Core>()?;
    module.add_function(wrap_pyfunction!(run_command, module)?)?;
    error::log_to_python();
    Ok(())
}

#[pyfunction]
fn run_command(py: Python, words: Vec<OsString>) -> u8 {
    py.detach(|| lutwave::run_command(words))
}
