//! Geometry columns, by the file engine's code, so that their centres are those of the command.

use arrow_array::Array as _;
use arrow_array::cast::AsArray;
use arrow_schema::DataType;
use hcurve_files::internal::{self, RowError};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

use crate::arrow::Array;

/// Bytes with no mark are WKB if this many values at their start are, or all that there are.
const PROBED_VALUES: usize = 64;

/// Whether a chunk is geometry. None for bytes that have no mark and no value to tell by.
///
/// pyarrow drops the mark from a column that is taken out of its table, so the type and the values count too.
#[pyfunction]
pub fn holds_geometry(array: &Array) -> Option<bool> {
    let values = &array.values;
    match values.data_type() {
        // Interleaved points with a z are rows of coordinates, like any other such lists.
        DataType::FixedSizeList(_, width) => Some(array.is_geometry && *width == 2),
        _ if array.is_geometry => Some(true),
        DataType::Binary => are_wkb(values.as_binary::<i32>().iter()),
        DataType::LargeBinary => are_wkb(values.as_binary::<i64>().iter()),
        DataType::BinaryView => are_wkb(values.as_binary_view().iter()),
        DataType::List(item) | DataType::LargeList(item) if !item.data_type().is_nested() => Some(false),
        DataType::List(_) | DataType::LargeList(_) | DataType::Struct(_) => Some(has_a_geometry_layout(array)),
        _ => Some(false),
    }
}

fn are_wkb<'a>(values: impl Iterator<Item = Option<&'a [u8]>>) -> Option<bool> {
    let mut probed = values.flatten().take(PROBED_VALUES).peekable();
    probed.peek()?;
    Some(probed.all(internal::is_whole_wkb))
}

fn has_a_geometry_layout(array: &Array) -> bool {
    internal::centres(&array.values.slice(0, 0)).is_ok()
}

/// The x and the y of the centres of a chunk that starts at `first_row` of its column.
#[pyfunction]
pub fn centres(py: Python, array: &Array, first_row: usize) -> PyResult<[Array; 2]> {
    let centres = py.detach(|| internal::centres(&array.values)).map_err(|error| match error.downcast_ref() {
        Some(RowError { row, .. }) => PyValueError::new_err(format!("row {}: {error:#}", first_row + row)),
        None => PyTypeError::new_err(error.to_string()),
    })?;
    Ok(centres.map(Array::plain))
}
