//! [`Fit`]: the library's `GridFit`.

use hcurve::{GridFit, GridOptions, Threads};
use pyo3::prelude::*;

use crate::error::raise;
use crate::grid::Grid;
use crate::input::{Packed, row_count, with_batches};
use crate::threads::run;
use crate::value::{Tagged, value};

/// The name, the scale and the bounds of an axis.
type AxisOptions<'py> = (Option<String>, Option<String>, Option<(Tagged<'py>, Tagged<'py>)>);

/// A fit in progress.
#[pyclass(module = "hcurve._native")]
pub struct Fit(GridFit);

#[pymethods]
impl Fit {
    #[new]
    fn new(curve: &str, bits: Option<u32>, axes: Vec<AxisOptions>) -> PyResult<Self> {
        let bits = bits.unwrap_or(hcurve::Grid::default_bits(axes.len()));
        let mut options = GridOptions::new(axes.len()).curve(curve.parse().map_err(raise)?).bits(bits);
        for (axis, (name, scale, bounds)) in axes.into_iter().enumerate() {
            if let Some(name) = name {
                options = options.name(axis, name);
            }
            if let Some(scale) = scale {
                options = options.axis_scale(axis, scale.parse().map_err(raise)?);
            }
            if let Some((min, max)) = bounds {
                options = options.bounds(axis, value(&min)?, value(&max)?);
            }
        }
        GridFit::new(&options).map(Self).map_err(raise)
    }

    #[staticmethod]
    fn from_json(json: &str) -> PyResult<Self> {
        GridFit::from_json(json).map(Self).map_err(raise)
    }

    fn to_json(&self) -> String {
        self.0.to_json()
    }

    fn needs_rows(&self) -> bool {
        self.0.needs_rows()
    }

    fn update(&mut self, py: Python, points: Vec<Vec<Packed>>, threads: Option<usize>) -> PyResult<()> {
        with_batches(points, |batches| {
            let values = row_count(batches) * batches.first().map_or(0, |batch| batch.columns.len());
            let done = run(py, threads, values, |threads| {
                batches.iter().try_for_each(|batch| match threads {
                    Threads::One => self.0.update(&batch.columns),
                    _ => self.0.par_update(&batch.columns),
                })
            });
            done.map_err(raise)
        })
    }

    fn merge(&mut self, other: PyRef<Self>) -> PyResult<()> {
        self.0.merge(&other.0).map_err(raise)
    }

    fn finish(&self) -> PyResult<Grid> {
        self.0.finish().map(Grid).map_err(raise)
    }
}
