//! Moves the rows of a NumPy array into a given order.

use numpy::{PyReadonlyArray1, PyReadwriteArray1, PyUntypedArray};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;

use crate::ffi::byte_rows;
use crate::threads;

/// Writes the bytes of the rows of `array` to `moved`, in this order. The array must have at least one axis.
#[pyfunction]
pub fn take(
    array: &Bound<PyUntypedArray>,
    order: PyReadonlyArray1<isize>,
    mut moved: PyReadwriteArray1<u8>,
    limit: Option<usize>,
) -> PyResult<()> {
    let Some(rows) = byte_rows(array) else {
        return take(array.call_method0("copy")?.cast()?, order, moved, limit);
    };
    let (order, moved) = (bytemuck::cast_slice(order.as_slice()?), moved.as_slice_mut()?);
    threads::run(array.py(), limit, moved.len() / size_of::<f32>(), |threads| rows.take(order, moved, threads))
        .map_err(|error| PyIndexError::new_err(error.to_string()))
}
