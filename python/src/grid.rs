//! [`Grid`]: the library's grid. The calls on cells use one that does not scale.

use std::ops::RangeInclusive;
use std::sync::Arc;

use arrow_array::{ArrayRef, UInt64Array};
use arrow_buffer::NullBuffer;
use hcurve::{Crowding, Curve, Error, Scale, ValueType};
use numpy::PyReadwriteArray1;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

use crate::decode::decode;
use crate::encode::encode;
use crate::error::raise;
use crate::input::{Batch, Packed, row_count, with_batches};
use crate::output::{Memory, Output, cast_mut, jobs};
use crate::threads::{Threads, run};
use crate::value::{Tagged, value};

/// The rows with a null, and the values that were clamped.
type Counts = (u64, u64);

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
    fn names(&self) -> Vec<Option<&str>> {
        self.0.axes().iter().map(|axis| axis.name()).collect()
    }

    #[getter]
    fn has_linear_axis(&self) -> bool {
        self.0.axes().iter().any(|axis| axis.scale() == Scale::Linear)
    }

    /// `options` are whether the keys are bytes, and whether only integers may come in.
    fn encode(
        &self,
        points: Vec<Vec<Packed>>,
        out: &Bound<PyAny>,
        mut valid: Option<PyReadwriteArray1<bool>>,
        options: (bool, bool),
        threads: Option<usize>,
    ) -> PyResult<Counts> {
        let (py, mut out, (as_bytes, integers_only)) = (out.py(), Output::new(out)?, options);
        with_batches(points, |batches| {
            if integers_only {
                batches.iter().try_for_each(check_integers)?;
            }
            let valid = valid.as_mut().map(|valid| valid.as_slice_mut()).transpose()?;
            let jobs = jobs(batches, out.bytes()?, self.key_width(as_bytes), valid);
            let report = run(py, threads, self.values(batches), |threads| encode(&self.0, threads, jobs, as_bytes));
            report.map(|report| (report.nulls, report.clamped)).map_err(raise)
        })
    }

    /// A coordinate in `out` has `size` bytes: 4 or 8.
    fn decode(
        &self,
        keys: Vec<Vec<Packed>>,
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
            run(py, threads, self.values(batches), |threads| decode(curve, threads, jobs)).map_err(raise)
        })
    }

    fn argsort(&self, points: Vec<Vec<Packed>>, out: &Bound<PyAny>, threads: Option<usize>) -> PyResult<Counts> {
        let (py, mut out) = (out.py(), Output::new(out)?);
        with_batches(points, |batches| {
            let order = cast_mut(out.bytes()?);
            let report = run(py, threads, self.values(batches), |threads| match (batches, threads) {
                ([batch], Threads::One) => self.0.argsort_into(&batch.columns, order).map_err(raise),
                ([batch], Threads::Pool) => self.0.par_argsort_into(&batch.columns, order).map_err(raise),
                _ => self.argsort_chunks(threads, batches, order),
            })?;
            Ok((report.nulls, report.clamped))
        })
    }

    /// The distinct points and their distinct cells, if most points share a cell.
    fn crowding(&self, py: Python, points: Vec<Vec<Packed>>) -> PyResult<Option<(u64, u64)>> {
        with_batches(points, |batches| {
            let mut crowding = Crowding::new();
            py.detach(|| batches.iter().try_for_each(|batch| crowding.update(&self.0, &batch.columns)))
                .map_err(raise)?;
            Ok(crowding.is_crowded().then(|| (crowding.points(), crowding.cells())))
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

impl Grid {
    fn key_width(&self, as_bytes: bool) -> usize {
        if as_bytes { self.0.curve().key_bytes() } else { size_of::<u64>() }
    }

    fn values(&self, batches: &[Batch]) -> usize {
        row_count(batches) * self.dims()
    }

    /// The library sorts one batch, or one array of keys.
    fn argsort_chunks(&self, threads: Threads, batches: &[Batch], order: &mut [u64]) -> PyResult<hcurve::Report> {
        let as_bytes = self.0.curve().key_bits() > 64;
        let (rows, width) = (order.len(), self.key_width(as_bytes));
        let (mut keys, mut valid) = (Memory::new(rows, width)?, vec![true; rows]);
        let jobs = jobs(batches, keys.bytes(), width, Some(&mut valid));
        let report = encode(&self.0, threads, jobs, as_bytes).map_err(raise)?;
        let nulls = (report.nulls > 0).then(|| NullBuffer::from(valid));
        let keys: ArrayRef =
            if as_bytes { keys.take_binary(nulls) } else { Arc::new(UInt64Array::new(keys.take().into(), nulls)) };
        let sorted = match threads {
            Threads::One => hcurve::arrow::argsort(&keys),
            Threads::Pool => hcurve::arrow::par_argsort(&keys),
        };
        order.copy_from_slice(sorted.map_err(raise)?.values());
        Ok(report)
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
            "ranges take keys of up to {available} bits, and these have {needed}: use fewer bits"
        ))),
        Err(error) => Err(raise(error)),
    }
}
