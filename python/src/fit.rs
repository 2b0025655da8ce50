//! [`Options`] and [`Fit`]: the library's `GridOptions` and `GridFit`, and the check of a grid against its points.

use hcurve::layout::RowSample;
use hcurve::{Column, Crowding, Error, GridFit, GridOptions, Outliers, Scale, Threads, ValueType};
use hcurve_files::internal::warnings;
use pyo3::prelude::*;

use crate::clouds::{self, Findings, Split};
use crate::error::raise;
use crate::grid::Grid;
use crate::input::run_on_points;
use crate::keys;
use crate::value::{Tagged, bounds};

/// The check for crowding looks at one row in this many, but at no fewer and no more rows than these.
const CROWDING_ONE_IN: usize = 128;
const CROWDING_ROWS: (usize, usize) = (256, 16_384);
/// The sample of a stream has room for 65,536 rows of two numbers.
const SAMPLE_BYTES_AN_AXIS: usize = 768 << 10;

/// The name, the scale and the bounds of an axis.
type AxisOptions<'py> = (Option<String>, Option<String>, Option<[Tagged<'py>; 2]>);
/// A grid, and a warning if it does not suit its points.
type Fitted = (Grid, Option<String>);

/// How to fit a grid.
#[pyclass(frozen, module = "hcurve._native")]
#[derive(Clone)]
pub struct Options {
    options: GridOptions,
    dims: usize,
    same_scale: bool,
    /// The axes that were given a scale, but no bounds. Outliers that stretch them get a warning.
    unbounded: Vec<usize>,
    /// The axes that were given neither. They are ranked if outliers stretch them.
    open: Vec<usize>,
    /// Whether there is one axis, and no option asks for cells on it.
    may_be_keys: bool,
}

#[pymethods]
impl Options {
    /// `axes` is empty if all have the defaults.
    #[new]
    fn new(curve: &str, dims: usize, bits: Option<u32>, same_scale: bool, axes: Vec<AxisOptions>) -> PyResult<Self> {
        let mut options = GridOptions::new(dims).curve(curve.parse().map_err(raise)?).same_scale(same_scale);
        options = options.bits(bits.unwrap_or(hcurve::Grid::default_bits(dims)));
        let unbounded = (0..dims).filter(|&axis| axes.get(axis).is_none_or(|(.., bounds)| bounds.is_none()));
        let is_open = |&axis: &usize| !same_scale && axes.get(axis).is_none_or(|(_, scale, _)| scale.is_none());
        let (open, unbounded): (Vec<_>, _) = unbounded.partition(is_open);
        for (axis, (name, scale, ends)) in axes.into_iter().enumerate() {
            if let Some(name) = name {
                options = options.name(axis, name);
            }
            if let Some(scale) = scale {
                options = options.axis_scale(axis, scale.parse().map_err(raise)?);
            }
            if let Some([min, max]) = bounds(ends)? {
                options = options.bounds(axis, min, max);
            }
        }
        let may_be_keys = dims == 1 && bits.is_none() && !open.is_empty();
        Ok(Self { options, dims, same_scale, unbounded, open, may_be_keys })
    }

    /// A fit that has seen no rows.
    fn start(&self) -> PyResult<Fit> {
        GridFit::new(&self.options).map(Fit).map_err(raise)
    }

    fn fit(&self, points: &Bound<PyAny>, threads: Option<usize>) -> PyResult<Fitted> {
        run_on_points(points, threads, |columns, threads| self.fit_and_check(columns, threads))
    }

    /// Fits the points of an iterator, and keeps only a sample of them.
    fn fit_batches(&self, batches: &Bound<PyAny>, threads: Option<usize>) -> PyResult<Fitted> {
        let mut fit = self.start()?.0;
        let mut sample = RowSample::new(self.dims, SAMPLE_BYTES_AN_AXIS * self.dims.min(16)).map_err(raise)?;
        for batch in batches.try_iter()? {
            fit = run_on_points(&batch?, threads, |columns, threads| {
                let mut fit = fit.with_threads(threads);
                fit.update(columns)?;
                sample.update(sample.rows(), columns).map(|()| fit)
            })?;
        }
        batches.py().detach(|| self.finish_stream(fit.finish()?, &sample.columns())).map_err(raise)
    }

