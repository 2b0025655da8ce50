//! The calls into the file engine. They run without the GIL, and take it now and then to warn and to look for signals.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use hcurve_files::{Error, Inspection, LayoutReads, Observer};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::error::raise_for_file;
use crate::file_options;
use crate::grid::Grid;

/// The least time between two looks for signals, each of which may have to wait for the GIL.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(20);

/// The Python code that made a call.
pub struct Caller {
    warn: Py<PyAny>,
    next_look: Instant,
    /// What a signal handler or a warning raised. It cancels the call.
    raised: Option<PyErr>,
}

impl Caller {
    /// Does nothing once something has been raised, or if the interpreter is shutting down.
    fn run_python(&mut self, code: impl FnOnce(Python, &Py<PyAny>) -> PyResult<()>) {
        if self.raised.is_none() {
            self.raised = Python::try_attach(|py| code(py, &self.warn)).and_then(Result::err);
        }
    }
}

impl Observer for Caller {
    fn note(&mut self, message: &str) {
        self.run_python(|py, warn| warn.call1(py, (message,)).map(drop));
    }

    fn warning(&mut self, message: &str) {
        self.note(message);
    }

    fn is_cancelled(&mut self) -> bool {
        if Instant::now() >= self.next_look {
            self.run_python(|py, _| py.check_signals());
            self.next_look = Instant::now() + SIGNAL_INTERVAL;
        }
        self.raised.is_some()
    }
}

/// Runs `work` without the GIL. Its notes go to the Python function `warn`.
pub fn call<T: Send>(warn: Bound<PyAny>, work: impl FnOnce(&mut Caller) -> Result<T, Error> + Send) -> PyResult<T> {
    let py = warn.py();
    let mut caller = Caller { warn: warn.unbind(), next_look: Instant::now(), raised: None };
    let outcome = py.detach(|| work(&mut caller));
    caller.raised.map_or_else(|| outcome.map_err(raise_for_file), Err)
}

/// Sorts or tiles. Returns the number of rows that were written, and their grid.
#[pyfunction]
pub fn write_files(
    inputs: Vec<PathBuf>,
    output: PathBuf,
    in_tiles: bool,
    options: &Bound<PyDict>,
    warn: Bound<PyAny>,
) -> PyResult<(u64, Grid)> {
    let (write, (options, _)) =
        (if in_tiles { hcurve_files::tile } else { hcurve_files::sort }, file_options::read(options)?);
    call(warn, |caller| write(&inputs, &output, &options, caller)).map(|summary| (summary.rows, Grid(summary.grid)))
}

/// The fields of Python's `LayoutReads` and `Inspection`, in their order.
type Reads = (String, Option<String>, usize, f64, f64, f64);
type Found = (u64, Vec<String>, u64, usize, bool, Vec<Reads>, Vec<String>, Option<Reads>);

#[pyfunction]
pub fn inspect_files(inputs: Vec<PathBuf>, options: &Bound<PyDict>, warn: Bound<PyAny>) -> PyResult<Found> {
    let (options, queries) = file_options::read(options)?;
    let Inspection { rows, axes, one_in, group_rows, own_groups, layouts, missing, advice, .. } =
        call(warn, |caller| hcurve_files::inspect(&inputs, &options, &queries, caller))?;
    let reads = |LayoutReads { order, scale, groups, by_box, by_keys, rows, .. }| {
        (order, scale.map(|scale| scale.to_string()), groups, by_box, by_keys, rows)
    };
    Ok((
        rows,
        axes,
        one_in,
        group_rows,
        own_groups,
        layouts.into_iter().map(reads).collect(),
        missing,
        advice.map(reads),
    ))
}

#[pyfunction]
pub fn saved_grid(py: Python, path: PathBuf) -> PyResult<Grid> {
    py.detach(|| hcurve_files::saved_grid(path)).map(Grid).map_err(raise_for_file)
}
