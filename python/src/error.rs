//! Errors become exceptions and warnings become log records, in the command's own words.

use std::fmt::Display;

use log::{Level, LevelFilter, Log, Metadata, Record};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pyo3::create_exception!(
    lutwave,
    Error,
    PyValueError,
    "A spec or an input that lutwave refuses."
);

pub fn raise(error: impl Display) -> PyErr {
    Error::new_err(format!("{error:#}"))
}

/// Hands warnings to the logger `lutwave` of Python's `logging`.
pub fn log_to_python() {
    if log::set_logger(&PythonLog).is_ok() {
        log::set_max_level(LevelFilter::Warn);
    }
}

struct PythonLog;

impl Log for PythonLog {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.level() <= Level::Warn
    }

    fn log(&self, record: &Record) {
        Python::attach(|py| {
            let logged = py
                .import("logging")
                .and_then(|logging| logging.call_method1("getLogger", ("lutwave",)))
                .and_then(|logger| logger.call_method1("warning", (record.args().to_string(),)));
            if let Err(error) = logged {
                error.write_unraisable(py, None);
            }
        });
    }

    fn flush(&self) {}
}
