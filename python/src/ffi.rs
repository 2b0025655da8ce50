//! The Arrow PyCapsule interface. All `unsafe` of the package is here.
//!
//! A capsule's name is its producer's promise that it holds a valid structure of the Arrow C interface. That cannot
//! be checked, and every block below rests on it.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_int};

use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema, from_ffi_and_data_type};
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::{Array, ArrayRef, make_array, new_empty_array};
use arrow_schema::{ArrowError, DataType, Field};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

/// The schema capsule and the array capsule of `__arrow_c_array__`.
pub type Capsules<'py> = (Bound<'py, PyCapsule>, Bound<'py, PyCapsule>);

/// An array or a stream.
pub struct Imported {
    /// Its type, with the metadata of the column or of the table.
    pub field: Field,
    /// There is at least one, so that Python can ask about the type.
    pub chunks: Vec<ArrayRef>,
}

/// Shares the buffers of `array`. Dropping a capsule that nobody consumed releases them.
pub fn export<'py>(py: Python<'py>, array: &dyn Array) -> PyResult<Capsules<'py>> {
    // A schema made from the type alone says that there are no nulls, and some readers hold it to that.
    let schema = FFI_ArrowSchema::try_from(Field::new("", array.data_type().clone(), true)).map_err(unreadable)?;
    let array = FFI_ArrowArray::new(&array.to_data());
    Ok((PyCapsule::new_with_value(py, schema, c"arrow_schema")?, PyCapsule::new_with_value(py, array, c"arrow_array")?))
}

/// Takes over an array or a stream, without a copy.
pub fn import(source: &Bound<PyAny>) -> PyResult<Imported> {
    if source.hasattr("__arrow_c_array__")? {
        let (schema, array): Capsules = source.call_method0("__arrow_c_array__")?.extract()?;
        let (schema, array) =
            (schema.pointer_checked(Some(c"arrow_schema"))?, array.pointer_checked(Some(c"arrow_array"))?);
        // SAFETY: the capsules have the names of these structures, and live to the end of this block. The array is
        // moved out and left marked as released, as the interface asks of a consumer.
        let (schema, array) =
            unsafe { (schema.cast::<FFI_ArrowSchema>().as_ref(), FFI_ArrowArray::from_raw(array.cast().as_ptr())) };
        if array.is_released() {
            return Err(consumed());
        }
        let field = field(schema)?;
        return Ok(Imported { chunks: vec![adopt(array, field.data_type())?], field });
    }
    let capsule: Bound<PyCapsule> = source.call_method0("__arrow_c_stream__")?.extract()?;
    let stream = capsule.pointer_checked(Some(c"arrow_array_stream"))?;
    // SAFETY: the capsule is alive and has the name of this structure, which is moved out like the array above.
    let stream = unsafe { FFI_ArrowArrayStream::from_raw(stream.cast().as_ptr()) };
    // The producer may be a query whose own threads need the GIL.
    source.py().detach(|| drain(stream))
}

/// Arrow's own stream reader takes only tables, and a chunked column is a stream too.
fn drain(mut stream: FFI_ArrowArrayStream) -> PyResult<Imported> {
    let (Some(_), Some(get_schema), Some(get_next)) = (stream.release(), stream.get_schema(), stream.get_next()) else {
        return Err(consumed());
    };
    let mut schema = FFI_ArrowSchema::empty();
    // SAFETY: the stream is not released, this is its own callback, and `schema` holds nothing yet.
    let status = unsafe { get_schema(&mut stream, &mut schema) };
    check(&mut stream, status)?;
    let (field, mut chunks) = (field(&schema)?, Vec::new());
    loop {
        let mut array = FFI_ArrowArray::empty();
        // SAFETY: as for the schema. The loop ends at the first error and at the end of the stream.
        let status = unsafe { get_next(&mut stream, &mut array) };
        check(&mut stream, status)?;
        if array.is_released() {
            if chunks.is_empty() {
                chunks.push(new_empty_array(field.data_type()));
            }
            return Ok(Imported { field, chunks });
        }
        chunks.push(adopt(array, field.data_type())?);
    }
}

fn check(stream: &mut FFI_ArrowArrayStream, status: c_int) -> PyResult<()> {
    if status == 0 {
        return Ok(());
    }
    // SAFETY: the last call failed, so the callback may be used. It gives null, or a C string that lasts until the
    // next call on the stream and is copied at once.
    let message = stream.get_last_error().and_then(|get_last_error| unsafe {
        let message = get_last_error(stream);
        (!message.is_null()).then(|| CStr::from_ptr(message).to_string_lossy().into_owned())
    });
    Err(PyValueError::new_err(format!("the Arrow stream failed: {}", message.unwrap_or(format!("error {status}")))))
}

fn adopt(array: FFI_ArrowArray, data_type: &DataType) -> PyResult<ArrayRef> {
    // SAFETY: both callers pass an array that is not released, with the type that its producer gave for it.
    unsafe { from_ffi_and_data_type(array, data_type.clone()) }.map(make_array).map_err(unreadable)
}

/// Metadata that is not text is left out, since only the marks of geometry are of use.
fn field(schema: &FFI_ArrowSchema) -> PyResult<Field> {
    let data_type = DataType::try_from(schema).map_err(unreadable)?;
    Ok(Field::new("", data_type, true).with_metadata(schema.metadata().unwrap_or_default()))
}

fn unreadable(error: ArrowError) -> PyErr {
    PyTypeError::new_err(format!("the Arrow data cannot be read: {error}"))
}

fn consumed() -> PyErr {
    PyValueError::new_err("the Arrow data has already been consumed")
}
