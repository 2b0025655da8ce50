//! Tiles: exact ones for points in memory, and a tree from a sample for Spark.

use hcurve::layout::{self, Layout};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::error::raise;
use crate::grid::Grid;
use crate::input::run_on_points;
use crate::output::{Output, cast_mut, report_warnings};

/// Writes the order to `out`. Returns the tiles' offsets, and the warnings.
#[pyfunction]
pub fn tile<'py>(
    grid: &Grid,
    points: &Bound<PyAny>,
    rows: usize,
    out: &Bound<'py, PyAny>,
    threads: Option<usize>,
) -> PyResult<(Bound<'py, PyArray1<i64>>, Vec<String>)> {
    let (py, mut out) = (out.py(), Output::new(out)?);
    let order = cast_mut::<u64>(out.bytes()?);
    let (offsets, report) = run_on_points(points, threads, |columns, threads| {
        let tiled = Layout::tiled(&grid.0.with_threads(threads), columns, rows)?;
        order.copy_from_slice(&tiled.order);
        Ok((tiled.offsets, tiled.report))
    })?;
    Ok((PyArray1::from_iter(py, offsets.into_iter().map(|offset| offset as i64)), report_warnings(&report, None, true)))
}

/// A tree of cuts, and its grid.
#[pyclass(frozen, module = "hcurve._native")]
pub struct Tiles(layout::Tiles);

#[pymethods]
impl Tiles {
    /// With `partial`, the tree is for the rows that have a null.
    #[staticmethod]
    fn fit(grid: &Grid, sample: &Bound<PyAny>, tiles: usize, partial: bool) -> PyResult<Self> {
        run_on_points(sample, Some(1), |columns, _| {
            let partial = partial.then(|| layout::partial_rows(columns)).flatten();
            layout::Tiles::fit(&grid.0, partial.as_deref().unwrap_or(columns), tiles).map(Self)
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
    fn leaves(&self) -> usize {
        self.0.leaves().len()
    }

    /// The leaf of each row. A row with a null gets `leaves`, plus its leaf in the `partial` tree if there is one.
    fn assign<'py>(&self, points: &Bound<'py, PyAny>, partial: Option<&Self>) -> PyResult<Bound<'py, PyArray1<u32>>> {
        let leaves = run_on_points(points, Some(1), |columns, _| {
            let mut leaves = vec![0; columns[0].len()];
            self.0.assign_all(partial.map(|tiles| &tiles.0), columns, &mut leaves).map(|_| leaves)
        });
        Ok(leaves?.into_pyarray(points.py()))
    }
}
