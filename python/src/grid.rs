//! [`Grid`]: the library's grid. The calls on cells use one that does not scale.

use std::ops::RangeInclusive;

use hcurve::{Curve, Error, ValueType};
use numpy::PyReadwriteArray1;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

use crate::clouds::{self, Findings, Split};
use crate::decode::decode;
use crate::encode::encode;
use crate::error::raise;
use crate::input::{Batch, row_count, with_batches};
use crate::output::{Output, jobs, report_warnings};
use crate::threads::run;
use crate::value::{Tagged, value};

/// A curve and its axes.
#[pyclass(frozen, module = "hcurve._native")]
pub struct Grid(pub hcurve::Grid);

#[pymethods]
impl Grid {
    #[staticmethod]
    fn unscaled(curve: &str, dims: usize, bits: Option<u32>) -> PyResult<Self> {
        let bits = bits.unwrap_or(hcurve::Grid::default_bits(dims));
        let curve = Curve::new(curve.parse().map_err(raise)?, dims, bits).map_err(raise)?;
        Ok(Self(hcurve::Grid::unscaled(&curve)))
    }

    #[staticmethod]
    fn from_json(json: &str) -> PyResult<Self> {
        hcurve::Grid::from_json(json).map(Self).map_err(raise)
    }

    fn to_json(&self) -> String {
        self.0.to_json()
    }

    #[getter]
    fn curve(&self) -> String {
        self.0.curve().kind().to_string()
    }

    #[getter]
    fn dims(&self) -> usize {
        self.0.curve().dims()
    }

    #[getter]
    fn bits(&self) -> u32 {
        self.0.curve().bits()
    }

    #[getter]
    fn key_bits(&self) -> u32 {
        self.0.curve().key_bits()
    }

    #[getter]
    fn names(&self) -> Vec<Option<&str>> {
        self.0.axes().iter().map(|axis| axis.name()).collect()
    }

    #[getter]
    fn text_axes(&self) -> Vec<bool> {
        self.0.axes().iter().map(|axis| axis.value_type() == ValueType::Text).collect()
    }

    /// `options` are whether the keys are bytes, and whether only integers may come in. Returns the warnings.
    fn encode(
        &self,
        points: &Bound<PyAny>,
        out: &Bound<PyAny>,
        mut valid: Option<PyReadwriteArray1<bool>>,
        options: (bool, bool),
        threads: Option<usize>,
    ) -> PyResult<Vec<String>> {
        let (py, mut out, (as_bytes, integers_only)) = (out.py(), Output::new(out)?, options);
        with_batches(points, |batches| {
            if integers_only {
                batches.iter().try_for_each(check_integers)?;
            }
            let valid = valid.as_mut().map(|valid| valid.as_slice_mut()).transpose()?;
            let width = if as_bytes { self.0.curve().key_bytes() } else { size_of::<u64>() };
            let (jobs, values) = (jobs(batches, out.bytes()?, width, valid), row_count(batches) * self.dims());
            let report = run(py, threads, values, |threads| encode(&self.0, threads, jobs, as_bytes)).map_err(raise)?;
            Ok(report_warnings(&report, Some(&self.0), false))
        })
    }

    /// A coordinate in `out` has `size` bytes: 4 or 8.
    fn decode(
        &self,
        keys: &Bound<PyAny>,
        out: &Bound<PyAny>,
        mut valid: Option<PyReadwriteArray1<bool>>,
        size: usize,
        threads: Option<usize>,
    ) -> PyResult<()> {
        let (py, mut out, curve) = (out.py(), Output::new(out)?, self.0.curve());
        with_batches(keys, |batches| {
            let valid = valid.as_mut().map(|valid| valid.as_slice_mut()).transpose()?;
            let jobs = jobs(batches, out.bytes()?, size * curve.dims(), valid);
            let decode = if size == 4 { decode::<u32> } else { decode::<u64> };
            run(py, threads, row_count(batches) * curve.dims(), |threads| decode(curve, threads, jobs)).map_err(raise)
        })
    }

    fn argsort(
        &self,
        points: &Bound<PyAny>,
        split: Option<Split>,
        out: &Bound<PyAny>,
        threads: Option<usize>,
    ) -> PyResult<Findings> {
        clouds::argsort(points, split, out, threads, Some(&self.0), |columns, order, threads| {
            Ok((self.0.with_threads(threads).argsort_into(columns, order)?, None))
        })
    }

    fn cell_ranges(&self, py: Python, lo: Vec<u64>, hi: Vec<u64>, max_ranges: usize) -> PyResult<Vec<(u128, u128)>> {
        pairs(py.detach(|| self.0.curve().ranges(&lo, &hi, max_ranges)))
    }

    fn ranges(
        &self,
        py: Python,
        lo: Vec<Option<Tagged>>,
        hi: Vec<Option<Tagged>>,
        max_ranges: usize,
    ) -> PyResult<Vec<(u128, u128)>> {
        let corner = |sides: &[Option<Tagged>]| -> PyResult<Vec<_>> {
            sides.iter().map(|side| side.as_ref().map(value).transpose()).collect()
        };
        let (lo, hi) = (corner(&lo)?, corner(&hi)?);
        pairs(py.detach(|| self.0.ranges(&lo, &hi, max_ranges)))
    }
}

fn check_integers(batch: &Batch) -> PyResult<()> {
    for (axis, column) in batch.columns.iter().enumerate() {
        if let Some(found) = column.value_type().filter(|&found| found != ValueType::Integer) {
            return Err(PyTypeError::new_err(format!(
                "axis {axis} holds {found} values, but encode takes integers: use hcurve.Grid to scale them"
            )));
        }
    }
    Ok(())
}

fn pairs(ranges: Result<Vec<RangeInclusive<u128>>, Error>) -> PyResult<Vec<(u128, u128)>> {
    match ranges {
        Ok(ranges) => Ok(ranges.into_iter().map(RangeInclusive::into_inner).collect()),
        Err(Error::KeyTypeTooNarrow { needed, available }) => Err(PyValueError::new_err(format!(
            "ranges take keys of up to {available} bits, and these keys have {needed} bits: use fewer bits for each \
             axis"
        ))),
        Err(error) => Err(raise(error)),
    }
}