    /// Judges a grid by a sample of its points. Returns options that rank more axes, or else any warning.
    fn check(&self, grid: &Grid, sample: &Bound<PyAny>) -> PyResult<(Option<Self>, Option<String>)> {
        run_on_points(sample, Some(1), |columns, _| match self.remedy(&grid.0, columns)? {
            Some(ranked) => Ok((Some(ranked), None)),
            None => Ok((None, self.warning(&grid.0, columns)?)),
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
        clouds::argsort(points, split, out, threads, None, |columns, order, threads| {
            if self.may_be_keys && matches!(columns[0].value_type(), Some(ValueType::Integer | ValueType::Text)) {
                return Ok((keys::argsort(columns, order, threads)?, None));
            }
            let (grid, warning) = self.fit_and_check(columns, threads)?;
            Ok((grid.0.with_threads(threads).argsort_into(columns, order)?, warning))
        })
    }
}

impl Options {
    fn fit_and_check(&self, columns: &[Column], threads: Threads) -> Result<Fitted, Error> {
        let mut fit = GridFit::new(&self.options)?.with_threads(threads);
        fit.update(columns)?;
        let grid = fit.finish()?;
        match self.remedy(&grid, columns)? {
            Some(ranked) => ranked.fit_and_check(columns, threads),
            None => self.warning(&grid, columns).map(|warning| (Grid(grid), warning)),
        }
    }

    /// A stream cannot be read again. If it turns out to need ranks, they come from the sample, within its own bounds.
    fn finish_stream(&self, grid: hcurve::Grid, sample: &[Column]) -> Result<Fitted, Error> {
        let Some(mut ranked) = self.remedy(&grid, sample)? else {
            return self.warning(&grid, sample).map(|warning| (Grid(grid), warning));
        };
        for (index, axis) in grid.axes().iter().enumerate().filter(|(_, axis)| axis.scale() != Scale::None) {
            ranked.options = ranked.options.bounds(index, axis.bounds().0, axis.bounds().1);
        }
        ranked.fit_and_check(sample, Threads::One)
    }

    /// Options that rank more axes, if outliers have stretched those of `grid`.
    fn remedy(&self, grid: &hcurve::Grid, columns: &[Column]) -> Result<Option<Self>, Error> {
        let stretched = Outliers::new(grid, self.open.iter().copied()).find(columns)?;
        Ok((!stretched.is_empty()).then(|| {
            let rank = |options: GridOptions, (axis, _): (usize, _)| options.axis_scale(axis, Scale::Rank);
            Self { options: stretched.into_iter().fold(self.options.clone(), rank), open: Vec::new(), ..self.clone() }
        }))
    }

    fn warning(&self, grid: &hcurve::Grid, columns: &[Column]) -> Result<Option<String>, Error> {
        let rows = (columns[0].len() / CROWDING_ONE_IN).clamp(CROWDING_ROWS.0, CROWDING_ROWS.1);
        let crowded = Crowding::find(grid, columns, rows)?.as_ref().and_then(warnings::crowded);
        let grid = match (self.same_scale, &crowded) {
            (false, _) => grid,
            // Under one scale an outlier stretches all axes alike, which does no harm until the cells run out.
            (true, None) => return Ok(None),
            (true, Some(_)) => &hcurve::Grid::fit(columns, &self.options.clone().same_scale(false))?,
        };
        let stretched = Outliers::new(grid, self.unbounded.iter().copied()).find(columns)?;
        Ok(warnings::outliers(grid, stretched).or(crowded))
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
        run_on_points(points, Some(1), |columns, _| self.0.update(columns))
    }

    fn merge(&mut self, other: PyRef<Self>) -> PyResult<()> {
        self.0.merge(&other.0).map_err(raise)
    }

    fn finish(&self) -> PyResult<Grid> {
        self.0.finish().map(Grid).map_err(raise)
    }
}
