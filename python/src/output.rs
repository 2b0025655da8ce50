//! Where results are written: a NumPy array, or memory that becomes an Arrow array.

use std::sync::Arc;

use arrow_array::{ArrayRef, FixedSizeBinaryArray, FixedSizeListArray, Int64Array, UInt32Array, UInt64Array};
use arrow_buffer::{Buffer, NullBuffer};
use arrow_schema::Field;
use bytemuck::Pod;
use hcurve::{Grid, Report};
use hcurve_files::internal::{count, warnings};
use numpy::prelude::*;
use numpy::{PyArray1, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

use crate::arrow::Array;
use crate::input::Batch;

/// The warnings about what an encode met. A grid that was fitted to these very values rounds none, and may be left out.
pub fn report_warnings(report: &Report, grid: Option<&Grid>, nulls_went_last: bool) -> Vec<String> {
    let nulls = (nulls_went_last && report.nulls > 0)
        .then(|| format!("{} with a null or NaN went last in the order", count(report.nulls, "row")));
    let rounded = grid.and_then(|grid| warnings::rounded(report, grid));
    nulls.into_iter().chain(warnings::clamped(report)).chain(rounded).collect()
}

/// Zeroed rows that Rust owns, so that any thread can free the Arrow array made of them, without the GIL.
#[pyclass(module = "hcurve._native")]
pub struct Memory {
    words: Vec<u64>,
    rows: usize,
    width: usize,
}

#[pymethods]
impl Memory {
    /// Room for `rows` rows of `width` bytes.
    #[new]
    fn new(rows: usize, width: usize) -> PyResult<Self> {
        let words = rows.checked_mul(width).and_then(|bytes| bytemuck::try_zeroed_vec(bytes.div_ceil(8)).ok());
        let words = words.ok_or_else(|| {
            PyMemoryError::new_err(format!("there is not enough memory for {rows} rows of {width} bytes"))
        })?;
        Ok(Self { words, rows, width })
    }

    /// Hands the rows over to an array of `Int64`, or of `FixedSizeBinary`.
    fn keys(&mut self, as_bytes: bool, valid: Option<PyReadonlyArray1<bool>>) -> PyResult<Array> {
        let nulls = nulls(valid)?;
        Ok(Array::plain(if as_bytes {
            Arc::new(FixedSizeBinaryArray::new(self.width as i32, self.take(), nulls))
        } else {
            Arc::new(Int64Array::new(self.take().into(), nulls))
        }))
    }

    /// Hands the rows over to an array of lists of `dims` unsigned integers.
    fn points(&mut self, dims: usize, valid: Option<PyReadonlyArray1<bool>>) -> PyResult<Array> {
        let values: ArrayRef = match self.width / dims {
            4 => Arc::new(UInt32Array::new(self.take().into(), None)),
            _ => Arc::new(UInt64Array::new(self.take().into(), None)),
        };
        let item = Arc::new(Field::new_list_field(values.data_type().clone(), true));
        Ok(Array::plain(Arc::new(FixedSizeListArray::new(item, dims as i32, values, nulls(valid)?))))
    }
}

impl Memory {
    pub fn bytes(&mut self) -> &mut [u8] {
        &mut bytemuck::cast_slice_mut(&mut self.words)[..self.rows * self.width]
    }

    /// Leaves no rows behind.
    fn take(&mut self) -> Buffer {
        let bytes = std::mem::take(&mut self.rows) * self.width;
        Buffer::from_vec(std::mem::take(&mut self.words)).slice_with_length(0, bytes)
    }
}

fn nulls(valid: Option<PyReadonlyArray1<bool>>) -> PyResult<Option<NullBuffer>> {
    Ok(valid.map(|valid| valid.as_slice().map(NullBuffer::from)).transpose()?)
}

/// The output of a call, borrowed from [`Memory`] or from a NumPy array of `int64` or of bytes.
pub enum Output<'py> {
    Memory(PyRefMut<'py, Memory>),
    Integers(PyReadwriteArray1<'py, i64>),
    Bytes(PyReadwriteArray1<'py, u8>),
}

impl<'py> Output<'py> {
    pub fn new(out: &Bound<'py, PyAny>) -> PyResult<Self> {
        Ok(match (out.cast::<PyArray1<i64>>(), out.cast::<Memory>()) {
            (Ok(integers), _) => Self::Integers(integers.try_readwrite()?),
            (_, Ok(memory)) => Self::Memory(memory.try_borrow_mut()?),
            _ => Self::Bytes(out.extract()?),
        })
    }

    pub fn bytes(&mut self) -> PyResult<&mut [u8]> {
        Ok(match self {
            Self::Memory(memory) => memory.bytes(),
            Self::Integers(integers) => bytemuck::cast_slice_mut(integers.as_slice_mut()?),
            Self::Bytes(bytes) => bytes.as_slice_mut()?,
        })
    }
}

/// The package aligns every output, but for an empty one.
pub fn cast_mut<T: Pod>(bytes: &mut [u8]) -> &mut [T] {
    if bytes.is_empty() { &mut [] } else { bytemuck::cast_slice_mut(bytes) }
}

/// A batch with its rows of the output.
pub struct Job<'a> {
    pub batch: &'a Batch<'a>,
    pub out: &'a mut [u8],
    /// All true to begin with. Without it a null is an error.
    pub valid: Option<&'a mut [bool]>,
}

/// Shares `out`, which has `width` bytes a row, and `valid` out among the batches.
pub fn jobs<'a>(
    batches: &'a [Batch<'a>],
    mut out: &'a mut [u8],
    width: usize,
    mut valid: Option<&'a mut [bool]>,
) -> Vec<Job<'a>> {
    const SIZED: &str = "the package sizes the output by the input";
    let mut jobs = Vec::new();
    for batch in batches {
        let valid = valid.as_mut().map(|valid| valid.split_off_mut(..batch.rows).expect(SIZED));
        jobs.push(Job { batch, out: out.split_off_mut(..batch.rows * width).expect(SIZED), valid });
    }
    jobs
}
