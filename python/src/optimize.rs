//! `optimize`, for a plain folder and for the files of a Delta table.

use std::path::PathBuf;

use arrow_ipc::convert::try_schema_from_ipc_buffer;
use hcurve_files::internal::{LoggedPartition, LoggedSwap, optimize_logged};
use hcurve_files::{OptimizeOptions, Optimized};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::file_options;
use crate::files::call;

/// The fields of Python's `Optimized`, in their order.
type Counts = (u64, u64, u64, u64, u64);

/// For one partition: the places of the files that go, and the path and the statistics of each file that comes.
type Swap = (Vec<usize>, Vec<(PathBuf, String)>);

fn counts(done: Optimized) -> Counts {
    (done.rewritten_files, done.rewritten_rows, done.new_files, done.left_files, done.left_rows)
}

#[pyfunction]
pub fn optimize_folder(
    folder: PathBuf,
    dry_run: bool,
    options: &Bound<PyDict>,
    warn: Bound<PyAny>,
) -> PyResult<Counts> {
    let (options, mut how) = (file_options::read(options)?.0, OptimizeOptions::default());
    how.dry_run = dry_run;
    call(warn, |caller| hcurve_files::optimize(&folder, &options, &how, caller)).map(counts)
}

#[pyfunction]
pub fn new_file_stem() -> String {
    hcurve_files::internal::unique_stem()
}

/// The items of a list with commas, as the command reads it.
#[pyfunction]
pub fn split_list(list: &str) -> Vec<String> {
    hcurve_files::internal::split_list(list)
}

/// Each of `partitions` is a folder for the new files, and the files that may be rewritten. `schema` has the table's
/// columns, as Arrow serializes them, and `described` has the paths of those that get statistics.
#[pyfunction]
pub fn optimize_partitions(
    partitions: Vec<(PathBuf, Vec<PathBuf>)>,
    schema: &[u8],
    described: Vec<Vec<String>>,
    stem: Option<String>,
    options: &Bound<PyDict>,
    warn: Bound<PyAny>,
) -> PyResult<(Counts, Vec<Swap>)> {
    let options = file_options::read(options)?.0;
    let partitions = Vec::from_iter(partitions.into_iter().map(|(folder, files)| LoggedPartition { folder, files }));
    let schema = try_schema_from_ipc_buffer(schema).map_err(|error| PyValueError::new_err(error.to_string()))?.into();
    let (done, swaps) =
        call(warn, |caller| optimize_logged(&partitions, &schema, &described, stem.as_deref(), &options, caller))?;
    let swap =
        |LoggedSwap { removed, added }| (removed, added.into_iter().map(|file| (file.path, file.statistics)).collect());
    Ok((counts(done), swaps.into_iter().map(swap).collect()))
}
