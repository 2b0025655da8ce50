//! The memory of other libraries: Arrow's PyCapsule interface, and NumPy's arrays. All `unsafe` of the package is
//! here.
//!
//! A capsule's name is its producer's promise that it holds a valid structure of the Arrow C interface. That cannot
//! be checked, and every block for Arrow rests on it.
#![allow(unsafe_code)]

use std::slice::from_raw_parts;

use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema, from_ffi_and_data_type};
use arrow_array::ffi_stream::{ArrayStreamReader, FFI_ArrowArrayStream};
use arrow_array::{Array, ArrayIterator, ArrayReader, make_array};
use arrow_schema::{ArrowError, Field};
use hcurve::internal::ByteRows;
use numpy::PyUntypedArray;
use numpy::npyffi::_PyArray_GET_ITEM_DATA;
use numpy::prelude::*;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

/// The schema capsule and the array capsule of `__arrow_c_array__`.
pub type Capsules<'py> = (Bound<'py, PyCapsule>, Bound<'py, PyCapsule>);

/// Shares the buffers of `array`. Dropping a capsule that nobody consumed releases them.
pub fn export<'py>(py: Python<'py>, array: &dyn Array) -> PyResult<Capsules<'py>> {
    // A schema made from the type alone says that there are no nulls, and some readers hold it to that.
    let schema = FFI_ArrowSchema::try_from(Field::new("", array.data_type().clone(), true)).map_err(unreadable)?;
    let array = FFI_ArrowArray::new(&array.to_data());
    Ok((PyCapsule::new_with_value(py, schema, c"arrow_schema")?, PyCapsule::new_with_value(py, array, c"arrow_array")?))
}

/// Takes over an array or a stream, without a copy. Read it without the GIL, which a query's own threads may need.
pub fn import(source: &Bound<PyAny>) -> PyResult<Box<dyn ArrayReader + Send>> {
    if !source.hasattr("__arrow_c_array__")? {
        let capsule: Bound<PyCapsule> = source.call_method0("__arrow_c_stream__")?.extract()?;
        let stream = capsule.pointer_checked(Some(c"arrow_array_stream"))?;
        // SAFETY: the capsule is alive and has the name of this structure. That is moved out and left marked as
        // released, as the interface asks of a consumer.
        let stream = unsafe { FFI_ArrowArrayStream::from_raw(stream.cast().as_ptr()) };
        return Ok(Box::new(source.py().detach(|| ArrayStreamReader::try_new(stream)).map_err(unreadable)?));
    }
    let (schema, array): Capsules = source.call_method0("__arrow_c_array__")?.extract()?;
    let (schema, array) =
        (schema.pointer_checked(Some(c"arrow_schema"))?, array.pointer_checked(Some(c"arrow_array"))?);
    // SAFETY: the capsules have the names of these structures, and live to the end of the function.
    let (schema, array) =
        unsafe { (schema.cast::<FFI_ArrowSchema>().as_ref(), FFI_ArrowArray::from_raw(array.cast().as_ptr())) };
    if array.is_released() {
        return Err(PyValueError::new_err("the Arrow data has already been consumed"));
    }
    let field = Field::try_from(schema).map_err(unreadable)?;
    // SAFETY: the array is not released, and this is the type that its producer gave for it.
    let array = unsafe { from_ffi_and_data_type(array, field.data_type().clone()) }.map(make_array);
    Ok(Box::new(ArrayIterator::new([array], field.into())))
}

pub fn unreadable(error: ArrowError) -> PyErr {
    PyValueError::new_err(format!("the Arrow data cannot be read: {error}"))
}

/// Borrows a NumPy array of any type, which the crate `numpy` has no safe call for.
///
/// Returns `None` unless each row is contiguous, and no row lies before the first.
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
