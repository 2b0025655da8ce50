//! Moves the rows of a NumPy array into a given order.

use std::slice::from_raw_parts;

use hcurve::internal::ByteRows;
use numpy::npyffi::_PyArray_GET_ITEM_DATA;
use numpy::prelude::*;
use numpy::{PyReadonlyArray1, PyReadwriteArray1, PyUntypedArray};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;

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

/// Borrows an array of any type. Returns `None` unless each row is contiguous, and no row lies before the first.
#[expect(unsafe_code, reason = "the crate `numpy` lends no bytes of an array whose type is known only at run time")]
pub fn byte_rows<'a>(array: &'a Bound<PyUntypedArray>) -> Option<ByteRows<'a>> {
    let (count, mut width, mut is_contiguous) = (array.shape()[0], array.dtype().itemsize(), true);
    for (&length, &stride) in array.shape().iter().zip(array.strides()).skip(1).rev() {
        is_contiguous &= length == 1 || stride == width as isize;
        width *= length;
    }
    if count == 0 || width == 0 {
        return Some(ByteRows { bytes: &[], count, stride: 0, width });
    }
    let stride = usize::try_from(array.strides()[0]).ok().filter(|_| is_contiguous)?;
    // SAFETY: the first and the last row lie in the one buffer that `array` keeps alive, and so does all between them.
    // As with NumPy's own calls, no other thread may write to the array meanwhile.
    let bytes = unsafe {
        from_raw_parts((*_PyArray_GET_ITEM_DATA(array.as_array_ptr())).data.cast(), (count - 1) * stride + width)
    };
    Some(ByteRows { bytes, count, stride, width })
}
