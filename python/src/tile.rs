//! Tiles: exact ones for points in memory, and a tree from a sample for Spark.

use hcurve::layout::{self, Layout};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::error::raise;
use crate::grid::Grid;
use crate::input::{joined, row_count, with_batches};
use crate::output::{Counts, Output, cast_mut, counts};
use crate::threads::run;

/// Writes the order to `out`. Returns the tiles' offsets, and what the encode met.
#[pyfunction]
pub fn tile<'py>(
    grid: &Grid,
    points: &Bound<PyAny>,
    rows: usize,
    out: &Bound<'py, PyAny>,
    threads: Option<usize>,
) -> PyResult<(Bound<'py, PyArray1<i64>>, Counts)> {
    let (py, mut out) = (out.py(), Output::new(out)?);
    with_batches(points, |batches| {
        let (columns, order) = (joined(batches)?, cast_mut::<u64>(out.bytes()?));
        let tiled = run(py, threads, row_count(batches) * columns.len(), |threads| {
            let tiled = Layout::tiled(&grid.0.with_threads(threads), &columns, rows)?;
            order.copy_from_slice(&tiled.order);
            Ok((tiled.offsets, tiled.report))
        });
        let (offsets, report) = tiled.map_err(raise)?;
        let offsets = PyArray1::from_iter(py, offsets.into_iter().map(|offset| offset as i64));
        Ok((offsets, counts(report)))
    })
}

/// A tree of cuts, and its grid.
#[pyclass(frozen, module = "hcurve._native")]
pub struct Tiles(layout::Tiles);

#[pymethods]
impl Tiles {
    /// With `partial`, the tree is for the rows that have a null.
    #[staticmethod]
    fn fit(py: Python, grid: &Grid, sample: &Bound<PyAny>, tiles: usize, partial: bool) -> PyResult<Self> {
        with_batches(sample, |batches| {
            let columns = joined(batches)?;
            let columns = partial.then(|| layout::partial_rows(&columns)).flatten().unwrap_or(columns);
            py.detach(|| layout::Tiles::fit(&grid.0, &columns, tiles)).map(Self).map_err(raise)
        })
    }

    #[staticmethod]
    fn from_json(json: &str) -> PyResult<Self> {
        layout::Tiles::from_json(json).map(Self).map_err(raise)
    }

    fn to_json(&self) -> String {
        self.0.to_json()
    }

    #[getter]
    fn dims(&self) -> usize {
        self.0.grid().curve().dims()
    }

    #[getter]
    fn leaves(&self) -> usize {
        self.0.leaves().len()
    }

    /// The leaf of each row. A row with a null gets `leaves`, plus its leaf in the `partial` tree if there is one.
    fn assign<'py>(&self, points: &Bound<'py, PyAny>, partial: Option<&Self>) -> PyResult<Bound<'py, PyArray1<u32>>> {
        with_batches(points, |batches| {
            let (columns, mut leaves) = (joined(batches)?, vec![0; row_count(batches)]);
            let partial = partial.map(|tiles| &tiles.0);
            points.py().detach(|| self.0.assign_all(partial, &columns, &mut leaves)).map_err(raise)?;
            Ok(leaves.into_pyarray(points.py()))
        })
    }
}
