//! The calls into the file engine. They run without the GIL, and take it now and then to warn and to look for signals.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use hcurve_files::{Error, Inspection, Observer, Summary};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::error::raise_for_file;
use crate::file_options::FileOptions;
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

/// The rows that were written, and their grid.
type Written = (u64, Grid);

fn written(Summary { rows, grid, .. }: Summary) -> Written {
    (rows, Grid(grid))
}

#[pyfunction]
pub fn sort_files(
    inputs: Vec<PathBuf>,
    output: PathBuf,
    options: &Bound<PyDict>,
    warn: Bound<PyAny>,
) -> PyResult<Written> {
    let options = FileOptions::read(options)?.engine;
    call(warn, |caller| hcurve_files::sort(&inputs, &output, &options, caller)).map(written)
}

#[pyfunction]
pub fn tile_files(
    inputs: Vec<PathBuf>,
    output: PathBuf,
    options: &Bound<PyDict>,
    warn: Bound<PyAny>,
) -> PyResult<Written> {
    let options = FileOptions::read(options)?.engine;
    call(warn, |caller| hcurve_files::tile(&inputs, &output, &options, caller)).map(written)
}

/// The fields of Python's `Inspection`.
#[derive(IntoPyObject)]
pub struct Found {
    rows: u64,
    axes: Vec<String>,
    one_in: u64,
    group_rows: usize,
    own_groups: bool,
    layouts: Vec<Reads>,
    missing: Vec<String>,
    advice: Option<Reads>,
}

/// The fields of Python's `LayoutReads`.
#[derive(IntoPyObject)]
struct Reads {
    order: String,
    scale: Option<String>,
    groups: usize,
    by_box: f64,
    by_keys: f64,
    rows: f64,
}

impl From<hcurve_files::LayoutReads> for Reads {
    fn from(reads: hcurve_files::LayoutReads) -> Self {
        let hcurve_files::LayoutReads { order, scale, groups, by_box, by_keys, rows, .. } = reads;
        Self { order, scale: scale.map(|scale| scale.to_string()), groups, by_box, by_keys, rows }
    }
}

#[pyfunction]
pub fn inspect_files(inputs: Vec<PathBuf>, options: &Bound<PyDict>, warn: Bound<PyAny>) -> PyResult<Found> {
    let FileOptions { engine, queries } = FileOptions::read(options)?;
    let Inspection { rows, axes, one_in, group_rows, own_groups, layouts, missing, advice, .. } =
        call(warn, |caller| hcurve_files::inspect(&inputs, &engine, &queries, caller))?;
    let (layouts, advice) = (layouts.into_iter().map(Reads::from).collect(), advice.map(Reads::from));
    Ok(Found { rows, axes, one_in, group_rows, own_groups, layouts, missing, advice })
}

#[pyfunction]
pub fn saved_grid(py: Python, path: PathBuf) -> PyResult<Grid> {
    py.detach(|| hcurve_files::saved_grid(path)).map(Grid).map_err(raise_for_file)
}
