//! [`Options`] and [`Fit`]: the library's `GridOptions` and `GridFit`.

use hcurve::{Column, Error, GridFit, GridOptions, Scale, Threads};
use pyo3::prelude::*;

use crate::check;
use crate::clouds::{self, Findings, Split};
use crate::error::raise;
use crate::grid::Grid;
use crate::input::{joined, row_count, with_batches};
use crate::threads::run;
use crate::value::{Tagged, value};

/// The name, the scale and the bounds of an axis.
type AxisOptions<'py> = (Option<String>, Option<String>, Option<(Tagged<'py>, Tagged<'py>)>);

/// How to fit a grid.
#[pyclass(frozen, module = "hcurve._native")]
#[derive(Clone)]
pub struct Options {
    options: GridOptions,
    same_scale: bool,
    /// The axes that were given a scale, but no bounds. Outliers that stretch them get a warning.
    unbounded: Vec<usize>,
    /// The axes that were given neither. They are ranked if outliers stretch them.
    open: Vec<usize>,
}

#[pymethods]
impl Options {
    /// `axes` is empty if all have the defaults.
    #[new]
    fn new(curve: &str, dims: usize, bits: Option<u32>, same_scale: bool, axes: Vec<AxisOptions>) -> PyResult<Self> {
        let bits = bits.unwrap_or(hcurve::Grid::default_bits(dims));
        let mut options = GridOptions::new(dims).curve(curve.parse().map_err(raise)?).bits(bits).same_scale(same_scale);
        let unbounded = (0..dims).filter(|&axis| axes.get(axis).is_none_or(|(.., bounds)| bounds.is_none()));
        let is_open = |&axis: &usize| !same_scale && axes.get(axis).is_none_or(|(_, scale, _)| scale.is_none());
        let (open, unbounded) = unbounded.partition(is_open);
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
        Ok(Self { options, same_scale, unbounded, open })
    }

    /// A fit that has seen no rows.
    fn start(&self) -> PyResult<Fit> {
        GridFit::new(&self.options).map(Fit).map_err(raise)
    }

    /// The grid for some points, and a warning if it does not suit them.
    fn fit(&self, points: &Bound<PyAny>, threads: Option<usize>) -> PyResult<(Grid, Option<String>)> {
        with_batches(points, |batches| {
            let columns = joined(batches)?;
            let values = row_count(batches) * columns.len();
            let fitted = run(points.py(), threads, values, |threads| self.fit_and_check(&columns, threads));
            fitted.map(|(grid, warning)| (Grid(grid), warning)).map_err(raise)
        })
    }

    /// Options that rank more axes, if a sample of the points shows that outliers have stretched those of `grid`.
    fn ranking_outliers(&self, grid: &Grid, points: &Bound<PyAny>) -> PyResult<Option<Self>> {
        with_batches(points, |batches| {
            let columns = joined(batches)?;
            points.py().detach(|| self.remedy(&grid.0, &columns)).map_err(raise)
        })
    }

    /// A warning if a grid that was fitted with these options does not suit a sample of its points.
    fn check(&self, grid: &Grid, points: &Bound<PyAny>) -> PyResult<Option<String>> {
        with_batches(points, |batches| {
            let columns = joined(batches)?;
            points.py().detach(|| self.warning(&grid.0, &columns)).map_err(raise)
        })
    }

    /// Sorts each cloud under a grid of its own.
    fn argsort(
        &self,
        points: &Bound<PyAny>,
        split: Option<Split>,
        out: &Bound<PyAny>,
        threads: Option<usize>,
    ) -> PyResult<Findings> {
        clouds::argsort(points, split, out, threads, |columns, order, threads| {
            let (grid, warning) = self.fit_and_check(columns, threads)?;
            Ok((grid.with_threads(threads).argsort_into(columns, order)?, warning))
        })
    }
}

impl Options {
    fn fit_and_check(&self, columns: &[Column], threads: Threads) -> Result<(hcurve::Grid, Option<String>), Error> {
        let mut fit = GridFit::new(&self.options)?.with_threads(threads);
        fit.update(columns)?;
        let grid = fit.finish()?;
        if let Some(ranked) = self.remedy(&grid, columns)? {
            return ranked.fit_and_check(columns, threads);
        }
        let warning = self.warning(&grid, columns)?;
        Ok((grid, warning))
    }

    fn remedy(&self, grid: &hcurve::Grid, columns: &[Column]) -> Result<Option<Self>, Error> {
        let stretched = check::stretched(grid, &self.open, columns)?;
        Ok((!stretched.is_empty()).then(|| {
            let rank = |options: GridOptions, (axis, _): (usize, _)| options.axis_scale(axis, Scale::Rank);
            Self { options: stretched.into_iter().fold(self.options.clone(), rank), open: Vec::new(), ..self.clone() }
        }))
    }

    fn warning(&self, grid: &hcurve::Grid, columns: &[Column]) -> Result<Option<String>, Error> {
        let crowding = check::crowding(grid, columns)?;
        let outliers = match (self.same_scale, &crowding) {
            (false, _) => check::outliers(grid, &self.unbounded, columns)?,
            // Under one scale an outlier stretches all axes alike, which does no harm until the cells run out.
            (true, None) => Vec::new(),
            (true, Some(_)) => {
                let own_scales = hcurve::Grid::fit(columns, &self.options.clone().same_scale(false))?;
                check::outliers(&own_scales, &self.unbounded, columns)?
            }
        };
        Ok(check::warning(crowding, outliers))
    }
}

/// A fit in progress.
#[pyclass(module = "hcurve._native")]
pub struct Fit(GridFit);

#[pymethods]
impl Fit {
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

    fn update(&mut self, points: &Bound<PyAny>) -> PyResult<()> {
        with_batches(points, |batches| {
            points.py().detach(|| batches.iter().try_for_each(|batch| self.0.update(&batch.columns))).map_err(raise)
        })
    }

    fn merge(&mut self, other: PyRef<Self>) -> PyResult<()> {
        self.0.merge(&other.0).map_err(raise)
    }

    fn finish(&self) -> PyResult<Grid> {
        self.0.finish().map(Grid).map_err(raise)
    }
}
